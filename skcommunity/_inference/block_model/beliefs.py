"""What each node believes about its block, and the block counts that follow.

The three kinds differ in how they update beliefs: not at all, by belief
propagation, and by mean field.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import entr

from skcommunity._graph import aggregate, links_of_blocks
from skcommunity._graph.graph import row_chunks
from skcommunity._inference.block_model import marginal_kernels, message_kernels
from skcommunity._inference.block_model.marginal_kernels import (
    MeanFieldModel,
    Shortlists,
    Sums,
)
from skcommunity._inference.block_model.message_kernels import (
    Marginals,
    Messages,
    Model,
    Scratch,
)
from skcommunity._inference.block_model.observed import Observed, is_dense
from skcommunity._runtime.run import Run

MAX_UNROLLED = 4
_MIN_ENTRIES_TO_UNROLL = 20_000
_BALANCING_ROUNDS = 10


class Parameters(NamedTuple):
    """The log of each block's share of the nodes, and the rates between blocks.

    ``log_grades`` is the log of how much commoner than overall each grade of weight
    is between blocks (row 0) and inside them (row 1).
    """

    log_prior: np.ndarray
    rates: np.ndarray
    log_grades: np.ndarray


class Beliefs:
    """Certainty in the given labels, which must leave no gaps.

    Attributes
    ----------
    labels : ndarray of shape (n_nodes,)
        Each node's likeliest block.
    marginals : dense or sparse array of shape (n_nodes, k)
    links : ndarray of shape (k, k)
        The weight from each block to each; inner edges count from both ends.
    pairs : ndarray of shape (k, k)
        The ordered pairs of distinct nodes, weighted by their ``propensity``.
    grade_counts : ndarray of shape (2, n_grades)
        The edges of each grade, between blocks and inside them.
    """

    def __init__(
        self, observed: Observed, labels: np.ndarray, propensity: np.ndarray
    ) -> None:
        self.graph = graph = observed.links
        self.labels, self.propensity = labels, propensity
        self.grade_counts = observed.count_grades(labels)
        self.links = links_of_blocks(aggregate(graph, labels, sort=False)).toarray()
        self.marginals: Any = as_one_hot(labels)
        self.sizes, self.totals = np.bincount(labels), np.bincount(labels, propensity)
        self.pairs = np.outer(self.totals, self.totals)
        self.pairs -= np.diag(np.bincount(labels, propensity**2))

    def sweep(self, parameters: Parameters, run: Run) -> tuple[float, float]:
        """Update the beliefs; return their log-likelihood and their total change."""
        return self._expected_log_likelihood(parameters), 0.0

    def maximise(self) -> Parameters:
        """Return the likeliest parameters, under a prior that keeps them positive."""
        links, pairs, sizes = self.links, self.pairs, self.sizes + 0.5
        inside = np.eye(len(sizes), dtype=bool)
        overall = (links.sum() + 1) / (pairs.sum() + 1)
        between = (links[~inside].sum() + 1) / (pairs[~inside].sum() + 1 / overall)
        # Half a link at the usual rate joins each count.
        rates = (links + 0.5) / (pairs + 0.5 / np.where(inside, overall, between))
        grades = self.grade_counts + 1
        usual = np.outer(grades.sum(axis=1), grades.sum(axis=0)) / grades.sum()
        return Parameters(np.log(sizes / sizes.sum()), rates, np.log(grades / usual))

    def _hold(self, marginals: Any) -> None:
        self.marginals = marginals
        self.sizes = np.ones(self.graph.n_nodes) @ marginals
        self.totals = self.propensity @ marginals
        self.pairs = count_pairs(marginals, self.propensity)

    def _expected_log_likelihood(self, parameters: Parameters) -> float:
        edges = self.links * np.log(parameters.rates) - self.pairs * parameters.rates
        grades = (self.grade_counts * parameters.log_grades).sum()
        return float(self.sizes @ parameters.log_prior + edges.sum() / 2 + grades)

    def _chunks(self, work_per_entry: int) -> list[tuple[int, int]]:
        """Cut the rows into runs short enough for Ctrl-C."""
        work = (self.graph.indptr + np.arange(self.graph.n_nodes + 1)) * work_per_entry
        return row_chunks(work // 128)


class PropagatedBeliefs(Beliefs):
    """Messages along the edges, after Decelle, Krzakala, Moore and Zdeborová."""

    def __init__(
        self, observed: Observed, labels: np.ndarray, propensity: np.ndarray
    ) -> None:
        super().__init__(observed, labels, propensity)
        self.marginals = self.marginals.toarray()
        graph, k = self.graph, len(self.links)
        n_entries = len(graph.indices)
        self.chunks = self._chunks(k * k + 32)
        self.messages = Messages(
            cavities=np.zeros((n_entries, k), np.float32),
            reverse=np.empty(n_entries, np.uint32),
            grades=observed.grades,
        )
        self.scratch = Scratch(np.empty((graph.max_row_length, k)), *np.empty((5, k)))
        # Each number of blocks compiles anew, which only a large graph repays.
        unrolls = k <= MAX_UNROLLED and n_entries >= _MIN_ENTRIES_TO_UNROLL
        self.unrolled = (0,) * k if unrolls else ()
        cursor = graph.indptr.copy()
        for rows in self.chunks:
            message_kernels.start_messages(
                graph.csr, rows, labels, cursor, self.messages
            )

    def sweep(self, parameters: Parameters, run: Run) -> tuple[float, float]:
        """Pass every message once; the log-likelihood is Bethe's estimate."""
        graph, (log_prior, rates, log_grades) = self.graph, parameters
        log_rates, inside = np.log(rates), np.eye(len(rates), dtype=int)
        centre = np.average(log_rates, weights=self.links)
        limit = message_kernels.MAX_LOG_FACTOR
        logs = log_rates - centre + log_grades.T.take(inside, axis=1)
        factors = np.exp(np.clip(logs, -limit, limit))
        ends = np.zeros_like(factors)
        beliefs = Marginals(self.marginals, self.propensity, self.totals)
        model = Model(log_prior, rates, factors, self.unrolled)

        log_likelihood, change = centre * graph.degrees.sum() / 2, 0.0
        for rows in self.chunks:
            run.threads.checkpoint()
            share, moved = message_kernels.propagate(
                graph.csr, rows, beliefs, model, self.messages, self.scratch, ends
            )
            log_likelihood, change = log_likelihood + share, change + moved
        ends *= factors
        links, within = ends.sum(axis=0), ends.trace(axis1=1, axis2=2)
        self.grade_counts = np.array([ends.sum(axis=(1, 2)) - within, within]) / 2
        self.links = _balanced(links + links.T, graph.degrees @ self.marginals)
        self._hold(self.marginals)
        self.labels = self.marginals.argmax(axis=1)
        return float(log_likelihood), change


class MeanFieldBeliefs(Beliefs):
    """Marginals alone; on dense graphs, corrected for each node's own echo.

    The correction is Thouless, Anderson and Palmer's: what belief propagation
    becomes when there are many links that each say little.
    """

    def __init__(
        self, observed: Observed, labels: np.ndarray, propensity: np.ndarray
    ) -> None:
        super().__init__(observed, labels, propensity)
        graph, self.grades = self.graph, observed.grades
        self.shortlists = Shortlists.certain_of(labels)
        self.chunks = self._chunks(len(self.links) + 32)
        self.matrix = graph.to_scipy()
        self.noise = is_dense(graph) * self.links.sum() / propensity.sum() ** 2
        self.echo = np.zeros_like(self.links)

    def sweep(self, parameters: Parameters, run: Run) -> tuple[float, float]:
        """Update every node once."""
        log_prior, rates, (between, inside) = parameters
        log_rates = np.log(rates)
        model = MeanFieldModel(log_prior, rates, log_rates, self.echo, inside - between)
        sums = Sums(field=rates @ self.totals, inside=np.zeros(len(inside)))
        evidence, change = (self.graph.csr, self.grades, self.propensity), 0.0
        for rows in self.chunks:
            run.threads.checkpoint()
            change += marginal_kernels.update_marginals(
                *evidence, rows, self.shortlists, model, sums
            )
        totals = self.grade_counts.sum(axis=0)
        within = np.minimum(sums.inside / 2, totals)
        self.grade_counts = np.array([totals - within, within])
        self._recount()
        log_likelihood = self._expected_log_likelihood(parameters)
        log_likelihood += entr(self.marginals.data).sum()
        if self.noise:
            log_likelihood += self._correct_for_echoes(log_rates)
        return float(log_likelihood), change

    def _recount(self) -> None:
        self.labels = self.shortlists.blocks[:, 0]
        marginals = self.shortlists.to_sparse(len(self.links))
        self._hold(marginals)
        links: Any = sum(
            marginals[start:stop].T @ (self.matrix[start:stop] @ marginals)
            for start, stop in self.chunks
        )
        self.links = links.toarray()

    def _correct_for_echoes(self, log_rates: np.ndarray) -> float:
        """Update ``echo`` and ``links``; return the gain in log-likelihood."""
        certainty = (self.marginals.T * self.propensity) @ self.marginals
        covariance = np.diag(self.totals) - certainty.toarray()
        hidden = self.noise * covariance @ log_rates @ covariance
        self.echo = self.noise * log_rates @ covariance @ log_rates
        self.links = np.maximum(self.links + hidden, 0)
        return float((hidden * log_rates).sum() / 4)


def _balanced(links: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Scale symmetric ``links`` until their rows sum to ``ends``.

    Counts gathered during a sweep lag behind the beliefs. High degrees amplify
    the mismatch, until one block swallows the others.
    """
    scale = np.ones(len(ends))
    for _ in range(_BALANCING_ROUNDS):
        scale = np.sqrt(scale * ends / (links @ scale + 1e-100))
    return links * np.outer(scale, scale)


def as_one_hot(labels: np.ndarray, k: int | None = None) -> sparse.csr_array:
    """Return a matrix with a 1 in each row, at its label."""
    entries = np.ones(len(labels)), labels, np.arange(len(labels) + 1)
    return sparse.csr_array(entries, None if k is None else (len(labels), k))


def count_pairs(marginals: Any, propensity: np.ndarray) -> np.ndarray:
    """Return the ordered pairs of distinct nodes by block, weighted by propensity."""
    weighted, totals = marginals.T * propensity, propensity @ marginals
    return np.maximum(np.outer(totals, totals) - weighted @ weighted.T, 0)
