"""Apply the rules for tables to a DataFrame, and take out what they point to."""

from collections.abc import Hashable
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.doubts import describe_gaps
from skcommunity._adapters.tables.columns import (
    Columns,
    choose_columns,
    direction_column,
)
from skcommunity._adapters.tables.head import HEAD_ROWS, Column, Head
from skcommunity._adapters.tables.names import find_name, plain
from skcommunity._adapters.tables.request import Request
from skcommunity._adapters.tables.shape import Shape, order_of_columns

_HEAD_CELLS, _MIN_HEAD_ROWS = 100_000, 20


def head_of(frame: pd.DataFrame, n_rows: int | None) -> Head:
    """Describe the first rows as ``to_csv`` would write them, less row numbers."""
    size = max(_HEAD_CELLS // max(frame.shape[1], 1), _MIN_HEAD_ROWS)
    n_levels = 0 if _has_row_numbers(frame) else frame.index.nlevels
    frame = frame.iloc[: min(size, HEAD_ROWS)]
    labels = [*frame.index.names[:n_levels], *frame.columns.tolist()]
    columns: list[Column] = []
    for position, label in enumerate(labels, -n_levels):
        values = column_at(frame, position)
        gaps = values.isna().tolist()
        cells = [
            "" if g else str(v) for v, g in zip(values.tolist(), gaps, strict=True)
        ]
        name = "" if label is None else str(label)
        label = f"level_{len(columns)}" if label is None else label  # As reset_index.
        columns.append(Column(len(columns), name, label, cells, position < 0))
    return Head(columns, True, n_rows)


def frame_columns(frame: pd.DataFrame, head: Head, request: Request) -> Columns:
    """Choose positions for :func:`column_at`, which for the index are negative."""
    n_levels = len(head.columns) - frame.shape[1]
    wanted = {name: getattr(request, name) for name in Columns._fields}
    shifted: dict[str, Any] = {
        name: int(position) + n_levels
        for name, position in wanted.items()
        if isinstance(position, Integral)
    }
    source, target, weight = choose_columns(head, replace(request, **shifted))
    if request.directed is None and not request.bipartite:
        _report_direction(head, request)
    weight = None if weight is None else weight - n_levels
    return Columns(source - n_levels, target - n_levels, weight)


def column_at(frame: pd.DataFrame, position: int) -> pd.Series:
    """Return a column; the levels of the index stand before column 0."""
    if position >= 0:
        return frame.iloc[:, position]
    level = frame.index.get_level_values(frame.index.nlevels + position)
    return pd.Series(level, frame.index)


def number_nodes(
    sources: pd.Series, targets: pd.Series
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return both ends as numbers in order of first appearance, and their names."""
    ends, names = factorize_ends(sources, targets)
    check_ends(ends, sources.index)
    return ends[:, 0], ends[:, 1], names


def factorize_ends(
    sources: pd.Series, targets: pd.Series
) -> tuple[np.ndarray, np.ndarray]:
    """Return a pair of numbers for each row, with -1 in a gap, and their names."""
    columns = [sources.to_numpy(), targets.to_numpy()]
    signed = all(column.dtype.kind == "i" for column in columns)
    if columns[0].dtype != columns[1].dtype and not signed:
        # A common numeric type could round long integer ids into one another.
        columns = [sources.to_numpy(object), targets.to_numpy(object)]
    try:
        numbers, names = pd.factorize(np.column_stack(columns).ravel())
    except TypeError as error:
        raise ValueError(
            f"some cells of the ends cannot be nodes ({error}). Give each value of a "
            "list a row of its own, as explode does."
        ) from None
    return numbers.reshape(-1, 2), names_of(names)


def check_ends(ends: np.ndarray, rows: pd.Index) -> None:
    """Refuse a gap among the pairs of numbers."""
    if ends.min(initial=0) < 0:
        raise ValueError(
            f"the edge in row {rows[ends.min(axis=1).argmin()]} lacks its source or "
            "its target. If a node has a name such as NA, read the table with "
            "keep_default_na=False."
        )


def names_of(labels: Any) -> np.ndarray:
    """Return labels as a new array, in which times stay times rather than numbers."""
    if labels.dtype.kind in "mM":
        return pd.Index(labels).to_numpy(object)
    return labels.to_numpy(copy=True) if isinstance(labels, pd.Index) else labels


def weights_in(column: pd.Series, request: Request) -> Any:
    """Return a column's values as weights, with 1 in any gap."""
    gaps = column.isna().to_numpy()
    if gaps.any():
        remedy = ", as with fillna(1)"
        request.doubts.append(describe_gaps(int(gaps.sum()), remedy))
    if column.dtype.kind in "biuf":
        return column.to_numpy(float, na_value=1) if gaps.any() else column.to_numpy()
    return [1 if gap else v for v, gap in zip(column.tolist(), gaps, strict=True)]


def split_labels(frame: pd.DataFrame, head: Head, shape: Shape) -> pd.DataFrame:
    """Return a matrix with the labels of its rows, if it has any, as its index."""
    if shape.labelled and len(head.columns) == frame.shape[1]:
        name = None if head.columns[0].in_index else frame.columns[0]
        return frame.iloc[:, 1:].set_axis(pd.Index(frame.iloc[:, 0], name=name))
    return frame


def square_frame(frame: pd.DataFrame, head: Head, shape: Shape) -> pd.DataFrame:
    """Return an adjacency matrix whose columns are its index, in the same order."""
    frame = split_labels(frame, head, shape)
    rows, columns = list(map(str, frame.index)), list(map(str, frame.columns))
    if not shape.labelled and set(rows) != set(columns):
        return frame.set_axis(frame.columns)
    order, by_rows = order_of_columns(rows, columns)
    nodes = frame.index if by_rows else frame.columns
    return frame.iloc[:, order].set_axis(nodes).set_axis(nodes, axis=1)


def matrix_values(frame: pd.DataFrame) -> Any:
    """Return the cells of a frame as a matrix, which is sparse if they all are."""
    dtypes = frame.dtypes
    if frame.size and all(isinstance(dtype, pd.SparseDtype) for dtype in dtypes):
        return frame.sparse.to_coo()
    return frame


def find_label(labels: pd.Index, wanted: Hashable) -> int | None:
    """Return the position of a column, if need be in another spelling."""
    # True equals 1, but names no column.
    if not isinstance(wanted, bool) and wanted in (names := labels.tolist()):
        return names.index(wanted)
    return find_name(str(wanted), list(map(str, labels)))


def _has_row_numbers(frame: pd.DataFrame) -> bool:
    return frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))


def _report_direction(head: Head, request: Request) -> None:
    column = direction_column(head)
    if column and "directed" in map(plain, column.values):
        request.doubts.append(
            f"the column {column} calls edges directed, but they were read as "
            f"undirected: {request.advice.directed}."
        )
