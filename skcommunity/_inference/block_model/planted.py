"""The planted partition: a rate of links inside each block, and one between them all.

Unlike the full model, it can weigh, merge and polish any number of blocks quickly.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import xlogy

from skcommunity._graph import Graph, aggregate
from skcommunity._graph.graph import row_chunks
from skcommunity._graph.labels import close_gaps
from skcommunity._inference.block_model.evidence import clique_gain, naming_cost
from skcommunity._inference.block_model.marginal_kernels import Shortlists
from skcommunity._inference.block_model.observed import Observed, is_dense
from skcommunity._inference.block_model.planted_kernels import (
    Placement,
    PlantedModel,
    count_inside,
    place_nodes,
)
from skcommunity._inference.block_model.tree import nearest_neighbours
from skcommunity._likelihood.description import log_factorial
from skcommunity._runtime.run import Run

_ALL_PAIRS_UP_TO = 64
_BLOCKS_PER_MERGE = 8
_POLISHING_ROUNDS = 2


class Tallies(NamedTuple):
    """By block: inner links and their grades, nodes, propensity and its squares."""

    links: np.ndarray
    grades: np.ndarray
    sizes: np.ndarray
    totals: np.ndarray
    squares: np.ndarray


class PlantedPartition:
    """The evidence for hard labels, and the merges and moves that raise it.

    Weights count by how far the mean grade differs inside and between blocks.
    """

    def __init__(self, observed: Observed, *, degree_corrected: bool) -> None:
        self.observed, self.graph = observed, (graph := observed.links)
        self.propensity = graph.degrees if degree_corrected else np.ones(graph.n_nodes)
        self.n_links = graph.degrees.sum() / 2
        self.n_pairs = (self.propensity.sum() ** 2 - (self.propensity**2).sum()) / 2
        # Grades count from 1 here, because a graph holds no zeros.
        self.graphs, self.mean_grade, self.variance = [graph], 1.0, 0.0
        if observed.n_grades > 1:
            self.graphs.append(graph.with_weights(observed.grades + 1.0))
            self.mean_grade = self.graphs[1].mean_weight
            self.variance = self.graphs[1].weights.var()

    def gain(self, labels: np.ndarray) -> float:
        """Return the nats by which labels without gaps beat a single block."""
        terms = self._terms(self._tally(labels))
        return float(self._total(terms.sum(axis=1), len(terms.T)))

    def merge(
        self, labels: np.ndarray, bounds: tuple[int, int], run: Run
    ) -> np.ndarray:
        """Merge while that raises the evidence, ending within ``bounds`` if it can."""
        degrees, (fewest, most) = self.graph.degrees, bounds
        # Isolates say nothing, and there may be very many.
        labels = close_gaps(np.where(degrees > 0, labels, labels[degrees.argmax()]))[0]
        blocks = [aggregate(each, labels, threads=run.threads) for each in self.graphs]
        tallies = self._tally(labels)
        merged = np.arange(len(tallies.sizes))
        while (k := len(tallies.sizes)) > fewest:
            run.threads.checkpoint()
            pairs = _candidates(blocks[0], unlinked=k > most)
            gains = self._merge_gains(blocks, tallies, pairs)
            n_worthwhile = len(gains) if k > most else np.count_nonzero(gains > 0)
            if n_worthwhile == 0:
                break
            best = np.argsort(-gains, kind="stable")[:n_worthwhile]
            room = k - (most if k > most else fewest)
            step = _join(k, pairs[best], min(max(k // _BLOCKS_PER_MERGE, 1), room))
            merged, blocks = step[merged], [aggregate(each, step) for each in blocks]
            sums = (np.bincount(step, row) for row in tallies[2:])
            tallies = Tallies(blocks[0].loops, blocks[-1].loops, *sums)
        return merged[labels]

    def polish(
        self, labels: np.ndarray, run: Run
    ) -> tuple[np.ndarray, sparse.csr_array, int]:
        """Move nodes for a few rounds; return labels, marginals and the rounds."""
        labels, shortlists = labels.astype(np.int32), Shortlists.certain_of(labels)
        place_of = np.full(labels.max() + 1, -1, np.int32)
        links = self.graph.csr, self.observed.grades
        for n_rounds in run.rounds(_POLISHING_ROUNDS):  # noqa: B007
            before, tallies = labels.copy(), self._tally(labels)
            model = self._model(tallies)
            placement = Placement(labels, self.propensity, *tallies[2:4])
            for rows in row_chunks(self.graph.indptr):
                place_nodes(*links, rows, model, placement, shortlists, place_of)
            if np.array_equal(labels, before):
                break
        return labels, shortlists.to_sparse(len(place_of)), n_rounds

    def _tally(self, labels: np.ndarray) -> Tallies:
        graph, labels = self.graph, np.require(labels, np.int32, ["C", "W"])
        ends = np.zeros((2, labels.max() + 1))
        for rows in row_chunks(graph.indptr):
            count_inside(graph.csr, self.observed.grades, rows, labels, ends)
        sums = (np.bincount(labels, self.propensity**power) for power in range(3))
        return Tallies(ends[0] * graph.mean_weight / 2, ends.sum(axis=0) / 2, *sums)

    def _merge_gains(
        self, blocks: list[Graph], tallies: Tallies, pairs: np.ndarray
    ) -> np.ndarray:
        """Return the change in :meth:`gain` from merging each pair on its own."""
        if len(pairs) == 0:
            return np.zeros(0)
        first, second = pairs.T
        shared = [each.to_scipy()[first, second] for each in blocks]
        links, grades, *sums = (row[first] + row[second] for row in tallies)
        joined = self._terms(Tallies(links + shared[0], grades + shared[-1], *sums))
        terms, k = self._terms(tallies), len(tallies.sizes)
        before = terms.sum(axis=1, keepdims=True)
        after = before + joined - terms[:, first] - terms[:, second]
        return self._total(after, k - 1) - self._total(before, k)

    def _terms(self, tallies: Tallies) -> np.ndarray:
        """Return each block's inner links, grades and pairs, and its own gain."""
        links, grades, sizes, totals, squares = tallies
        pairs = np.maximum(totals**2 - squares, 0) / 2
        own = self._own_rate(links, pairs) + log_factorial(sizes)
        if not is_dense(self.graph):
            own += clique_gain(links, sizes, pairs * self.n_links / self.n_pairs)
        return np.array([links, grades, pairs, own])

    def _total(self, sums: np.ndarray, k: int) -> Any:
        links, grades, pairs, own = sums
        between = self._own_rate(
            np.maximum(self.n_links - links, 0), self.n_pairs - pairs
        )
        gain = own + between + np.log1p(self.n_links) / 2
        if self.variance:
            contrast, share = self._contrast(links, grades)
            explained = np.minimum(
                contrast**2 * share * (1 - share) / self.variance, 0.99
            )
            gain -= self.graph.n_edges * np.log1p(-explained) / 2
        return gain - naming_cost(self.graph.n_nodes, k)

    def _own_rate(self, links: Any, pairs: Any) -> Any:
        """Return what a rate of their own gains for some links, less its cost."""
        expected = np.maximum(pairs * self.n_links / self.n_pairs, 1e-9)
        return xlogy(links, links / expected) - np.log1p(links) / 2

    def _contrast(self, links: Any, grades: Any) -> tuple[Any, Any]:
        """Return the mean grade inside less that between, and the share inside."""
        share = links / self.n_links
        excess = grades / self.graph.n_edges - share * self.mean_grade
        return excess / np.maximum(share * (1 - share), 1e-9), share

    def _model(self, tallies: Tallies) -> PlantedModel:
        links, grades, pairs, _ = self._terms(tallies)
        between = (self.n_links - links.sum() + 1) / (self.n_pairs - pairs.sum() + 1)
        rates = (links + 0.5) / np.maximum(pairs, 1)
        by_grade = np.zeros(self.observed.n_grades)
        if self.variance:
            contrast, share = self._contrast(links.sum(), grades.sum())
            middle = self.mean_grade + contrast * (0.5 - share)
            by_grade += np.arange(len(by_grade)) + 1 - middle
            by_grade *= contrast / self.variance
        pulls = self.graph.mean_weight * np.log(rates / between)
        return PlantedModel(np.log(tallies.sizes), pulls, rates - between, by_grade)


def _candidates(blocks: Graph, *, unlinked: bool) -> np.ndarray:
    """Return the pairs of blocks that are worth weighing.

    Among many, a block is paired with its nearest neighbour and, if ``unlinked``,
    with the next in volume.
    """
    if blocks.n_nodes <= _ALL_PAIRS_UP_TO:
        return np.column_stack(np.triu_indices(blocks.n_nodes, 1))
    pairs = np.column_stack(nearest_neighbours(blocks))
    if not unlinked:
        return pairs
    by_volume = np.argsort(blocks.degrees, kind="stable")
    return np.vstack([pairs, np.column_stack([by_volume[:-1], by_volume[1:]])])


def _join(n_blocks: int, pairs: np.ndarray, n_merges: int) -> np.ndarray:
    """Return each block's new number after merging the first disjoint ``pairs``."""
    merged = np.arange(n_blocks)
    taken: set[int] = set()
    for first, second in pairs.tolist():
        if first not in taken and second not in taken:
            merged[second] = first
            taken |= {first, second}
            if len(taken) == 2 * n_merges:
                break
    return close_gaps(merged)[0]
