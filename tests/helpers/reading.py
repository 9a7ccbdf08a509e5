"""Helpers that the tests of the readers share."""

import io
import warnings
from types import SimpleNamespace

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from skcommunity import read_graph
from skcommunity._adapters import as_graph
from skcommunity._adapters.from_networkx import to_networkx


def to_arrow(frame, text=None):
    """Return a frame as an Arrow table, with any text in the given type."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    for i, field in enumerate(table.schema):
        if text is not None and field.type in (pa.string(), pa.large_string()):
            table = table.set_column(i, field.name, table[i].cast(text))
    return table


LIBRARIES = {
    "pandas": lambda frame: frame,
    "polars": lambda frame: pl.from_arrow(to_arrow(frame)),
    "lazy polars": lambda frame: pl.from_arrow(to_arrow(frame)).lazy(),
    "pyarrow": to_arrow,
    "duckdb": lambda frame: duckdb.from_arrow(to_arrow(frame)),
}
in_every_library = pytest.mark.parametrize("convert", LIBRARIES.values(), ids=LIBRARIES)


def read(content, name="graph.txt", **options):
    """Read from memory, with the view of the bytes that a file on disk gives."""
    view = memoryview(content.encode() if isinstance(content, str) else content)
    return read_graph(SimpleNamespace(name=name, read=lambda: view), **options)


def links(graph):
    """Return the weight of each link of ours or networkx's, by its ends as text."""
    graph = graph.to_networkx() if hasattr(graph, "to_networkx") else graph
    ends = tuple if graph.is_directed() else lambda pair: tuple(sorted(pair))
    edges = graph.edges(data="weight", default=1)
    return {ends([str(u), str(v)]): weight for u, v, weight in edges}


def edges_of(graph, **options):
    """Return the :func:`links` of anything that ``fit`` takes."""
    return links(to_networkx(as_graph(graph, **options)))


def outcome(load):
    """Return the links, or None for a ValueError, and all that was said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            return edges_of(load()), [str(warning.message) for warning in caught]
        except ValueError as error:
            return None, [str(error)]


def saved(write, *args, **options):
    """Return the bytes that ``write`` puts into the stream that it gets last."""
    stream = io.BytesIO()
    write(*args, stream, **options)
    return stream.getvalue()


def triangles(*columns, nodes="abcdef"):
    """Return a table of two triangles and a bridge; a third column counts 1 to 7."""
    pairs = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)]
    rows = [(nodes[u], nodes[v], i) for i, (u, v) in enumerate(pairs, 1)]
    return pd.DataFrame([row[: len(columns)] for row in rows], columns=list(columns))


def links_in(table):
    """Return the :func:`links` of a table whose columns are in the plain order."""
    rows = table.itertuples(index=False)
    return {tuple(sorted([str(u), str(v)])): (*rest, 1)[0] for u, v, *rest in rows}
