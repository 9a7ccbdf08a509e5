"""Work out from a table's first rows how its edges and their weights read."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from skcommunity._adapters.tables.columns import Columns, choose_columns
from skcommunity._adapters.tables.head import is_number
from skcommunity._io.reading import Reading, line_error
from skcommunity._io.tables.header import NEIGHBOURS_ADVICE, Top
from skcommunity._io.tables.sample import Row
from skcommunity._io.text import Text, line_at

_MAYBE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")


class Layout(NamedTuple):
    """How to read the rows from the byte ``start`` on.

    ``names`` is the header, if there is one, and ``rows`` are the first edges.
    With ``grouped``, the mark that is not ``decimal`` may separate thousands.
    With ``short_rows``, a row may end before its weight.
    """

    start: int
    delimiter: str
    width: int
    names: list[str] | None
    columns: Columns
    decimal: str
    grouped: bool
    rows: list[Row]
    short_rows: bool


def find_layout(text: Text, top: Top, delimiter: str, reading: Reading) -> Layout:
    """Return the layout, or raise where the rows allow more than one."""
    names, rows, head = top
    if reading.source is None and all(row.cells[0].endswith(":") for row in rows):
        raise top_error(text, top, f"a colon ends each first cell. {NEIGHBOURS_ADVICE}")
    try:
        columns = choose_columns(head, reading)
    except ValueError as error:
        raise top_error(text, top, str(error)) from None
    if (
        names is None
        and reading.weight == "auto"
        and max(columns[:2]) < 2
        and 2 not in reading.spoken_for
    ):
        _refuse_times(text, top)
    weights = [] if columns.weight is None else head.columns[columns.weight].cells
    cells = zip((row.start for row in rows), weights, strict=False)
    decimal, grouped = find_decimal(text, cells, delimiter, reading)
    width = len(head.columns)
    # Blanks cannot mark an empty cell. Otherwise a rare short row is a broken one.
    n_short = sum(row.width <= (columns.weight or 0) for row in rows)
    short_rows = 2 * n_short > len(rows) or (delimiter == " " and names is not None)
    return Layout(
        rows[0].start,
        delimiter,
        width,
        names,
        columns,
        decimal,
        grouped,
        rows,
        short_rows,
    )


def top_error(text: Text, top: Top, message: str) -> ValueError:
    """Return the error for a fault of the table as a whole, on its first line."""
    line = line_at(text, top.rows[0].start) - (top.names is not None)
    return line_error(line, message)


def find_decimal(
    text: Text, weights: Iterable[tuple[int, str]], delimiter: str, reading: Reading
) -> tuple[str, bool]:
    """Return the decimal mark of some cells, and whether it is certain."""
    if reading.decimal is not None:
        return reading.decimal, True
    # Spreadsheets write semicolons exactly where the comma is the decimal mark.
    decimal, other = ",." if delimiter == ";" else ".,"
    unclear = None
    for position, cell in weights:
        if not (marks := re.findall("[.,]", cell)) or not is_number(cell):
            continue
        if not _MAYBE_THOUSANDS.fullmatch(cell):
            repeated = marks.count(marks[-1]) > 1
            return "," if (marks[-1] == ",") != repeated else ".", True
        if other in cell:
            unclear = unclear or (position, cell)
    if unclear:
        raise line_error(
            line_at(text, unclear[0]),
            f"the weight {unclear[1]!r} may have decimals or thousands. Name the "
            "decimal mark with decimal='.' or decimal=','.",
        )
    return decimal, False


def _refuse_times(text: Text, top: Top) -> None:
    for column in top.head.columns[2:3]:
        if column.clock:
            raise top_error(
                text,
                top,
                f"the third column holds the likes of {column.filled[0]}, which may be "
                "times. Pass weight=None if they are, or weight=2 if they are weights.",
            )
