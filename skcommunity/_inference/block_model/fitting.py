"""Fit a block model from starting labels, and weigh the evidence for it."""

from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from skcommunity._graph import Graph, aggregate, links_of_blocks, number_by_size
from skcommunity._graph.labels import close_gaps
from skcommunity._inference.block_model.beliefs import (
    Beliefs,
    MeanFieldBeliefs,
    PropagatedBeliefs,
    as_one_hot,
)
from skcommunity._inference.block_model.evidence import evidence_of
from skcommunity._inference.block_model.observed import Observed, is_dense
from skcommunity._runtime.run import Run

_MAX_MESSAGE_CELLS = 1 << 28
_MAX_MESSAGE_WORK = 1 << 27
_ALWAYS_AFFORDABLE = 12
_TOLERANCE = 2e-3
_PATIENCE = 3


class BlockFit(NamedTuple):
    """A fitted model: as in :class:`Beliefs`, but ``links`` counts edges.

    ``evidence`` is in nats, and comparable between any fits of one graph.
    """

    labels: np.ndarray
    marginals: Any
    links: sparse.csr_array
    degree_corrected: bool
    evidence: float
    n_iter: int
    converged: bool

    @property
    def n_blocks(self) -> int:
        """The number of blocks."""
        return self.links.shape[0]

    def certain_of(self, graph: Graph, labels: np.ndarray) -> Self:
        """Return this fit with other labels, which leave no gaps and no doubt."""
        links = links_of_blocks(aggregate(graph.with_weights(1.0), labels))
        return self._replace(labels=labels, marginals=as_one_hot(labels), links=links)

    def without_empty_blocks(self) -> Self:
        """Drop the blocks that won no node; marginals may then sum to less than 1."""
        labels, used = close_gaps(self.labels)
        if len(used) == self.n_blocks:
            return self
        marginals, links = self.marginals[:, used], self.links[used][:, used]
        return self._replace(labels=labels, marginals=marginals, links=links)


def fit_blocks(
    observed: Observed,
    labels: np.ndarray,
    max_iter: int,
    run: Run,
    *,
    degree_corrected: bool,
) -> BlockFit:
    """Alternate between beliefs and parameters (EM)."""
    graph, (labels, order) = observed.links, number_by_size(labels)
    propensity = graph.degrees if degree_corrected else np.ones(graph.n_nodes)
    beliefs = _kind_of_beliefs(graph, len(order))(observed, labels, propensity)
    n_ends = beliefs.links.sum()
    one_block = (xlogy(n_ends, n_ends / max(beliefs.pairs.sum(), 1)) - n_ends) / 2
    gains: list[float] = []
    for _ in run.rounds(max_iter):
        log_likelihood, change = beliefs.sweep(beliefs.maximise(), run)
        gains.append(log_likelihood - one_block)
        if converged := change <= _TOLERANCE * graph.n_nodes or _has_stalled(gains):
            break
    return BlockFit(
        beliefs.labels,
        beliefs.marginals,
        sparse.csr_array(beliefs.links / graph.mean_weight),
        degree_corrected,
        evidence_of(beliefs, log_likelihood, degree_corrected=degree_corrected),
        len(gains),
        converged,
    )


def is_affordable(graph: Graph, k: int) -> bool:
    """Tell whether a sweep is quick although it weighs every pair of ``k`` blocks."""
    return k <= _ALWAYS_AFFORDABLE or _n_cells(graph, k) * k <= _MAX_MESSAGE_WORK


def _kind_of_beliefs(graph: Graph, k: int) -> type[Beliefs]:
    if k == 1:
        return Beliefs
    fits = _n_cells(graph, k) <= _MAX_MESSAGE_CELLS
    if fits and is_affordable(graph, k) and not is_dense(graph):
        return PropagatedBeliefs
    return MeanFieldBeliefs


def _n_cells(graph: Graph, k: int) -> int:
    return max(len(graph.indices), graph.n_nodes) * k


def _has_stalled(gains: list[float]) -> bool:
    """Tell whether the fit has stopped improving; short loops keep beliefs moving."""
    recent, earlier = gains[-_PATIENCE:], gains[-2 * _PATIENCE : -_PATIENCE]
    if len(gains) < 3 * _PATIENCE:
        return False
    return abs(max(recent) - max(earlier)) < _TOLERANCE * max(abs(gains[-1]), 50)
