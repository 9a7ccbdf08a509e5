"""A cover under its likelihood: the state that sweeps and merges improve."""

import numpy as np
from scipy.special import entr, gammaln

from skcommunity._graph import Graph
from skcommunity._graph.cover import Cover
from skcommunity._graph.graph import row_chunks
from skcommunity._overlap.sweep_kernels import (
    MAX_MEMBERSHIPS,
    Nodes,
    Parameters,
    make_scratch,
    sweep,
)
from skcommunity._runtime import kernel

_WIDTH = MAX_MEMBERSHIPS + 1
# Stray links go to nearby communities far more often than a uniform background says.
# Were it taken for as sparse as it is, a few of them would prove a membership.
_LEAST_BACKGROUND = 0.3
_DOUBT = 2.0  # nats that a node must gain beyond the prior, to be in several


class Affiliations:
    """Each node's communities, and the rates of those and of the background.

    The graph is normalized and has edges. ``masses``, ``sizes``, ``pairs`` and
    ``links`` are by community: its shares of degree, its members, the products of the
    shares of two members, and the weight that it explains, the last two from both ends.
    """

    def __init__(self, graph: Graph, labels: np.ndarray) -> None:
        self.graph, degrees = graph, graph.degrees
        memberships = np.zeros((graph.n_nodes, _WIDTH), np.int32)
        memberships[:, 0], memberships[:, 1] = 1, labels
        explained = np.zeros(memberships.shape, np.float32)
        explained[:, 0] = _LEAST_BACKGROUND * degrees
        explained[:, 1] = degrees - explained[:, 0]
        self.nodes = Nodes(degrees, memberships, explained, np.ones(len(labels), bool))
        self.n_trials = float(graph.weights.max())
        self.all_pairs = count_pairs(degrees)
        # In this order, most of a node's neighbours are still in the cache.
        order = np.argsort(labels, kind="stable").astype(np.int32)
        entries = np.append(0, np.diff(graph.indptr)[order].cumsum())
        self._pieces = [order[start:stop] for start, stop in row_chunks(entries)]
        self._n_labels = int(labels.max()) + 1
        self._scratch = make_scratch(graph.max_row_length, self._n_labels)
        self.learn()

    def learn(self, least_background: float = _LEAST_BACKGROUND) -> None:
        """Fit the rates to what each community explains: the M step."""
        sums = np.zeros((self._n_labels, 4))
        _add_up(self.nodes, sums)
        self.masses, squares, self.sizes, self.links = sums.T.copy()
        self.pairs = np.maximum(self.masses**2 - squares, 0)
        # A prior worth one link keeps the rate of a tiny community near the usual.
        total = self.masses.sum()
        usual = 2 * np.maximum(self.masses, 1) * total / (self.links.sum() + 1)
        self.rates = (self.links + 2) / (self.pairs + usual) / self.n_trials
        loose = self.nodes.explained[:, 0].sum(dtype=float) + 2
        loose = max(loose, least_background * total)
        self.background = float(loose / self.all_pairs / self.n_trials)

    def move(self, *, use_prior: bool) -> int:
        """Let the awake nodes choose their communities; return how many moved."""
        log_counts = np.zeros(_WIDTH)
        if use_prior:
            log_counts = np.log(self._histogram() + 0.5 ** np.arange(_WIDTH))
            log_counts[2:] -= _DOUBT
        n_moved = self._sweep(log_counts, moving=True)[0]
        self.learn()
        return n_moved

    def refit(self) -> float:
        """Return the log-likelihood, and then make one step of EM on the rates."""
        self.nodes.awake.fill(True)
        log_odds = self._sweep(np.zeros(_WIDTH), moving=False)[1]
        expected = (self.rates * self.pairs).sum() + self.background * self.all_pairs
        self.learn(least_background=0)
        return (log_odds - self.n_trials * expected) / 2

    def description_length(self) -> float:
        """Return the nats that it takes to name every node's communities."""
        counts = self._histogram()
        names = sum(c.sum() * entr(c / c.sum()).sum() for c in (self.sizes, counts))
        return float(names - (counts * gammaln(np.arange(_WIDTH) + 1)).sum())

    def cover(self) -> tuple[Cover, np.ndarray]:
        """Return the cover, and the weight that each of its memberships explains."""
        counts = self.nodes.memberships[:, 0]
        held = np.arange(MAX_MEMBERSHIPS) < counts[:, np.newaxis]
        cover = Cover(
            np.append(0, counts.cumsum()), self.nodes.memberships[:, 1:][held]
        )
        return cover, self.nodes.explained[:, 1:][held].astype(float)

    def _histogram(self) -> np.ndarray:
        return np.bincount(self.nodes.memberships[:, 0], minlength=_WIDTH)

    def _sweep(self, log_counts: np.ndarray, moving: bool) -> tuple[int, float]:
        log_sizes = np.log(np.maximum(self.sizes, 1) / self.sizes.sum())
        model = Parameters(
            self.rates,
            self.masses,
            self.background,
            self.n_trials,
            log_counts,
            log_sizes,
        )
        results = [
            sweep(self.graph.csr, piece, self.nodes, model, moving, self._scratch)
            for piece in self._pieces
        ]
        n_moved, log_odds = map(sum, zip(*results, strict=True))
        return n_moved, log_odds


def count_pairs(degrees: np.ndarray) -> float:
    """Return the sum of the products of two different nodes' degrees."""
    return float(degrees.sum() ** 2 - np.square(degrees).sum())


@kernel
def _add_up(nodes: Nodes, sums: np.ndarray) -> None:
    for u, degree in enumerate(nodes.degrees):
        share = degree / nodes.memberships[u, 0]
        for slot in range(1, nodes.memberships[u, 0] + 1):
            label = nodes.memberships[u, slot]
            sums[label, 0] += share
            sums[label, 1] += share * share
            sums[label, 2] += 1
            sums[label, 3] += nodes.explained[u, slot]
