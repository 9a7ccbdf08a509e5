"""``read_graph``: from a file's bytes to a graph."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeVar

import numpy as np

from skcommunity._adapters.doubts import warn
from skcommunity._graph import Graph
from skcommunity._io.detect import (
    BINARY_FORMATS,
    READERS,
    ROWS_OF_CELLS,
    binary_format,
    read_as,
    text_format,
)
from skcommunity._io.file_graph import FileGraph, build_graph, build_split_graph
from skcommunity._io.reading import Listing, Reading
from skcommunity._io.tables.parts import Parts, find_parts
from skcommunity._io.text import Text, as_utf8
from skcommunity._io.unpack import unpack
from skcommunity._runtime import Threads
from skcommunity._runtime.parameters import (
    BOOLEAN,
    Rule,
    check_parameters,
    either,
    integer,
    one_of,
    optional,
)

Built = TypeVar("Built")

_MAX_THREADS = 4  # Beyond this, the steps that run on one thread set the pace.
_MIN_SHARED_BYTES = 1 << 19

_TEXT = Rule(lambda value: isinstance(value, str), "a string")
_COLUMN = optional(either(_TEXT, integer(0)))
_RULES = {
    "format": optional(one_of(*READERS)),
    "directed": optional(BOOLEAN),
    "bipartite": BOOLEAN,
    "signed": BOOLEAN,
    "sort_nodes": BOOLEAN,
    "source": _COLUMN,
    "target": _COLUMN,
    "weight": _COLUMN,
    "node_name": optional(_TEXT),
    "delimiter": optional(
        Rule(
            lambda value: value in {chr(c) for c in range(1, 128)} - set('"\r\n'),
            "one ASCII character",
        )
    ),
    "header": optional(BOOLEAN),
    "skip_rows": integer(0),
    "comment": optional(
        Rule(lambda value: isinstance(value, str) and value.isascii(), "ASCII text")
    ),
    "decimal": optional(one_of(".", ",")),
    "encoding": optional(_TEXT),
}
_FORMATS_THAT_TAKE = {
    "source": ("table", "parquet", "excel"),
    "node_name": ("gml", "graphml", "gexf", "pajek", "json"),
    "decimal": ("table", "matrix", "excel"),
    "bipartite": (*ROWS_OF_CELLS, "parquet", "mtx", "pajek"),
    **dict.fromkeys(("delimiter", "header", "skip_rows", "comment"), ROWS_OF_CELLS),
}


def read_graph(
    path: str | os.PathLike[str] | IO[Any],
    *,
    format: str | None = None,
    directed: bool | None = None,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = "auto",
    node_name: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    skip_rows: int = 0,
    comment: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    bipartite: bool = False,
    signed: bool = False,
    sort_nodes: bool = False,
) -> FileGraph:
    r"""Read a graph from a file, working out its format and layout.

    Node ids stay as written: they are integers if all of them print as such,
    and otherwise strings. Repeated edges add their weights, but a file that
    lists every edge both ways does not double them.

    Parameters
    ----------
    path : str, path or open file
        A table of edges or an adjacency matrix (CSV, TSV, whitespace, .xlsx, or
        Parquet, also as a folder or a glob pattern), an adjacency list, or a SIF,
        Matrix Market, METIS, DIMACS, GML, GraphML, GEXF, Pajek or node-link JSON
        file; plain, gzip, bzip2 or xz.
    format : str or None, default=None
        "table", "matrix", "adjlist", "sif", "parquet", "excel", "mtx", "metis",
        "dimacs", "gml", "graphml", "gexf", "pajek" or "json".
    directed : bool or None, default=None
        Whether edges have a direction. By default the file decides, and a
        table that does not say is undirected.
    source, target : str, int or None, default=None
        The names, or positions from 0, of the columns that hold the two ends.
    weight : str, int or None, default="auto"
        The column or edge attribute that holds weights; ``None`` ignores them.
        "auto" takes the one called weight or value, or the third column of a
        table that has no header.
    node_name : str or None, default=None
        The node attribute that names the nodes, or "id". By default GML, GEXF
        and Pajek nodes go by their labels if these are all different.
    delimiter : str or None, default=None
        The character between columns; " " stands for any run of spaces and tabs.
    header : bool or None, default=None
        Whether the table's first row names its columns.
    skip_rows : int, default=0
        The number of lines to pass over at the top of a table.
    comment : str or None, default=None
        The characters that start a comment line in a table; "" for none. By
        default ``#`` and ``%`` do, unless they begin a node's name.
    decimal : {".", ","} or None, default=None
        The decimal mark of a table's weights. The other one separates thousands.
    encoding : str or None, default=None
        By default the one that the file marks or declares, else UTF-8, else,
        with a warning, Windows-1252.
    bipartite : bool, default=False
        Whether the two ends, or a matrix's rows and columns, are two kinds of
        nodes. The graph is then two-sided, as from :func:`from_biadjacency`.
    signed : bool, default=False
        Whether weights may be negative, as ``Leiden(signed=True)`` takes them.
    sort_nodes : bool, default=False
        Whether to sort the nodes by name, so that the order of the file's rows has
        no effect on a fit.

    Returns
    -------
    graph : graph
        What every ``fit`` takes. It has ``nodes``, ``n_nodes``, ``n_edges``,
        ``directed``, ``node_attributes`` (a DataFrame) and ``to_networkx()``;
        ``format``, ``weight`` and ``notes`` say what was read.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or past a limit. The message names the
        line, the cause and any option that settles it.

    Examples
    --------
    >>> import io
    >>> from skcommunity import read_graph
    >>> table = "Source;Target;Weight\n007;NA;1,5\nNA;Q;2"
    >>> graph = read_graph(io.StringIO(table))
    >>> graph
    <undirected graph with 3 nodes and 2 edges>
    >>> list(graph.to_networkx().edges(data="weight"))
    [('007', 'NA', 1.5), ('NA', 'Q', 2.0)]
    """
    options: dict[str, Any] = {
        "source": source,
        "target": target,
        "weight": weight,
        "node_name": node_name,
        "delimiter": delimiter,
        "header": header,
        "skip_rows": skip_rows,
        "comment": comment,
        "decimal": decimal,
        "directed": directed,
        "bipartite": bipartite,
        "signed": signed,
        "sort_nodes": sort_nodes,
    }
    return _read_file(path, build_graph, format, encoding, **options)


def read_split_graph(
    path: Any, split: str | int, every: Any, **options: Any
) -> tuple[FileGraph, dict[Any, Graph]]:
    """Read a table's graph, and one for each value or period in a column."""
    return _read_file(path, partial(build_split_graph, every), split=split, **options)


def _read_file(
    path: Any,
    build: Callable[[Listing, str, Reading], Built],
    format: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Built:
    others = {"format": format, "encoding": encoding}
    check_parameters("read_graph", options | others, _RULES)
    if (options.get("source") is None) != (options.get("target") is None):
        raise ValueError("source and target must be given together.")
    if options.get("bipartite") and options.get("directed") not in (None, True):
        raise ValueError(
            "bipartite=True gives arcs from one side to the other, so it cannot go "
            "with directed=False."
        )

    name, data = _load(path)
    if isinstance(data, str):
        data, encoding = data.encode(), "utf-8"
    with Threads(_count_threads(data)) as threads:
        reading = Reading(**options, threads=threads)
        try:
            found, data = _recognise(data, name, format, encoding, reading)
            listing = _read(data, found, format or found, reading)
            del data  # Building the graph needs the memory.
            if len(listing.names) == 0:
                raise ValueError("the file holds no nodes or edges.")
            graph = build(listing, found, reading)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    for doubt in reading.doubts:
        warn(f"{name}: {doubt}")
    return graph


def _load(path: Any) -> tuple[str, Text | str | Parts]:
    if hasattr(path, "read"):
        return str(getattr(path, "name", "<stream>")), path.read()
    place = Path(os.fsdecode(os.path.expanduser(path)))
    if parts := find_parts(place):
        return os.fsdecode(path), parts
    with open(os.path.expanduser(path), "rb") as file:
        # numpy asks for huge pages, which fill three times as fast as bytes do.
        room = np.empty(os.fstat(file.fileno()).st_size, np.uint8).data
        content = room[: file.readinto(room)].toreadonly()
        rest = file.read()  # A pipe has no size.
    return os.fsdecode(path), b"".join([content, rest]) if rest else content


def _count_threads(data: Text | Parts) -> int:
    if not isinstance(data, Parts) and len(data) < _MIN_SHARED_BYTES:
        return 1
    from joblib import cpu_count  # It takes longer to load than a small file to read.

    return min(cpu_count(), _MAX_THREADS)


def _recognise(
    data: Text | Parts,
    name: str,
    format: str | None,
    encoding: str | None,
    reading: Reading,
) -> tuple[str, Text | Parts]:
    """Return the format, and the content as its reader takes it."""
    if isinstance(data, Parts):
        found: str | None = "parquet"
    else:
        data = unpack(data)
        found = format if format in BINARY_FORMATS else binary_format(data)
        if found is None:
            data = as_utf8(data, encoding, reading)
            found = format or text_format(data, name)
    allowed = ROWS_OF_CELLS if found == "excel" else (found,)
    if found is None or format not in (None, *allowed):
        raise ValueError(f"this is not {format} text. Pass format={found!r}.")
    return found, data


def _read(data: Any, found: str, wanted: str, reading: Reading) -> Listing:
    """Run the reader, which gets a workbook's sheet as text."""
    _check_options_apply(wanted, reading)
    if found != "excel":
        return read_as(wanted, data, reading)
    from skcommunity._io.tables.workbook import sheet_as_text

    return read_as(wanted, *sheet_as_text(bytes(data), reading))._replace(format=None)


def _check_options_apply(format: str, reading: Reading) -> None:
    if reading.split is not None and format not in _FORMATS_THAT_TAKE["source"]:
        raise ValueError(f"layers and times are columns, which {format} files lack.")
    for option, formats in _FORMATS_THAT_TAKE.items():
        given = getattr(reading, option) != getattr(Reading, option)
        if given and format not in formats:
            raise ValueError(f"the option {option} does not apply to {format} files.")
    unnamed = format in ("adjlist", "sif", "mtx", "metis", "dimacs", "pajek")
    if unnamed and reading.weight not in (None, "auto", "weight"):
        raise ValueError(f"{format} files have no named weights to choose among.")
