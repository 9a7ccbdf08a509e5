"""Choose among fits: for layers one partition, and for slices one that may change."""

import numpy as np

from skcommunity._graph.labels import close_gaps
from skcommunity._inference.block_model.levels import find_communities
from skcommunity._inference.layers.beliefs import Fit, Fitter
from skcommunity._inference.layers.links import Links
from skcommunity._inference.layers.merging import merge_blocks
from skcommunity._inference.layers.repeats import mark_repeats
from skcommunity._inference.layers.starts import (
    cluster,
    even_weights,
    weighted_start,
    window_counts,
    window_start,
)

_UNEVEN_SIZES = 1.5
_LEAST_GAIN = 0.002
_FAST_SWITCHING = 0.4
# Contacts come in bursts, which look like brief switches. To beat lasting labels,
# changing ones must gain so many nats a switch, or this share of the evidence.
_NATS_PER_SWITCH, _SURE_GAIN = 2.0, 0.1


def fit_layers(links: Links, n_clusters: int | None, fitter: Fitter) -> Fit:
    """Return one partition for all layers."""
    if n_clusters == 1 or not links.ends.any():
        return _one_block(links)
    sizes = np.maximum(links.ends.sum(axis=1, keepdims=True), 1)
    guesses = [sizes.mean() / sizes]
    if sizes.max() > _UNEVEN_SIZES * sizes.min():
        guesses.append(np.ones_like(sizes))
    fit = fitter.fit(links, weighted_start(links, guesses, n_clusters, fitter.run)[0])
    if n_clusters is not None:
        return fit
    fit = merge_blocks(links, fit, fitter)
    novel = mark_repeats(links, fit.labels[:, 0], fitter.run.rng, ever=True)
    if fit.evidence <= 0 or fitter.judge(fit, novel) <= 0:
        return _one_block(links)

    # On a continuum, blocks are only parts of the communities.
    labels = close_gaps(fit.labels[:, 0])[0]
    graph = links.summed(links.contrast(labels).weights).transposed()
    groups = find_communities(graph, labels)[0]
    return fitter.fit(links, groups[labels]) if groups.max() < labels.max() else fit


def fit_slices(links: Links, n_clusters: int | None, fitter: Fitter) -> Fit:
    """Return a partition for each slice, or one for all if none changes."""
    if n_clusters == 1 or not links.ends.any():
        return _one_block(links)
    run, n_slices = fitter.run, links.n_layers
    rough = cluster(links.summed(np.ones(1)), n_clusters, run)
    # Old links that come back show that a community has, so the fit keeps them.
    novel = mark_repeats(links, rough, run.rng, ever=True)
    links = mark_repeats(links, rough, run.rng, ever=False)
    whole = links.window(0, n_slices)
    start, _ = weighted_start(whole, [even_weights(whole)], n_clusters, run)
    best = fitter.fit(links, start)
    if n_clusters is None:
        best = merge_blocks(links, best, fitter)
    evidence = fitter.judge(best, novel)
    if n_slices > 1:
        changing = _fit_changes(links, best.labels, n_clusters, fitter)
        if n_clusters is None:
            changing = merge_blocks(links, changing, fitter)
        gain = fitter.judge(changing, novel) - evidence
        n_switches = np.count_nonzero(np.diff(changing.labels))
        if gain > min(_NATS_PER_SWITCH * n_switches, _SURE_GAIN * max(evidence, 0)):
            best, evidence = changing, evidence + gain
    return best if evidence > 0 or n_clusters else _one_block(links)


def _fit_changes(
    links: Links, lasting: np.ndarray, n_clusters: int | None, fitter: Fitter
) -> Fit:
    """Start from lasting labels, then from ever shorter windows while that helps."""
    best = fitter.fit(links, np.tile(lasting, links.n_layers))
    for n_windows in window_counts(links):
        start = window_start(links, n_windows, n_clusters, fitter.run)
        fit = fitter.fit(links, start, best.evidence, blurred=True)
        if fit.evidence > best.evidence + _LEAST_GAIN * abs(best.evidence):
            best = fit
        elif best.evidence > 0 and best.switching < _FAST_SWITCHING:
            break
    return best


def _one_block(links: Links) -> Fit:
    labels = np.zeros((links.n_nodes, 1), np.int32)
    return Fit(labels, labels[:0], 0.0, 1.0, np.zeros(links.n_layers))
