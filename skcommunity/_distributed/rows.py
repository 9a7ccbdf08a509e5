"""A graph whose rows lie on the workers, in blocks.

The blocks, and the order in which their weights add up, follow from the graph and
the seed alone, so the number of workers changes nothing.
"""

from collections.abc import Callable, Sequence
from operator import add
from typing import Any

import numpy as np
from dask.delayed import Delayed

from skcommunity._distributed.blocks import Block, assemble, nodes_of
from skcommunity._distributed.cluster import (
    Cluster,
    Held,
    combine_all,
    lazy,
    once,
    release_arrow_memory,
)
from skcommunity._distributed.shuffle import shuffle
from skcommunity._distributed.table import EdgeTable, Part
from skcommunity._multilevel.order import span_bits_of, split, visiting_order
from skcommunity._runtime.run import Run

BLOCK_ENTRIES = 1 << 20
_MAX_BLOCKS = 1 << 11  # Each costs the scheduler a task in every sweep.
# Nodes of one batch do not see each other move, but each batch waits for the network.
_N_BATCHES = 8


class Rows:
    """The held ``blocks`` of an undirected graph, and what is known of it here.

    ``batches`` are the spans of nodes that choose their moves together. A block
    belongs to one batch, so a sweep reads it once, if need be from disk.
    """

    def __init__(
        self,
        entries: list[Delayed],
        sizes: np.ndarray,
        n_nodes: int,
        cluster: Cluster,
        run: Run,
    ) -> None:
        """Shuffle the parts of a matrix, which has about ``sizes`` entries by span."""
        self.n_nodes, self.cluster, self.run = n_nodes, cluster, run
        order = visiting_order(np.append(0, sizes.cumsum()), 0, run)
        self.batches = [spans for spans in split(order, _N_BATCHES) if len(spans)]
        self.batch_of_block, self.spans = _cut(self.batches, sizes)
        block_of_span = np.empty(len(sizes), np.uint16)
        for block, spans in enumerate(self.spans):
            block_of_span[spans] = block
        shuffled = shuffle(entries, block_of_span, span_bits_of(n_nodes), cluster)
        self.blocks = cluster.keep(
            [
                lazy(assemble, parts, spans, n_nodes)
                for parts, spans in zip(shuffled, self.spans, strict=True)
            ]
        )
        lengths, loops = zip(*cluster.gather(self.map(_measure)), strict=True)
        self.lengths = _by_node(self.spans, lengths, n_nodes)
        self.n_entries, self.loop_weight = int(self.lengths.sum()), sum(loops)

    @classmethod
    def of_table(cls, table: EdgeTable, cluster: Cluster, run: Run) -> "Rows":
        """Return the graph of a table's edges; those that repeat add up."""
        n_nodes, parts = len(table.nodes), cluster.keep(table.parts)
        counts = [lazy(_count_ends, part, n_nodes) for part in parts]
        (sizes,) = cluster.compute([combine_all(add, counts)])
        entries = [lazy(_both_ways, part) for part in parts]
        return cls(entries, sizes, n_nodes, cluster, run)

    def merged(self, labels: np.ndarray) -> "Rows":
        """Return the graph with a node for each of ``labels``, which run from 0."""
        most = np.bincount(labels, self.lengths)
        n_nodes = len(most)
        starts = np.arange(0, n_nodes, 1 << span_bits_of(n_nodes))
        sizes = np.add.reduceat(np.minimum(most, n_nodes), starts)
        shared = once(labels)
        entries = [lazy(Block.merged, block, shared, n_nodes) for block in self.blocks]
        return Rows(entries, sizes, n_nodes, self.cluster, self.run)

    def degrees(self) -> Held:
        """Return the weighted degree of each node."""
        degrees = self.map(Block.degrees)
        return self.cluster.submit(_by_node, self.spans, degrees, self.n_nodes)

    def map(self, function: Callable[..., Any], *args: Any) -> list[Held]:
        """Start ``function(block, *args)`` for each block, where the block lies."""
        places = self.cluster.locate(self.blocks)
        return [
            self.cluster.submit(function, block, *args, on=place)
            for block, place in zip(self.blocks, places, strict=True)
        ]


def _cut(
    batches: list[np.ndarray], sizes: np.ndarray
) -> tuple[np.ndarray, list[np.ndarray]]:
    """Cut the batches into blocks of about equal size; return their batch and spans.

    The shuffle gives each worker a run of blocks, so the batches take turns.
    """
    most = max(BLOCK_ENTRIES, sizes.sum() / _MAX_BLOCKS)
    blocks = []
    for batch, spans in enumerate(map(np.sort, batches)):
        reached = sizes[spans].cumsum()
        shares = np.linspace(0, 1, int(reached[-1] // most) + 1, endpoint=False)
        starts = np.unique(np.searchsorted(reached, shares * reached[-1]))
        for i, some in enumerate(np.split(spans, starts[1:])):
            blocks.append(((i + (batch + 1) / len(batches)) / len(starts), batch, some))
    blocks.sort(key=lambda block: block[:2])
    return np.array([block[1] for block in blocks]), [block[2] for block in blocks]


def _count_ends(part: Part, n_nodes: int) -> np.ndarray:
    """Return the number of entries that ``part`` adds to each span of nodes."""
    bits = span_bits_of(n_nodes)
    spans = np.concatenate([part.sources, part.targets]) >> bits
    return np.bincount(spans, minlength=(n_nodes - 1 >> bits) + 1)


def _both_ways(part: Part) -> Part:
    sources, targets, weights = part
    return Part(
        np.concatenate([sources, targets]),
        np.concatenate([targets, sources]),
        np.tile(weights, 2) if isinstance(weights, np.ndarray) else weights,
    )


def _measure(block: Block) -> tuple[np.ndarray, float]:
    """Return the length of each row, and the weight of the self-loops."""
    release_arrow_memory()  # The shuffle has ended.
    return block.lengths, float(block.links.data[block.is_loop()].sum(dtype=float)) / 2


def _by_node(
    spans: list[np.ndarray], by_row: Sequence[np.ndarray], n_nodes: int
) -> np.ndarray:
    """Return one array in the order of the nodes, from one for each block."""
    values = np.empty(n_nodes, by_row[0].dtype)
    for own_spans, own_values in zip(spans, by_row, strict=True):
        values[nodes_of(own_spans, n_nodes)] = own_values
    return values
