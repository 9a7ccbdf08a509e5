"""``from_biadjacency``: links between two kinds of nodes, as a two-sided graph."""

from typing import Any

import numpy as np

from skcommunity._adapters.adapt import is_matrix, is_table
from skcommunity._adapters.described_graph import DescribedGraph
from skcommunity._adapters.edge_list import EdgeList, link, with_two_sides
from skcommunity._adapters.from_matrix import entries_of
from skcommunity._adapters.from_pandas import reporting
from skcommunity._adapters.sides import name_sides, side_attribute
from skcommunity._adapters.tables.frames import (
    frame_columns,
    matrix_values,
    names_of,
    split_labels,
)
from skcommunity._adapters.tables.request import Request, advice_for_tables
from skcommunity._adapters.tables.shape import find_shape
from skcommunity._adapters.tables.table import Table, as_table

_ADVICE = advice_for_tables(bipartite=True)._replace(
    weight="use from_edges(table, weight={0}, bipartite=True), or drop the column"
)


def from_biadjacency(data: Any) -> DescribedGraph:
    """Make a two-sided graph, such as one of people and the events they attend.

    Each link is an arc from its row to its column, so that the modularity
    methods maximise Barber's modularity, and a community holds both kinds of
    nodes. Equal ids on the two sides are different nodes.

    Parameters
    ----------
    data : sparse or dense matrix, or table of any library
        A matrix with a row for each node of one side and a column for each of
        the other, or a table of (row, column) or (row, column, weight). It is
        not modified.

    Returns
    -------
    graph : graph
        What every ``fit`` takes, as from :func:`read_graph`. Its ``nodes`` are
        pairs ``(side, id)``, the rows first. A side is the name of the table's
        column or of the frame's axis, or else "row" or "column".

    Examples
    --------
    >>> import pandas as pd
    >>> from skcommunity import Leiden, from_biadjacency
    >>> seen = pd.DataFrame({"user": [1, 1, 2], "film": [1, 2, 3]})
    >>> model = Leiden(random_state=0).fit(from_biadjacency(seen))
    >>> sorted(model.communities_[0])
    [('film', 1), ('film', 2), ('user', 1)]
    """
    if is_table(data):
        return _from_table(as_table(data))
    if not is_matrix(data):
        raise TypeError(
            f"Expected a matrix or a table in memory; got {type(data).__name__}. To "
            "load a file, use read_graph with bipartite=True."
        )
    return _from_matrix(data, (None, None), (None, None))


def _from_table(table: Table) -> DescribedGraph:
    head, request = table.head, Request(bipartite=True, advice=_ADVICE)
    shape = find_shape(head, request)
    if shape.kind == "edges" and table.labels.name is None:
        return _from_rows(table, request)

    frame = split_labels(table.whole(), head, shape)
    if not (frame.index.is_unique and frame.columns.is_unique):
        raise ValueError("The DataFrame names a row or a column more than once.")
    ids = names_of(frame.index), names_of(frame.columns)
    sides = frame.index.name, frame.columns.name
    return _from_matrix(matrix_values(frame), ids, sides)


def _from_matrix(
    matrix: Any, ids: tuple[Any, Any], sides: tuple[Any, Any]
) -> DescribedGraph:
    shape, rows, columns, weights = entries_of(matrix, ids)
    row_ids, column_ids = map(np.arange, shape) if ids[0] is None else ids
    names = name_sides(row_ids, column_ids, sides)
    edges = EdgeList(names, rows, columns + shape[0], weights, n_rows=shape[0])
    return _described(edges, "matrix", [])


def _from_rows(table: Table, request: Request) -> DescribedGraph:
    head = table.head
    with reporting(request):
        columns = frame_columns(table.first_rows, head, request)
        edges, _ = table.edges(columns, request, request.notes)
        if head.unnamed and all(column.numeric for column in head.data):
            request.doubts.append(
                "the DataFrame was taken as a table of edges. If it is a matrix, pass "
                f"its to_numpy(); otherwise {_ADVICE.ends.format(0, 1)}."
            )
    return _described(with_two_sides(edges), "table", request.notes)


def _described(edges: EdgeList, format: str, notes: list[str]) -> DescribedGraph:
    # Whether weights may be negative is for the estimator to say.
    graph = link(edges, True, signed=True)
    sides = side_attribute(edges.n_rows, graph.n_nodes)
    return DescribedGraph._of(graph, format, edges.weight, notes, sides)
