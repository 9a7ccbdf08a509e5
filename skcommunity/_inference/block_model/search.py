"""Search one graph for its blocks: by the links first, and then with the weights."""

import numpy as np
from scipy.special import entr

from skcommunity._graph import Graph, aggregate, weight_inside
from skcommunity._inference.bethe import Eigenvectors, are_hubs
from skcommunity._inference.block_model import starts
from skcommunity._inference.block_model.borders import are_slices
from skcommunity._inference.block_model.contest import Contest, Settings
from skcommunity._inference.block_model.fitting import BlockFit, is_affordable
from skcommunity._inference.block_model.levels import find_communities
from skcommunity._inference.block_model.observed import links_alone
from skcommunity._inference.block_model.starts import FEW_BLOCKS
from skcommunity._inference.block_model.tree import grow_tree
from skcommunity._inference.block_model.weights import Weights
from skcommunity._runtime.run import Run

_NEARLY_COMPLETE = 0.75


def find_blocks(graph: Graph, k: int | None, settings: Settings, run: Run) -> BlockFit:
    """Return the best fit to a normalized graph, of ``k`` blocks if that is given.

    Weights that show no sign of following any blocks leave the result as it is.
    """
    links = links_alone(graph)
    contest = Contest(links, links.links, settings, run)
    if k == 1 or graph.n_edges == 0:
        return contest.null
    if not graph.weighted:
        return _search(contest, k)

    weights = Weights(graph)
    if (guide := weights.guide(contest.modules)) is not None:
        return _search(Contest(weights.graded(links), guide, settings, run), k)

    # Leiden may have missed faint or opposed blocks, or those of the weights alone.
    fit = _search(contest, k)
    labels = fit.labels
    full = len(graph.indices) > _NEARLY_COMPLETE * graph.n_nodes**2
    if full or fit.evidence <= contest.null.evidence:
        labels = starts.weights_start(weights.surprises, k, run)
    elif are_slices(links.links, labels):  # Leiden misses no cuts of a continuum.
        return fit
    if (guide := weights.guide(labels)) is None:
        return fit
    contest = Contest(weights.graded(links), guide, settings, run)
    if k in (None, len(np.unique(labels))):
        contest.enter(contest.fit(labels))
    return _search(contest, k)


def _search(contest: Contest, k: int | None) -> BlockFit:
    return _fit_any_number(contest) if k is None else _fit_given_number(contest, k)


def _fit_given_number(contest: Contest, k: int) -> BlockFit:
    graph, run = contest.guide, contest.run
    if k == 2 and not contest.explains_degrees(contest.null.labels):
        _try_degree_split(contest, contest.null.labels, k)
    # Eigenvectors are dear, and add nothing where Leiden sees many more blocks.
    plenty = contest.modules_beat(contest.null) and contest.merged_modules.max() >= max(
        k, FEW_BLOCKS
    )
    if not (plenty or contest.is_settled()) and k <= starts.MAX_EIGENVECTORS:
        signal, _ = starts.find_signal(graph, k, run)
        contest.enter(contest.fit(starts.spectral_start(contest, signal, k)))
        if k > 2 and (visible := max(signal.count(), 1)) < k:
            labels = starts.spectral_start(contest, signal, visible)
            _try_degree_split(contest, labels, k)
    if not contest.is_settled() or contest.modules_beat(contest.leader):
        contest.enter(contest.fit(starts.leiden_start(contest, (k, k))))
    return (
        _narrowest(contest, k)
        if contest.modules_beat(contest.leader)
        else contest.leader
    )


def _fit_any_number(contest: Contest) -> BlockFit:
    graph, clear = contest.guide, contest.modules_beat(contest.null)
    # Many eigenvectors are dear, and the spectrum misses small blocks among many.
    many = clear and contest.merged_modules.max() >= FEW_BLOCKS
    fewest, opposed = 1, False
    if not many:
        signal, opposed = starts.find_signal(graph, None, contest.run)
        # Eigenvalues well beyond the noise are believed; the evidence judges the rest.
        fewest, most = max(signal.count(starts.SURE_MARGIN), 1), max(signal.count(), 1)
        if fewest == 1:
            contest.enter(contest.null)
        even = contest.explains_degrees(contest.null.labels)
        if trusted := most <= (FEW_BLOCKS if even else 1):
            _try_spectrum(contest, signal, {fewest, most})
            if (most == 1 and not are_hubs(graph).any()) or contest.is_settled():
                return contest.leader

    simple = contest.fit_planted(
        starts.leiden_start(contest, (1 if clear else fewest, graph.n_nodes))
    )
    if simple.evidence > contest.null.evidence and not opposed:
        # If the graph is no block model, free rates would only be spent on cores
        # and peripheries, and on which slices of a continuum touch.
        if are_slices(graph, simple.labels):
            return _at_usual_scale(contest, simple)
        if not is_affordable(graph, simple.n_blocks):
            return simple
        contest.enter(simple)
        contest.bars_peripheries = True
    if is_affordable(graph, simple.n_blocks):
        contest.enter(contest.fit(simple.labels))
    if not many and not trusted:
        _try_spectrum(contest, signal, {fewest, most})
    return contest.leader


def _at_usual_scale(contest: Contest, fit: BlockFit) -> BlockFit:
    """Return a fit of slices, or Leiden's communities if no gaps set a better scale.

    The evidence counts a triangle as three independent links, and so cuts a
    clustered graph too finely.
    """
    groups, clear = find_communities(contest.guide, fit.labels)
    usual = contest.merged_modules
    return fit if clear or groups.max() <= usual.max() else contest.fit_planted(usual)


def _try_spectrum(contest: Contest, signal: Eigenvectors, counts: set[int]) -> None:
    """Start from so many eigenvectors, and then look for blocks that they miss."""
    for k in sorted(counts - {1, starts.MAX_EIGENVECTORS}):
        contest.enter(contest.fit(starts.spectral_start(contest, signal, k)))
    while max(counts) < FEW_BLOCKS and not contest.explains_degrees(
        contest.leader.labels
    ):
        leader = contest.leader
        _try_degree_split(contest, leader.labels, leader.n_blocks + 1)
        if contest.leader is leader:
            break


def _try_degree_split(contest: Contest, labels: np.ndarray, k: int) -> None:
    """Look for plain blocks that differ in degree, which the spectrum can miss."""
    if k <= FEW_BLOCKS:
        labels = starts.split_by_degree(contest.observed.links, labels, k)
        if False in contest.corrections(labels):
            contest.enter(contest.fit(labels, [False]))


def _narrowest(contest: Contest, k: int) -> BlockFit:
    """Return the leader or a union of Leiden's communities that cuts less.

    Where ``k`` is too few, the evidence favours equal slices wherever they fall.
    """
    graph, fit = contest.guide, contest.leader
    pieces = contest.modules
    merged = contest.planted.merge(pieces, (k, k), contest.run)
    cut = grow_tree(aggregate(graph, pieces)).cut(k)[pieces]
    fits = [contest.fit_planted(each) for each in (merged, cut) if each.max() + 1 == k]
    return min([fit, *fits], key=lambda each: _width(graph, each.labels))


def _width(graph: Graph, labels: np.ndarray) -> float:
    """Return the share of the weight that is cut, relative to what the cut divides.

    That is the entropy of the volumes times the cubed modularity, so that a far
    narrower cut beats an even one, but shaving off whiskers does not.
    """
    shares = np.bincount(labels, graph.degrees) / graph.degrees.sum()
    inside = weight_inside(graph, labels).sum() / graph.degrees.sum()
    divided = entr(shares).sum() * (inside - shares @ shares) ** 3
    return float((1 - inside) / divided) if divided > 0 else np.inf
