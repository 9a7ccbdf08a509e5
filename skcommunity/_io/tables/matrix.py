"""Adjacency matrices as text, with or without labels for rows and columns."""

from dataclasses import replace

import numpy as np

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.head import is_number
from skcommunity._adapters.tables.shape import find_shape, order_of_columns
from skcommunity._io.names import as_names
from skcommunity._io.reading import Listing, Reading, describe_oblong, line_error
from skcommunity._io.tables.header import Top, find_top
from skcommunity._io.tables.layout import find_decimal
from skcommunity._io.tables.sample import (
    Line,
    Row,
    all_rows,
    first_lines,
    lines_from,
    split,
    take_sample,
)
from skcommunity._io.text import Text, line_at
from skcommunity._io.weights import parse_weight

_PLAIN_CELLS = {"": "0", "False": "0", "True": "1", "FALSE": "0", "TRUE": "1"}


def read_matrix(text: Text, reading: Reading) -> Listing:
    """Read a table that the user says is a matrix, whatever it looks like."""
    sample = take_sample(text, reading)
    if reading.header is None and sample.rows:
        last = sample.rows[0].cells[-1]
        if not (is_number(last) or last in _PLAIN_CELLS):
            reading = replace(reading, header=True)
    top = find_top(text, sample, reading)
    first, width = top.head.columns[0], len(top.head.columns)
    labelled = find_shape(top.head, reading).labelled or not first.measures
    one_more = not reading.bipartite and top.head.n_rows == width - 1 and first.distinct
    labelled = labelled or first.in_index or one_more
    return read_matrix_rows(text, top, sample.delimiter, labelled, reading)


def read_matrix_rows(
    text: Text, top: Top, delimiter: str, labelled: bool, reading: Reading
) -> Listing:
    """Read a row at a time, keeping only the cells that are not 0 or empty."""
    if reading.weight not in (None, "auto", "weight"):
        raise ValueError("a matrix has no named weights to choose among.")
    first_cells = ((r.start, cell) for r in top.rows for cell in r.cells[labelled:])
    decimal = find_decimal(text, first_cells, delimiter, reading)
    width = len(top.head.columns)
    labels, columns, values = [], [], []
    for row in all_rows(text, lines_from(text, top.rows[0].start, reading), delimiter):
        if not len(row.cells) <= width <= row.width:
            raise line_error(
                line_at(text, row.start),
                f"this row of the matrix has {row.width} cells, not {width}.",
            )
        numbers = _numbers(text, row, labelled, decimal, reading)
        labels.append(row.cells[0])
        columns.append(np.flatnonzero(numbers))
        values.append(numbers[columns[-1]])

    sources = np.repeat(np.arange(len(labels)), list(map(len, columns)))
    weights = None if reading.weight is None else np.concatenate(values)
    weight = None if weights is None else "value"
    listing = Listing(
        np.empty(0), sources, np.concatenate(columns), weights, weight, None
    )
    if top.names is None and not labelled and reading.comment is None:
        _report_names_in_comment(text, delimiter, width, reading)
    header = top.names and top.names[labelled:]
    axes = labels if labelled else len(labels), header or width - labelled
    named = _as_two_sided if reading.bipartite else _as_square
    corner = top.names[0] if top.names and labelled else None
    return named(listing, *axes)._replace(format="matrix", sides=(corner, None))


def _report_names_in_comment(
    text: Text, delimiter: str, width: int, reading: Reading
) -> None:
    for comment in first_lines(text, reading)[0][-1:] if delimiter != " " else []:
        if any(row.width == width for row in split([Line(0, comment)], delimiter)):
            reading.doubts.append(
                f"{shown(comment)} was skipped as a comment. Pass comment='' if it "
                f"names the nodes, or comment={comment[0]!r} if it does not."
            )


def _numbers(
    text: Text, row: Row, labelled: bool, decimal: tuple[str, bool], reading: Reading
) -> np.ndarray:
    cells = row.cells[labelled:]
    cells = list(map(_PLAIN_CELLS.get, cells, cells))
    signed = reading.signed or reading.weight is None
    try:
        numbers = np.array(cells, float)
        # Python reads 1_0 as ten, and 1.250 is no fraction beside decimal commas.
        usual = decimal[0] == "." and "_" not in "".join(cells)
        if usual and np.isfinite(numbers).all() and (signed or (numbers >= 0).all()):
            return numbers
    except ValueError:
        pass
    try:
        return np.array([parse_weight(cell, *decimal, signed) for cell in cells])
    except ValueError as error:
        # Weights that are not wanted must be read all the same, to find the zeros.
        message = str(error).replace(", or pass weight=None", "")
        raise line_error(line_at(text, row.start), message) from None


def _ids(axis: list[str] | int) -> np.ndarray:
    return np.arange(axis) if isinstance(axis, int) else as_names(axis)


def _as_two_sided(
    listing: Listing, rows: list[str] | int, columns: list[str] | int
) -> Listing:
    if any(isinstance(a, list) and len(set(a)) < len(a) for a in (rows, columns)):
        raise ValueError("the matrix names a row or a column more than once.")
    return listing._replace(names=_ids(rows)).with_columns(_ids(columns))


def _as_square(
    listing: Listing, rows: list[str] | int, columns: list[str] | int
) -> Listing:
    n_rows, n_columns = (a if isinstance(a, int) else len(a) for a in (rows, columns))
    if n_rows != n_columns:
        raise ValueError(describe_oblong(n_rows, n_columns))
    labels = [axis for axis in (rows, columns) if isinstance(axis, list)]
    if not labels:
        return listing._replace(names=np.arange(n_rows))
    order, by_rows = order_of_columns(labels[0], labels[-1])
    names = as_names(labels[0] if by_rows else labels[-1])
    return listing._replace(names=names, targets=np.argsort(order)[listing.targets])
