"""Say how to make a graph of the things that people pass in place of one."""

import os
from collections.abc import Iterable, Mapping
from numbers import Number
from typing import Any

import numpy as np

from skcommunity._adapters.doubts import warn

_FROM_EDGES = (
    "Make a graph of pairs with networkx.Graph(edges), or of weighted triples with "
    "from_edges(edges)."
)


def not_a_graph(value: Any) -> TypeError:
    """Return the error for a value that no adapter takes."""
    library = type(value).__module__.partition(".")[0]
    if library in ("networkx", "igraph"):
        advice = "Pass the graph itself: G, not G.edges or another part of it."
    elif isinstance(value, Mapping):
        advice = "Make a graph of each node's neighbours with networkx.Graph(mapping)."
    elif isinstance(value, Iterable) and not is_file(value):
        advice = _FROM_EDGES
    else:
        advice = "To load a file, use read_graph."
    return TypeError(
        "Expected a networkx or igraph graph, an adjacency matrix or a table "
        f"of edges; got {type(value).__name__}. {advice}"
    )


def check_not_edges(rows: Any) -> None:
    """Refuse edges that numpy would take for the rows of a matrix."""
    if getattr(getattr(rows, "index", None), "nlevels", 1) == 2:
        raise ValueError(
            "A Series is no graph. If it holds a weight for each pair of nodes, pass "
            "its to_frame('weight')."
        )
    elif _are_short_rows(rows):
        numbers = all(isinstance(cell, Number | np.bool_) for cell in rows[0])
        tuples = isinstance(rows, list) and isinstance(rows[0], tuple)
        if len(rows) != len(rows[0]):
            if tuples or isinstance(rows[0][0], str):
                raise ValueError(
                    f"An adjacency matrix must be square, but these {len(rows):,} rows "
                    f"look like edges. {_FROM_EDGES}"
                )
        elif tuples and not numbers:
            raise ValueError(f"These rows look like edges. {_FROM_EDGES}")
        elif tuples and len({row[i] for i, row in enumerate(rows)}) > 1:
            warn(
                "The tuples were taken as the rows of an adjacency matrix; if they "
                f"are, pass numpy.array(rows). They may be edges. {_FROM_EDGES}"
            )


def is_file(value: Any) -> bool:
    """Return whether a value is a path or an open file."""
    return isinstance(value, str | bytes | os.PathLike) or hasattr(value, "read")


def _are_short_rows(rows: Any) -> bool:
    if not (isinstance(rows, list | tuple) and rows):
        return False
    if not all(isinstance(row, list | tuple) for row in rows):
        return False
    return set(map(len, rows)) in ({2}, {3})
