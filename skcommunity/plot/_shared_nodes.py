"""Draw the nodes that are in several communities as pies."""

from collections import defaultdict
from collections.abc import Set
from typing import Any

import numpy as np

from skcommunity._adapters.labels import last_step
from skcommunity._adapters.nodes import fitted_positions
from skcommunity._graph.cover import Cover, cover_of
from skcommunity._output.findings import Findings
from skcommunity.plot._axes import require_matplotlib
from skcommunity.plot._colouring import Colouring
from skcommunity.plot._palette import GREY


def split_cover(labels: Any, nodes: np.ndarray) -> tuple[Any, Cover | None]:
    """Return labels that give each node one community, and any cover behind them."""
    found = last_step(labels)
    if hasattr(type(found), "_cover") and hasattr(found, "labels_"):
        found = found._findings()
    if isinstance(found, Findings):
        rows = fitted_positions(nodes.tolist(), found.nodes)
        return found.labels[rows], found.cover and found.cover.take(rows)
    are_sets = isinstance(labels, list | tuple) and all(
        isinstance(c, Set) for c in labels
    )
    if not are_sets or sum(map(len, labels)) == len(set().union(*labels)):
        return labels, None
    first = {u: number for number, c in reversed([*enumerate(labels)]) for u in c}
    known = set(nodes.tolist())
    return first, cover_of([known & c for c in labels], nodes.tolist())


def draw_pies(
    ax: Any, cover: Cover, colouring: Colouring, points: np.ndarray, areas: np.ndarray
) -> None:
    """Cover the dot of each node that has several communities with a slice for each."""
    colour_of = dict(zip(colouring.names.tolist(), colouring.colours, strict=False))
    slices, lists = defaultdict(list), cover.lists()
    for u in np.flatnonzero(np.diff(cover.indptr) > 1).tolist():
        for turn, label in enumerate(lists[u]):
            slices[turn, len(lists[u])].append((u, colour_of.get(label, GREY)))
    for (turn, count), entries in slices.items():
        nodes, colours = map(np.array, zip(*entries, strict=True))
        angles = 90 + 360 * np.array([turn, turn + 1]) / count
        wedge = require_matplotlib().path.Path.wedge(*angles)
        # matplotlib scales a marker by its own extent, which would differ by slice.
        size = 1.5 * areas[nodes] * np.abs(wedge.vertices).max() ** 2
        ax.scatter(
            *points[nodes].T, size, colours, marker=wedge, linewidths=0, zorder=3
        )
