"""Find a graph's blocks, piece by piece, and the levels above them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from skcommunity._graph import Graph, aggregate
from skcommunity._graph.graph import compact
from skcommunity._graph.labels import close_gaps
from skcommunity._inference.block_model.beliefs import as_one_hot
from skcommunity._inference.block_model.contest import Settings
from skcommunity._inference.block_model.fitting import BlockFit
from skcommunity._inference.block_model.hubs import indifferent_hubs
from skcommunity._inference.block_model.levels import find_communities, levels_from
from skcommunity._inference.block_model.pieces import CRUMB, find_pieces, split_by_piece
from skcommunity._inference.block_model.search import find_blocks
from skcommunity._inference.block_model.weights import Weights
from skcommunity._likelihood import fill_clusters, modularity_of_blocks
from skcommunity._likelihood.components import (
    TINY,
    keep_apart,
    large_components,
    large_part,
    with_tiny,
)
from skcommunity._runtime.run import Run

# A piece with this share of the links is searched on its own.
_LARGE_SHARE = 0.05


class Hierarchy(NamedTuple):
    """The finest blocks, each one's group at every level, and the default level."""

    fit: BlockFit
    levels: list[np.ndarray]
    level: int


def find_hierarchy(
    graph: Graph, k: int | None, settings: Settings, run: Run
) -> Hierarchy:
    """Fit a normalized graph; given ``k``, the finest level has that many blocks."""
    hubs = indifferent_hubs(graph)
    if np.count_nonzero(~hubs) < (k or 1):
        hubs[:] = False
    found = _fit_levels(_part(graph, ~hubs), k, settings, run)
    return found._replace(fit=_extended(found.fit, graph, ~hubs))


def _fit_levels(graph: Graph, k: int | None, settings: Settings, run: Run) -> Hierarchy:
    if k is None:
        fit = _fit_piece_by_piece(graph, find_pieces(graph), settings, run)
    else:
        fit = _fit_given_number(graph, k, settings, run)
    fit = fit.without_empty_blocks()
    if k and fit.n_blocks < k:
        fit = fit.certain_of(graph, close_gaps(fill_clusters(graph, fit.labels, k))[0])
    if fit.n_blocks == 1:
        return Hierarchy(fit, [np.zeros(1, np.intp)], 0)

    closeness = _closeness(graph, fit.labels)
    groups = np.arange(k) if k else find_communities(closeness, fit.labels)[0]
    levels = levels_from(closeness, fit.labels, groups)
    level = int(levels[0] is not groups)
    labels = _with_leaves_attached(graph, fit, groups)
    if k and len(close_gaps(labels)[1]) < k:
        labels = fit.labels
    return Hierarchy(fit._replace(labels=labels), levels, level)


def _fit_piece_by_piece(
    graph: Graph, pieces: np.ndarray, settings: Settings, run: Run
) -> BlockFit:
    """Search each large piece alone, and the small ones together."""
    if pieces.max() == 0:
        return find_blocks(graph, None, settings, run)
    volumes = np.bincount(pieces + 1, np.diff(graph.indptr))[1:]
    large = volumes >= _LARGE_SHARE * volumes.sum()
    batch = np.where(large, np.arange(len(large)), len(large))
    batches = batch[np.where(pieces == CRUMB, volumes.argmax(), pieces)]
    parts = [batches == number for number in np.unique(batches)]

    def search(task: tuple[np.ndarray, np.random.Generator]) -> BlockFit:
        nodes, rng = task
        part = _part(graph, nodes)
        fit = find_blocks(part, None, settings, replace(run, rng=rng))
        labels = split_by_piece(fit.labels, pieces[nodes])
        spans = labels.max() + 1 > len(close_gaps(fit.labels)[1])
        return fit.certain_of(part, labels) if spans else fit

    fits = run.threads.map(search, zip(parts, run.rng.spawn(len(parts)), strict=True))
    firsts = np.cumsum([0, *(fit.n_blocks for fit in fits[:-1])])
    labels = [fit.labels + first for fit, first in zip(fits, firsts, strict=True)]
    order = batches.argsort(kind="stable").argsort()
    marginals = sparse.block_diag([sparse.csr_array(fit.marginals) for fit in fits])
    return max(fits, key=lambda fit: len(fit.labels))._replace(
        labels=np.concatenate(labels)[order],
        marginals=sparse.csr_array(marginals)[order],
        links=sparse.csr_array(sparse.block_diag([fit.links for fit in fits])),
        converged=all(fit.converged for fit in fits),
    )


def _fit_given_number(graph: Graph, k: int, settings: Settings, run: Run) -> BlockFit:
    """Follow the shared rule for components.

    Crumbs stay in the fit, since in the plain model they point to a sparse block.
    """
    components = large_components(graph, k)
    if not components.any():
        return find_blocks(graph, k, settings, run)
    large = components != TINY
    kept = large | (find_pieces(graph) == CRUMB)
    n_blocks = k if components.max() + 1 < k else 1
    fit = _extended(
        find_blocks(_part(graph, kept), n_blocks, settings, run), graph, kept
    )
    found = fit.labels[large]
    labels = keep_apart(large_part(graph, components), found, components[large], k)
    if labels is found:
        return fit
    return fit.certain_of(graph, with_tiny(labels, components))


def _part(graph: Graph, kept: np.ndarray) -> Graph:
    if kept.all():
        return graph
    part = graph.subgraph(np.flatnonzero(kept))
    return part.with_weights(compact(part.weights))


def _extended(fit: BlockFit, graph: Graph, kept: np.ndarray) -> BlockFit:
    """Extend a fit of the ``kept`` nodes to the others, each of which joins one block.

    That is the block which it links to most, and the largest among equals.
    """
    if kept.all():
        return fit
    rows = graph.with_weights(1.0).to_scipy()[~kept]
    marginals, sizes = sparse.csr_array(fit.marginals), np.bincount(fit.labels)
    votes = rows[:, kept] @ as_one_hot(fit.labels)
    labels = np.full(rows.shape[0], sizes.argmax())
    for row in np.flatnonzero(np.diff(votes.indptr)):
        labels[row] = (votes[[row]].toarray() + sizes / len(kept)).argmax()
    joined = as_one_hot(labels, fit.n_blocks)
    across = joined.T @ rows[:, kept] @ marginals
    links = fit.links + across + across.T + joined.T @ rows[:, ~kept] @ joined
    order = (~kept).argsort(kind="stable").argsort()
    return fit._replace(
        labels=np.append(fit.labels, labels)[order],
        marginals=sparse.vstack([marginals, joined], "csr")[order],
        links=sparse.csr_array(links),
    )


def _closeness(graph: Graph, labels: np.ndarray) -> Graph:
    """Return the links, weighed as far as their weights follow the blocks."""
    guide = Weights(graph).guide(labels) if graph.weighted else None
    return graph.with_weights(1.0) if guide is None else guide


def _with_leaves_attached(
    graph: Graph, fit: BlockFit, groups: np.ndarray
) -> np.ndarray:
    """Give each leaf its neighbour's block, if links lie mostly inside the groups.

    In the plain model, though, having only one link is evidence of its own.
    """
    links, labels = graph.with_weights(1.0), fit.labels
    leaves = np.flatnonzero(links.degrees == 1)
    if len(leaves) == 0 or not fit.degree_corrected:
        return labels
    if modularity_of_blocks(aggregate(links, groups[labels], sort=False)) <= 0:
        return labels
    anchors = links.indices[links.indptr[leaves]]
    # Of a lone pair, only one node can follow the other.
    follows = (links.degrees[anchors] > 1) | (anchors < leaves)
    labels = labels.copy()
    labels[leaves[follows]] = labels[anchors[follows]]
    return labels
