"""Tables of edges as text, with the conventions of Gephi, KONECT and networkx."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.columns import Columns, direction_column, find_column
from skcommunity._adapters.tables.head import Head
from skcommunity._adapters.tables.ids import renumber
from skcommunity._adapters.tables.names import plain
from skcommunity._adapters.tables.shape import find_shape
from skcommunity._io.names import as_names
from skcommunity._io.reading import Listing, Reading, describe_grid, line_error
from skcommunity._io.tables.checks import (
    TextIds,
    report_line_of_counts,
    report_numbered_header,
)
from skcommunity._io.tables.header import Top, find_top
from skcommunity._io.tables.layout import Layout, find_layout, top_error
from skcommunity._io.tables.matrix import read_matrix_rows
from skcommunity._io.tables.python_values import as_plain_cells
from skcommunity._io.tables.sample import take_sample
from skcommunity._io.tables.scan import scan_body
from skcommunity._io.text import Text, line_at

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+\w+")


def read_table(text: Text, reading: Reading) -> Listing:
    """Read one edge from each row, unless the rows are those of a matrix."""
    if text[-1:] not in (b"\r", b"\n"):
        text = b"".join([text, b"\n"])
    text, reading, attribute = as_plain_cells(text, reading)
    if len(text) < 8:  # The scan reads whole words.
        text = b"".join([text, b"\n" * 8])
    sample = take_sample(text, reading)
    konect = _KONECT.fullmatch(sample.comments[0]) if sample.comments else None
    if konect and reading.source is None:
        reading = replace(reading, source=0, target=1)

    top = find_top(text, sample, reading)
    if reading.split is not None:
        return _read_split_edges(text, top, sample.delimiter, reading)
    shape = find_shape(top.head, reading)
    if shape.kind == "grid" and not reading.bipartite:
        raise top_error(text, top, describe_grid(top.head, reading.advice))
    if shape.kind != "edges":
        return read_matrix_rows(text, top, sample.delimiter, shape.labelled, reading)

    layout = find_layout(text, top, sample.delimiter, reading)
    listing = _read_edges(text, layout, reading)
    listing = listing._replace(weight=attribute or listing.weight)
    if reading.bipartite:
        return listing
    if konect is None:
        return _follow_type_column(listing, text, top.head, layout, reading)
    if konect[1] == "bip":
        return _separate_sides(listing, reading)
    return listing._replace(directed=konect[1] == "asym")


def _read_split_edges(
    text: Text, top: Top, delimiter: str, reading: Reading
) -> Listing:
    import pandas as pd  # A small table is otherwise read without it.

    column = find_column(reading.split, top.head)
    reading = replace(reading, spoken_for=(column.position,))
    layout = find_layout(text, top, delimiter, reading)
    if column.position in layout.columns:
        raise ValueError("the layers or times cannot also be the ends or the weights.")
    listing = _read_edges(text, layout, reading)
    only_one = layout._replace(columns=Columns(column.position, column.position, None))
    cells = scan_body(text, only_one, replace(reading, notes=[]))
    if len(cells.sources) != len(listing.sources):
        raise ValueError(
            f"some rows lack their ends, or a value for {shown(reading.split)}. Fill "
            "them, or drop such rows."
        )
    values = pd.Series(as_names(cells.ids), name=reading.split)
    with suppress(ValueError):
        values = pd.to_numeric(values) if column.numeric else values
    return listing._replace(split=values.take(cells.sources))


def _read_edges(text: Text, layout: Layout, reading: Reading) -> Listing:
    body = scan_body(text, layout, reading)
    names, sources, targets = as_names(body.ids), body.sources, body.targets
    report_numbered_header(body, layout, reading)
    if names.dtype != object:
        report_line_of_counts(text, body, names, layout, reading)
    else:
        TextIds(text, body, names).check(layout, reading)
        if b'"' in body.ids:  # a"b and "a""b" are one id, written in two ways.
            numbers, names = renumber(names)
            sources, targets = numbers[sources], numbers[targets]
    source, target, weight = (
        i if i is None or layout.names is None else layout.names[i]
        for i in layout.columns
    )
    return Listing(
        names, sources, targets, body.weights, weight, sides=(source, target)
    )


def _follow_type_column(
    listing: Listing, text: Text, head: Head, layout: Layout, reading: Reading
) -> Listing:
    """Give the edges the direction that Gephi's Type column states."""
    column = direction_column(head)
    if column is None or column.position in layout.columns or "" in column.cells:
        return listing
    only_types = Columns(column.position, column.position, None)
    types = scan_body(text, layout._replace(columns=only_types), reading)
    words = [plain(word) for word in as_names(types.ids)]
    for word, position in zip(words, types.positions, strict=True):
        if word not in ("directed", "undirected"):
            raise line_error(
                line_at(text, position),
                f"the type {shown(word)} is neither Directed nor Undirected.",
            )
    return listing.with_arrows((np.array(words) == "directed")[types.sources], reading)


def _separate_sides(listing: Listing, reading: Reading) -> Listing:
    """Tell apart the two sides of a KONECT graph, which both count from 1."""
    reading.notes.append("the graph is bipartite, so ids got the prefix L or R")
    left = 2 * listing.sources.astype(np.int64)
    right = 2 * listing.targets.astype(np.int64) + 1
    ends, nodes = renumber(np.column_stack([left, right]).ravel())
    names = [f"{'LR'[node % 2]}{listing.names[node // 2]}" for node in nodes.tolist()]
    return listing._replace(
        names=as_names(names), sources=ends[::2], targets=ends[1::2]
    )
