"""The edges of all layers in one structure, and what labels say about each layer."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import xlogy

from skcommunity._graph import Graph, aggregate
from skcommunity._inference.layers import link_kernels
from skcommunity._inference.layers.link_kernels import Entries

REPEAT = 0  # The grade of an edge that is no new evidence. Those of weights follow.
_N_WEIGHT_GRADES = 4
_QUANTILES = (np.arange(16) + 0.5) / 16


class Contrast(NamedTuple):
    """How far each layer and grade follows some labels (Pamfil and others, 2019).

    ``weights`` are the log-odds that an edge adds for a shared block, and modularity
    on their sum is the likelihood at ``resolution``. ``saved`` is the nats that the
    labels gain, less those that state them.
    """

    strengths: np.ndarray
    weights: np.ndarray
    resolution: float
    saved: float


class Links:
    """Normalized graphs on the same nodes.

    Attributes
    ----------
    entries : Entries
    degrees : ndarray of shape (n_nodes, n_layers)
    node_indptr : ndarray of shape (n_nodes + 1,)
        Where each node's entries begin.
    """

    def __init__(self, entries: Entries, n_layers: int) -> None:
        self.entries, self.n_layers = entries, n_layers
        self.degrees = np.diff(entries.indptr).reshape(-1, n_layers)
        self.n_nodes = len(self.degrees)
        self.node_indptr = entries.indptr[::n_layers].copy()
        self.n_grades = int(entries.grades.max(initial=1)) + 1

    @classmethod
    def of(cls, layers: Sequence[Graph]) -> Self:
        """Gather graphs that have no directions or loops."""
        indptr = _offsets(np.column_stack([np.diff(each.indptr) for each in layers]))
        arrays = (np.empty(indptr[-1], kind) for kind in (np.int32, np.int64, np.uint8))
        entries = Entries(indptr, *arrays)
        for number, layer in enumerate(layers):
            starts = indptr[number : -1 : len(layers)].copy()
            link_kernels.place_layer(layer.csr, _grade(layer), starts, entries)
        return cls(entries, len(layers))

    @cached_property
    def layers(self) -> np.ndarray:
        """The layer of each entry."""
        numbers = np.tile(np.arange(self.n_layers, dtype=np.int32), self.n_nodes)
        return numbers.repeat(self.degrees.ravel())

    @cached_property
    def ends(self) -> np.ndarray:
        """The number of entries of each layer (row) and grade (column)."""
        ends = np.bincount(self._kinds, minlength=self.n_layers * self.n_grades)
        return ends.reshape(self.n_layers, -1).astype(float)

    @cached_property
    def _kinds(self) -> np.ndarray:
        return self.layers * self.n_grades + self.entries.grades

    def window(self, start: int, stop: int) -> Self:
        """Return some consecutive layers as one, which can pass no messages."""
        firsts = self.entries.indptr[start : -1 : self.n_layers]
        lengths = self.entries.indptr[stop :: self.n_layers] - firsts
        indptr = _offsets(lengths)
        kept = np.arange(indptr[-1]) + np.repeat(firsts - indptr[:-1], lengths)
        _, targets, reverse, grades = self.entries
        return type(self)(Entries(indptr, targets[kept], reverse[:0], grades[kept]), 1)

    def by_entry(self, table: np.ndarray) -> np.ndarray:
        """Return the value for each entry's layer and grade."""
        return np.broadcast_to(table, self.ends.shape).take(self._kinds)

    def summed(self, weights: np.ndarray) -> Graph:
        """Add the layers up, with a weight by layer and grade; rows are unsorted."""
        parallel = Graph(self.node_indptr, self.entries.targets, self.by_entry(weights))
        return aggregate(parallel, np.arange(self.n_nodes), sort=False)

    def tally(self, labels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the entries inside blocks, and each block's degree in each layer.

        ``labels`` has a row for each node, with one column or one for each layer.
        """
        inside = np.zeros_like(self.ends)
        volumes = np.zeros((self.n_layers, labels.max() + 1))
        labels = np.ascontiguousarray(labels, np.int32).reshape(self.n_nodes, -1)
        link_kernels.tally(self.entries, labels, inside, volumes)
        return inside, volumes

    def contrast(self, labels: np.ndarray) -> Contrast:
        """Compare the rates of links inside and between blocks with chance."""
        (inside, volumes), ends = self.tally(labels), self.ends.copy()
        inside[:, REPEAT] = ends[:, REPEAT] = 0
        shares = volumes / np.maximum(volumes.sum(axis=1, keepdims=True), 1)
        expected = ends * (shares**2).sum(axis=1, keepdims=True)
        near = (inside + 1) / (expected + 1)
        far = (ends - inside + 1) / (ends - expected + 1)
        weights = np.maximum(np.log(near / far), 1e-6)
        excess = np.maximum(near - far, 1e-6)
        resolution = (excess * ends).sum() / max((weights * ends).sum(), 1e-9)
        gains = (xlogy(inside, near) + xlogy(ends - inside, far)) / 2
        sizes = np.bincount(labels.ravel())
        saved = gains[near > far].sum() + xlogy(sizes, sizes / labels.size).sum()
        return Contrast(1 - far, weights, float(resolution), float(saved))


def _offsets(lengths: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], lengths.cumsum()])


def _grade(layer: Graph) -> np.ndarray:
    """Rank the weights within a layer, so that neither unit nor spread counts."""
    if not layer.weighted:
        return np.ones(len(layer.indices), np.uint8)
    marks = np.quantile(layer.weights, _QUANTILES, method="lower")
    # Equal weights share the middle of their ranks.
    lowest, highest = (marks.searchsorted(layer.weights, s) for s in ("left", "right"))
    ranks = (lowest + highest) / (2 * len(marks) + 1)
    return (1 + ranks * _N_WEIGHT_GRADES).astype(np.uint8)
