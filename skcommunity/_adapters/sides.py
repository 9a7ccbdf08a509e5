"""Two-sided graphs, whose arcs lead from the row nodes to the column nodes.

The directed modularity of such a graph is Barber's. Its nodes are pairs of a
side and an id, rows first, so that equal ids on the two sides stay apart.
"""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from skcommunity._adapters.tables.ids import renumber
from skcommunity._adapters.tables.names import is_blank


class Sides(NamedTuple):
    """The names of the two sides, and the number of nodes on the first."""

    row: str
    column: str
    n_rows: int


def sides_of(nodes: np.ndarray) -> Sides | None:
    """Return the sides if ``nodes`` are those of a two-sided graph."""
    if nodes.dtype != object or len(nodes) == 0:
        return None
    if not all(type(node) is tuple and len(node) == 2 for node in nodes):
        return None
    sides = [node[0] for node in nodes]
    row, column, n_rows = sides[0], sides[-1], sides.count(sides[0])
    if not (isinstance(row, str) and isinstance(column, str)) or row == column:
        return None
    in_order = sides == [row] * n_rows + [column] * (len(sides) - n_rows)
    return Sides(row, column, n_rows) if in_order else None


def name_sides(
    rows: np.ndarray, columns: np.ndarray, labels: tuple[Hashable, Hashable]
) -> np.ndarray:
    """Return the nodes, with the ``labels`` of two columns or axes as their sides."""
    row, column = (
        label if isinstance(label, str) and not is_blank(label) else default
        for label, default in zip(labels, ("row", "column"), strict=True)
    )
    if row == column:
        row, column = "row", "column"
    nodes = [(row, id_) for id_ in rows.tolist()]
    nodes += [(column, id_) for id_ in columns.tolist()]
    return np.fromiter(nodes, object, len(nodes))


def separate_ends(
    names: np.ndarray, sources: np.ndarray, targets: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the ids of each side as they first appear, and the ends among both."""
    (sources, rows), (targets, columns) = renumber(sources), renumber(targets)
    return names[rows], names[columns], sources, targets + len(rows)


def side_attribute(n_rows: int | None, n_nodes: int) -> dict[str, list[int]]:
    """Return the node attribute by which networkx tells any sides apart."""
    if n_rows is None:
        return {}
    return {"bipartite": [0] * n_rows + [1] * (n_nodes - n_rows)}
