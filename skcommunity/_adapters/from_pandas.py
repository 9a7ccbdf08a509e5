"""The adapter for tables of any library: a labelled matrix, or a table of edges."""

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.doubts import warn, warn_of_absent_weight
from skcommunity._adapters.edge_list import link
from skcommunity._adapters.from_matrix import from_matrix, not_square
from skcommunity._adapters.tables.columns import Columns
from skcommunity._adapters.tables.ends import likely_ends
from skcommunity._adapters.tables.frames import (
    find_label,
    frame_columns,
    matrix_values,
    names_of,
    square_frame,
)
from skcommunity._adapters.tables.head import HEAD_ROWS, Head, is_number
from skcommunity._adapters.tables.ids import MAX_COMPARED_IDS
from skcommunity._adapters.tables.names import usual_ends
from skcommunity._adapters.tables.request import FOR_DASK, Request, advice_for_tables
from skcommunity._adapters.tables.shape import Shape, find_shape
from skcommunity._adapters.tables.table import Table
from skcommunity._graph.graph import Graph


def from_table(table: Table, weight: Hashable, signed: bool = False) -> Graph:
    """Convert an adjacency matrix or a table of edges, whichever the table is."""
    if table.is_square and is_adjacency(frame := table.whole()):
        if not frame.index.is_unique:
            raise ValueError("The adjacency DataFrame names a node more than once.")
        _warn_of_possible_edges(frame)
        if not frame.columns.equals(frame.index):  # Before pandas 3, this copies.
            frame = frame.reindex(columns=frame.index)
        return _from_square(frame, weight, signed)

    head, request = table.head, _request_for(table, weight)
    shape = find_shape(head, request)
    # A table without an index has no other way to say that its rows are its columns.
    if shape == Shape("grid") and table.is_square and not table.has_index:
        shape = Shape("matrix")
    if shape.kind == "matrix":
        with reporting(request):
            frame = square_frame(table.whole(), head, shape)
        return _from_square(frame, weight, signed)

    with reporting(request):
        columns = _edge_columns(table, weight, request)
        edges, _ = table.edges(columns, request, request.doubts)
        report_lost_row(head, edges.sides, edges.names, request)
    return link(edges, False, signed=signed)


def is_adjacency(frame: pd.DataFrame) -> bool:
    """Return whether rows and columns have the same labels, and not by chance."""
    if len(frame) != frame.shape[1] or set(frame.index) != set(frame.columns):
        return False
    if len(frame) < 2 or not frame.columns.equals(pd.RangeIndex(len(frame))):
        return True
    return not all(isinstance(cell, str) for cell in frame.iloc[:, 0])


def choose_edge_columns(first_rows: pd.DataFrame, weight: Hashable) -> Columns:
    """Decide from its first rows how to read a table of edges that lies elsewhere.

    The positions are those of ``column_at``. Doubts are warned of here.
    """
    table = Table(first_rows, whole=len(first_rows) < HEAD_ROWS)
    request = replace(_request_for(table, weight), advice=FOR_DASK)
    with reporting(request):
        if find_shape(table.head, request).kind == "matrix":
            raise ValueError(
                "this is an adjacency matrix, which must be in memory: call compute()."
            )
        columns = _edge_columns(table, weight, request)
        edges, _ = table.edges(columns._replace(weight=None), request, [])
        report_lost_row(table.head, edges.sides, edges.names, request)
    return columns


@contextmanager
def reporting(request: Request) -> Iterator[None]:
    """Give the rules' errors as sentences, or else their doubts as warnings."""
    try:
        yield
    except ValueError as error:
        error.args = (_capitalized(str(error)),)
        raise
    for doubt in request.doubts:
        warn(_capitalized(doubt))


def _capitalized(message: str) -> str:
    return message[:1].upper() + message[1:]


def _request_for(table: Table, weight: Hashable) -> Request:
    """Translate an estimator's ``weight``, whose default lets the rules choose."""
    if weight == "weight":
        return Request(advice=advice_for_tables())
    position = None if weight is None else find_label(table.labels, weight)
    advice = advice_for_tables(weight=None if position is None else weight)
    return Request(weight=position, advice=advice)


def _edge_columns(table: Table, weight: Hashable, request: Request) -> Columns:
    frame, head = table.first_rows, table.head
    if not frame.columns.is_unique:
        raise ValueError(f"A table of edges repeats a column name: {[*frame.columns]}.")
    if (shape := find_shape(head, request)).kind == "grid":
        size = head.n_rows or len(frame), len(head.columns) - shape.labelled
        first, second = likely_ends(head.columns)
        if_edges = (
            f"If each row is an edge between {first} and {second}, "
            f"{request.advice.ends.format(first, second)}."
        )
        if size[0] != size[1]:
            raise not_square(size, if_edges)
        raise ValueError(
            "The DataFrame is square, but its index differs from its columns. Make "
            "them equal for an adjacency matrix, or use from_biadjacency for two "
            f"kinds of nodes. {if_edges}"
        )
    columns = frame_columns(frame, head, request)
    if weight is not None and request.weight is None:
        others = [c for i, c in enumerate(frame.columns.tolist()) if i not in columns]
        warn_of_absent_weight(weight, others)
    return columns


def _from_square(frame: pd.DataFrame, weight: Hashable, signed: bool) -> Graph:
    names = names_of(frame.index)
    return from_matrix(matrix_values(frame), weight, names, signed=signed)


def _warn_of_possible_edges(frame: pd.DataFrame) -> None:
    """Warn of two or three unnamed edges, which pandas labels as it does a matrix."""
    if len(frame) not in (2, 3) or not frame.columns.equals(pd.RangeIndex(len(frame))):
        return
    cells = frame.reindex(frame.columns).to_numpy()
    if len(set(cells.diagonal().tolist())) > 1:
        warn(
            "The DataFrame was taken as an adjacency matrix; if it is one, pass its "
            "to_numpy(). If its first two columns are the ends of edges, "
            f"{advice_for_tables().ends.format(0, 1)}."
        )


def report_lost_row(
    head: Head, labels: tuple[Any, Any], names: np.ndarray, request: Request
) -> None:
    """Report signs that ``read_csv`` took the first edge for the header."""
    if usual_ends(head.names) or not all(isinstance(label, str) for label in labels):
        return
    if any(column.in_index for column in head.columns):
        return
    numbers = all(map(is_number, labels)) and head.columns[0].numeric
    last = head.names[-1]
    weighted = not head.unnamed and (is_number(last) or last.startswith("{"))
    recur = not set(labels).isdisjoint(names[:MAX_COMPARED_IDS].tolist())
    if numbers or (weighted and last != "0") or recur:
        request.doubts.append(
            f"the column names {labels[0]!r} and {labels[1]!r} look like nodes. If "
            "they are the first edge, read the table with header=None; otherwise "
            f"{request.advice.ends.format(*map(repr, labels))}."
        )
