"""The communities to draw: their order, names and colours, and which are pooled."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcommunity._adapters.labels import encode_labels, given_values
from skcommunity._graph import Graph, number_by_size
from skcommunity.plot._palette import GREY, as_colours

_MAX_TINY_APART = 3


class Group(NamedTuple):
    """One community, or a pool of several that is drawn as one."""

    name: Any
    size: int
    colour: Any
    n_pooled: int = 0

    @property
    def isolated(self) -> bool:
        """Whether this is the pool of the nodes without edges."""
        return self.n_pooled > 0 and self.name == "isolated"


class Colouring(NamedTuple):
    """Labels in the order of drawing, and what the user calls each.

    The first ``n_large`` communities are worth showing apart, and the first of
    these have ``colours``. The last ``n_isolated`` are lone nodes without edges.
    """

    labels: np.ndarray
    names: np.ndarray
    colours: np.ndarray
    n_large: int
    n_isolated: int

    def pooled(self, at_most: int) -> tuple[np.ndarray, list[Group]]:
        """Keep ``at_most`` communities apart; return each node's group, and these."""
        sizes = np.bincount(self.labels)
        n_apart, n_linked = min(self.n_large, at_most), len(sizes) - self.n_isolated
        colours = [*self.colours, *[GREY] * n_apart]
        groups = [Group(self.names[c], sizes[c], colours[c]) for c in range(n_apart)]
        group_of = np.minimum(np.arange(len(sizes), dtype=np.int32), n_apart)
        if len(rest := sizes[n_apart:n_linked]):
            smaller = n_apart > 0 and rest.max() < sizes[:n_apart].min()
            name = "smaller" if smaller else "other"
            groups.append(Group(name, rest.sum(), GREY, len(rest)))
        if self.n_isolated:
            group_of[n_linked:] = len(groups)
            groups.append(Group("isolated", self.n_isolated, GREY, self.n_isolated))
        return group_of[self.labels], groups


def colouring_of(graph: Graph, labels: Any, palette: Any) -> Colouring:
    """Return the partition of a graph by a fitted estimator or by any labels."""
    n_links = np.diff(graph.indptr) + np.bincount(graph.indices, None, graph.n_nodes)
    return as_colouring(labels, graph.nodes, palette, n_links == 2 * (graph.loops != 0))


def as_colouring(
    labels: Any, nodes: np.ndarray, palette: Any, isolated: np.ndarray | bool = False
) -> Colouring:
    """Order communities by size, but those that a mapping ``palette`` names first.

    A crowd of tiny communities is set aside to be pooled: those of one or two nodes,
    and those of under ten nodes and a fiftieth of the largest.
    """
    if len(nodes) == 0:
        raise ValueError("The graph has no nodes.")
    positions, values = given_values(labels, nodes, "labels")
    if len(positions) < len(nodes):
        missing = np.delete(nodes, positions).item(0)
        raise ValueError(f"labels leaves out the node {missing!r}.")
    numbers = number_by_size(encode_labels(values))[0]
    first = np.unique(numbers, return_index=True)[1]
    names = np.fromiter(pd.Series(values).iloc[first], object, len(first))
    sizes = np.bincount(numbers)

    chosen = palette if isinstance(palette, Mapping) else {}
    is_chosen = np.array([name in chosen for name in names.tolist()])
    if chosen and not is_chosen.any():
        raise ValueError(
            f"palette has no colour for any of the labels, such as {names[0]!r}."
        )
    tiny = (sizes < min(np.clip(sizes[0] / 50, 3, 10), sizes[0])) & ~is_chosen
    alone = (sizes == 1) & np.broadcast_to(isolated, len(nodes))[first] & ~is_chosen
    if np.count_nonzero(tiny | alone) <= _MAX_TINY_APART:
        tiny[:] = alone[:] = False
    order = np.lexsort((alone, tiny | alone, ~is_chosen))
    n_large = len(order) - int(np.count_nonzero(tiny | alone))
    if chosen:
        palette = [chosen[name] for name in names[is_chosen].tolist()]
    return Colouring(
        np.argsort(order).astype(np.int32)[numbers],
        names[order],
        as_colours(palette, n_large)[:n_large],
        n_large,
        int(np.count_nonzero(alone)),
    )
