"""What a worker does with a block: some rows of a graph that it holds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from skcommunity._distributed.table import Part
from skcommunity._graph import CSR, Graph
from skcommunity._graph.graph import compact
from skcommunity._multilevel.order import span_bits_of

_NARROW_TYPES = (np.uint8, np.uint16, np.float32)


class Block(NamedTuple):
    """The rows of some ascending spans of nodes, with weights in few bytes.

    A self-loop has twice its weight, so that a row adds up to the node's degree.
    """

    spans: np.ndarray
    links: sparse.csr_array

    @property
    def nodes(self) -> np.ndarray:
        """The node of each row."""
        return nodes_of(self.spans, self.links.shape[1])

    @property
    def lengths(self) -> np.ndarray:
        """The number of entries in each row."""
        return np.diff(self.links.indptr)

    def degrees(self) -> np.ndarray:
        """Return the sum of each row."""
        return np.asarray(self.links.astype(float).sum(axis=1))

    def is_loop(self) -> np.ndarray:
        """Return whether each entry is a self-loop."""
        return np.asarray(self.links.indices == self.nodes.repeat(self.lengths))

    def merged(self, labels: np.ndarray, n_labels: int) -> Part:
        """Return the entries between ``labels``, added up before they travel."""
        present, rows = np.unique(labels[self.nodes], return_inverse=True)
        ends = rows.astype(np.int32).repeat(self.lengths), labels[self.links.indices]
        sums = _add_up(self.links.data, *ends, (len(present), n_labels))
        sources = present.repeat(np.diff(sums.indptr))
        return Part(sources, sums.indices.astype(np.int32), sums.data)


def nodes_of(spans: np.ndarray, n_nodes: int) -> np.ndarray:
    """Return the nodes in some spans of a graph."""
    bits = span_bits_of(n_nodes)
    nodes = ((spans[:, np.newaxis] << bits) + np.arange(1 << bits)).ravel()
    return nodes[nodes < n_nodes].astype(np.int32)


def assemble(parts: list[Part], spans: np.ndarray, n_nodes: int) -> Block:
    """Return the block of ``spans`` from its entries; those that repeat add up."""
    bits = span_bits_of(n_nodes)
    shift = np.empty(spans[-1] + 1, np.int32)
    shift[spans] = spans - np.arange(len(spans)) << bits
    rows = np.concatenate([part.sources for part in parts])
    rows -= shift[rows >> bits]
    columns = np.concatenate([part.targets for part in parts])
    weights = np.concatenate([part.each_weight() for part in parts])
    shape = len(nodes_of(spans, n_nodes)), n_nodes
    return Block(spans, _add_up(weights, rows, columns, shape))


def for_kernels(links: sparse.csr_array) -> CSR:
    """Return some of a block's rows in the types that kernels take."""
    return Graph(links.indptr, links.indices, compact(links.data)).csr


def as_graph(blocks: Sequence[Block]) -> Graph:
    """Return all the blocks of a graph as one that lies in this process."""
    links = sparse.vstack([block.links for block in blocks], "csr", float)
    is_loop = np.concatenate([block.is_loop() for block in blocks])
    links.data = np.where(is_loop, links.data / 2, links.data)
    links = links[np.concatenate([block.nodes for block in blocks]).argsort()]
    return Graph(*for_kernels(links))


def _add_up(
    weights: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    """Return the matrix of some entries, in the smallest type that is exact."""
    links = sparse.csr_array((np.asarray(weights, float), (rows, columns)), shape)
    with np.errstate(all="ignore"):
        for dtype in _NARROW_TYPES:
            if np.array_equal(narrow := links.data.astype(dtype), links.data):
                links.data = narrow
                break
    return links
