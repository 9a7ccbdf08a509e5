"""Tell a list of edges from an adjacency matrix and from other rows of numbers."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from skcommunity._adapters.doubts import listed
from skcommunity._adapters.tables.head import Column, Head, is_count, is_number
from skcommunity._adapters.tables.names import (
    are_counterparts,
    is_blank,
    plain,
    usual_ends,
    usual_weight,
)
from skcommunity._adapters.tables.request import Request

# A source, a target, a weight and a time. Any narrower square may be edges.
_EDGE_WIDTH = 4


class Shape(NamedTuple):
    """A "matrix" has the same nodes as rows and as columns, and a "grid" has not.

    With ``labelled``, the first column names the rows.
    """

    kind: Literal["edges", "matrix", "grid"]
    labelled: bool = False


def find_shape(head: Head, request: Request) -> Shape:
    """Return what the table is, where no option or name says that it lists edges."""
    if request.source is not None or len(head.columns) < 2:
        return Shape("edges")
    if _is_labelled_matrix(head):
        return Shape("matrix", True)
    if usual_ends(head.names):
        return Shape("edges")
    if _is_bare_matrix(head):
        return Shape("matrix")

    first = head.columns[0]
    if _is_pivot(head):
        return Shape("grid", True)
    labelled = _has_row_labels(head)
    columns = head.columns[labelled:]
    weight = usual_weight(column.name for column in columns)
    columns = [c for c in columns if c.name != weight and c.label != request.weight]
    if len(columns) < 2 or not all(c.measures and not c.in_index for c in columns):
        return Shape("edges")
    if labelled and not first.in_index:
        # The labels may be the sources, and the first numbers the targets.
        grid = _are_marks(columns) or len(columns) >= _EDGE_WIDTH
        grid = grid or columns[0].fractional
    else:
        # Any frame has row numbers, but other labels say that its rows are things.
        things = labelled and first.distinct
        things = things and not (first.numeric and is_blank(first.name))
        grid = _is_grid(columns, things, request.bipartite)
        ids = first.counts_rows or plain(first.name).endswith("id")
        labelled |= not head.unnamed and ids and first.distinct
    return Shape("grid", labelled) if grid else Shape("edges")


def _is_pivot(head: Head) -> bool:
    """Return whether a named column of ids stands beside columns named by numbers."""
    first, *others = head.columns
    if len(others) < 3 or is_blank(first.name) or is_number(first.name):
        return False
    return first.distinct and all(is_number(c.name) and c.measures for c in others)


def _has_row_labels(head: Head) -> bool:
    """Return whether the first column could name the rows of a matrix."""
    first, *others = head.columns
    if first.in_index:
        return True
    if not first.distinct:
        return False
    return not first.measures or (head.has_header and _are_marks(others))


def order_of_columns(rows: list[str], columns: list[str]) -> tuple[list[int], bool]:
    """Return the column of each row of a matrix, and whether the rows name nodes."""
    position = {name: i for i, name in enumerate(columns)}
    if not len(set(rows)) == len(rows) == len(columns) == len(position):
        raise ValueError("the matrix names a node more than once.")
    if not (odd := sorted(position.keys() ^ set(rows))):
        return [position[name] for name in rows], True
    in_order = list(range(len(rows)))
    if _are_respelled(rows, columns) or _only_number(columns, rows):
        return in_order, True
    if _only_number(rows, columns):
        return in_order, False
    raise ValueError(
        f"the rows and columns of the matrix differ in the nodes {listed(odd)}. "
        "Give both the same labels."
    )


def _are_respelled(labels: Sequence[str], names: Sequence[str]) -> bool:
    """Return whether names are labels as R mends them: X1 for 1, A.B for A B."""
    pairs = zip(map(plain, labels), map(plain, names), strict=False)
    return all(label and name in (label, f"x{label}") for label, name in pairs)


def _only_number(axis: Sequence[str], other: Sequence[str]) -> bool:
    """Return whether one axis of a matrix is numbered, and the other named."""
    return is_count(axis) and not all(map(is_number, other))


def _is_labelled_matrix(head: Head) -> bool:
    """Return whether the first column labels the rows of a square."""
    labels, *columns = head.columns
    names = [column.name for column in columns]
    if not (_may_be_square(head, len(columns)) and labels.distinct):
        return False
    if not all(column.measures for column in columns):
        return False
    if set(labels.cells) <= set(names) or _are_respelled(labels.cells, names):
        if len(columns) < _EDGE_WIDTH and (is_count(names) or is_number(labels.name)):
            return labels.in_index and has_matrix_diagonal(_block(columns))
        return True
    if not labels.numeric and 2 * len(labels.values & set(names)) > len(names):
        return True  # The few labels that differ are for order_of_columns to name.
    if head.has_header:
        numbered = is_blank(labels.name) and _only_number(labels.cells, names)
        one_axis = numbered or _only_number(names, labels.cells)
    else:
        one_axis = not labels.numeric or (labels.counts_rows and len(columns) > 3)
    return one_axis and _holds_links(head, columns)


def _is_bare_matrix(head: Head) -> bool:
    columns = head.columns
    if not _may_be_square(head, len(columns)):
        return False
    if not all(column.measures and not column.in_index for column in columns):
        return False
    return _holds_links(head, columns, vouched=is_count(head.names))


def _holds_links(head: Head, columns: list[Column], vouched: bool = False) -> bool:
    """Return whether the numbers of a square look like an adjacency matrix."""
    if len(columns) < 3:
        return False
    block = _block(columns)
    if head.n_rows is not None and not (block - np.diag(block.diagonal())).any():
        return False
    if len(columns) < _EDGE_WIDTH:
        return has_matrix_diagonal(block)
    return vouched or has_matrix_diagonal(block) or _is_symmetric(block)


def has_matrix_diagonal(block: np.ndarray) -> bool:
    """Return whether a square has the diagonal of links or of correlations."""
    if not block.diagonal().any():
        return True
    return np.allclose(block.diagonal(), 1) and block.max() <= 1 + 1e-6


def _may_be_square(head: Head, width: int) -> bool:
    if head.n_rows is None:
        return 1 < len(head.columns[0].cells) <= width
    return head.n_rows == width > 1


def _block(columns: list[Column]) -> np.ndarray:
    """Return as much of a square as the first rows hold."""
    return np.column_stack([c.numbers for c in columns[: len(columns[0].cells)]])


def _is_symmetric(block: np.ndarray) -> bool:
    return np.allclose(block, block.T)


def _are_marks(columns: list[Column]) -> bool:
    """Return whether columns hold 0 and 1 as no ends with their weights would."""
    if len(columns) < 2 or len(columns[0].cells) < 3:
        return False
    if not all(c.measures and np.isin(c.numbers, (0, 1)).all() for c in columns):
        return False
    return len(set(columns[0].numbers)) > 1 and not all(
        column.numbers.all() for column in columns[1:]
    )


def _is_grid(columns: list[Column], rows_are_things: bool, bipartite: bool) -> bool:
    """Return whether columns of numbers make no sense as edges."""
    first, second, *others = columns
    if first.fractional or second.fractional:
        return bool(others) or first.overlap(second) < 0.5
    if are_counterparts(first.name, second.name, (column.name for column in others)):
        return False
    if bipartite and rows_are_things:
        return True

    n_rows = len(first.cells)
    n_loops = int(np.count_nonzero(first.numbers == second.numbers))
    n_pairs = len(set(zip(first.cells, second.cells, strict=True)))
    if rows_are_things and (_are_marks(columns) or (n_loops and n_pairs < n_rows)):
        return True
    if not others:
        return False
    alike = max(others[0].overlap(first), others[0].overlap(second)) >= 0.5
    if len(columns) > _EDGE_WIDTH:
        ids = all(plain(column.name).endswith("id") for column in (first, second))
        return not ids and (alike or first.overlap(second) < 0.5)
    # Small counts, taken as ends, give loops and the same few edges over and over.
    collapsed = alike and 4 * n_loops >= n_rows and 4 * n_pairs <= 3 * n_rows
    return collapsed or (n_loops > 0 and _are_marks(columns))
