"""``from_edges``: a table of edges, with the user's word for what its columns mean."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.adapt import is_dask_frame, is_table
from skcommunity._adapters.described_graph import DescribedGraph
from skcommunity._adapters.doubts import listed
from skcommunity._adapters.edge_list import (
    EdgeList,
    link_groups,
    link_once,
    sort_by_name,
    with_two_sides,
)
from skcommunity._adapters.from_pandas import report_lost_row, reporting
from skcommunity._adapters.mistakes import is_file
from skcommunity._adapters.sides import side_attribute
from skcommunity._adapters.tables.columns import Columns
from skcommunity._adapters.tables.ends import likely_ends
from skcommunity._adapters.tables.frames import find_label, frame_columns
from skcommunity._adapters.tables.periods import group_rows, is_period
from skcommunity._adapters.tables.request import FOR_FROM_EDGES, Request
from skcommunity._adapters.tables.shape import find_shape
from skcommunity._adapters.tables.table import Table, as_table
from skcommunity._graph import Graph
from skcommunity._graph.weights import as_weights
from skcommunity._runtime.parameters import BOOLEAN, Rule, check_parameters, optional

_COLUMN = Rule(lambda value: isinstance(value, Hashable), "a column's name or position")
_RULES = {
    **dict.fromkeys(("source", "target", "weight", "layer", "time"), _COLUMN),
    **dict.fromkeys(("directed", "bipartite", "sort_nodes"), BOOLEAN),
    "every": optional(Rule(is_period, "a period such as '1h', or a positive number")),
}


def from_edges(
    table: Any,
    *,
    source: Hashable = None,
    target: Hashable = None,
    weight: Hashable = "auto",
    directed: bool = False,
    bipartite: bool = False,
    sort_nodes: bool = False,
    layer: Hashable = None,
    time: Hashable = None,
    every: Any = None,
) -> Any:
    """Make a graph of a table with an edge in each row, or a graph for each period.

    Repeated edges add their weights. As in :func:`read_graph`, an undirected table
    that lists every edge both ways does not double them, unless it is split by
    ``layer`` or ``time``.

    Parameters
    ----------
    table : table
        A table of pandas, polars (eager or lazy), pyarrow, DuckDB or another library
        that narwhals or the Arrow C stream serves; or rows, or a dict of columns.
        It is not modified.
    source, target : column or None, default=None
        The names, or positions from 0, of the columns that hold the two ends. By
        default they are found as in ``fit``.
    weight : column or None, default="auto"
        The column of weights; ``None`` ignores them. "auto" takes the one called
        weight or value, or the third of columns that have no names.
    directed : bool, default=False
        Whether each row is an arc from its source to its target.
    bipartite : bool, default=False
        Whether the two ends are two kinds of nodes. The graph is then two-sided,
        as from :func:`from_biadjacency`.
    sort_nodes : bool, default=False
        Whether to sort the nodes by name, so that the order of the rows has no
        effect on a fit. Otherwise they come as they first appear.
    layer : column or None, default=None
        Make a graph for each value of this column.
    time : column or None, default=None
        Make a graph for each period of ``every``, or without it for each value.
        Times are timestamps, dates, ISO 8601 text, durations or plain numbers.
    every : str, timedelta, number or None, default=None
        The length of a period: "15min", "1h", "1D", "1W", "1mo", "1Q", "1Y" and the
        like, or a number if the times are. Periods count from the first day's
        midnight in the column's time zone, weeks from Monday, and numbers from 0.

    Returns
    -------
    graph : graph, or dict of graphs
        What every ``fit`` takes, as from :func:`read_graph`. With ``layer`` or
        ``time``, a dict in ascending order of its keys: the layers, or the start of
        each period from the first to the last, empty ones included. All its graphs
        have the same ``nodes``, some of which may have no edges in one of them.

    Examples
    --------
    >>> from skcommunity import from_edges
    >>> calls = {"who": ["b", "a", "c"], "whom": ["a", "c", "b"], "day": [1, 2, 21]}
    >>> from_edges(calls, source="who", target="whom", weight=None, directed=True)
    <directed graph with 3 nodes and 3 edges>
    >>> weeks = from_edges(calls, source="who", target="whom", time="day", every=7)
    >>> {start: graph.n_edges for start, graph in weeks.items()}
    {0: 2, 7: 0, 14: 0, 21: 1}
    """
    options = {name: value for name, value in locals().items() if name in _RULES}
    check_parameters("from_edges", options, _RULES)
    if (source is None) != (target is None):
        raise ValueError("source and target must be given together.")
    if layer is not None and time is not None:
        raise ValueError("layer and time cannot go together. Pass one of them.")
    if every is not None and time is None:
        raise ValueError("every needs time, the column that holds each edge's time.")

    table = _as_table(table)
    request = Request(
        directed=directed or None, bipartite=bipartite, advice=FOR_FROM_EDGES
    )
    with reporting(request):
        splits = [_position(table, c) for c in (layer, time) if c is not None]
        columns = _choose_columns(table, (source, target, weight), splits, request)
        edges, others = table.edges(columns, request, request.notes, splits)
        if source is None:
            report_lost_row(table.head, edges.sides, edges.names, request)
        groups = group_rows(others[0], every) if splits else None

    edges = _with_checked_weights(edges)
    if bipartite:
        edges = with_two_sides(edges)
    rows: Any = slice(None)
    if sort_nodes:
        edges, _, rows = sort_by_name(edges)
    sides = side_attribute(edges.n_rows, len(edges.names))
    directed = bool(directed or bipartite)

    def described(graph: Graph) -> DescribedGraph:
        return DescribedGraph._of(graph, "table", edges.weight, [*request.notes], sides)

    # Whether weights may be negative is for the estimator to say.
    if groups is None:
        return described(link_once(edges, directed, request.notes, signed=True))
    graphs = link_groups(edges, groups[0][rows], directed)
    return dict(zip(groups[1], map(described, graphs), strict=True))


def _as_table(data: Any) -> Table:
    if is_dask_frame(data):
        raise TypeError(
            "from_edges needs the rows in memory. Pass the compute() of it."
        )
    if is_table(data):
        return as_table(data)
    if is_file(data) or not isinstance(data, Iterable):
        raise TypeError(
            f"Expected a table of edges; got {type(data).__name__}. To load a file, "
            "use read_graph."
        )
    return Table(pd.DataFrame(data if isinstance(data, dict | np.ndarray) else [*data]))


def _position(table: Table, wanted: Any) -> int:
    """Return where a column is; the levels of an index stand before column 0."""
    levels = [f"level_{i}" if n is None else n for i, n in enumerate(table.levels)]
    labels = pd.Index([*table.labels, *levels], object, tupleize_cols=False)
    if (found := find_label(labels, wanted)) is not None:
        if table.labels.tolist().count(labels[found]) > 1:
            raise ValueError(f"the table repeats the column {wanted!r}.")
        return found if found < len(table.labels) else found - len(labels)
    is_position = isinstance(wanted, Integral) and not isinstance(wanted, bool)
    if is_position and wanted in (positions := range(len(table.labels))):
        return positions.index(wanted)
    raise ValueError(
        f"there is no column {wanted!r}; the columns are [{listed(table.labels)}]."
    )


def _choose_columns(
    table: Table, wanted: tuple[Any, Any, Any], splits: list[int], request: Request
) -> Columns:
    """Look at the first rows only if something is left to the rules."""
    source, target, weight = (
        c if c is None or (i == 2 and c == "auto") else _position(table, c)
        for i, c in enumerate(wanted)
    )
    stated = [p for p in (source, target, weight, *splits) if isinstance(p, int)]
    if len(set(stated)) < len(stated):
        raise ValueError(
            "source, target, weight and layer or time must be different columns."
        )
    if source is not None and weight != "auto":
        return Columns(source, target, weight)

    head = table.head
    n_levels = len(head.columns) - len(table.labels)
    if min(stated, default=0) < -n_levels:
        raise ValueError("the index only numbers the rows. Pass the reset_index().")
    spoken_for = tuple(position + n_levels for position in splits)
    request = replace(
        request, source=source, target=target, weight=weight, spoken_for=spoken_for
    )
    if not (head.unnamed or splits) and find_shape(head, request).kind != "edges":
        first, second = likely_ends(head.columns)
        raise ValueError(
            "the table looks like a matrix, which fit or from_biadjacency takes, or "
            f"like rows of features. If each row is an edge between {first} and "
            f"{second}, {request.advice.ends.format(first, second)}."
        )
    return frame_columns(table.first_rows, head, request)


def _with_checked_weights(edges: EdgeList) -> EdgeList:
    if edges.weights is None:
        return edges
    names, sources, targets = edges[:3]
    weights = as_weights(
        edges.weights, lambda e: (names[sources[e]], names[targets[e]]), signed=True
    )
    return edges._replace(weights=np.broadcast_to(weights, sources.shape))
