"""Part a table's first rows into its title, its header and the rows below."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.columns import named_ends
from skcommunity._adapters.tables.head import Head, is_count, is_number
from skcommunity._adapters.tables.names import (
    are_counterparts,
    plain,
    usual_ends,
    usual_weight,
)
from skcommunity._adapters.tables.shape import find_shape
from skcommunity._io.reading import Reading, line_error
from skcommunity._io.tables.sample import (
    DEFAULT_MARKS,
    MAX_TITLE_LINES,
    Line,
    Row,
    Sample,
    split,
)
from skcommunity._io.text import Text, line_at

NEIGHBOURS_ADVICE = "If each row lists a node's neighbours, pass format='adjlist'."


class Top(NamedTuple):
    """The ``names`` of the columns, if there is a header, and the first ``rows``."""

    names: list[str] | None
    rows: list[Row]
    head: Head


def find_top(text: Text, sample: Sample, reading: Reading) -> Top:
    """Return what stands below any title."""
    title, names, rows = _find_header(text, sample, reading)
    if not rows:
        raise ValueError("the file holds no edges.")
    width = _usual_width(rows) if names is None else len(names)
    if names is None and not title and _has_odd_weights(rows):
        width = 3
    if width < 2:
        raise line_error(
            line_at(text, rows[0].start),
            f"{shown(rows[0].cells[0])} has no second cell. Name the character "
            "between source and target, as in delimiter=':'.",
        )
    top = Top(names, rows, _head(names, rows, width, sample))
    _check_title(text, title, top, reading)
    return top


def _head(names: list[str] | None, rows: list[Row], width: int, sample: Sample) -> Head:
    return Head.of_rows(names, [row.cells for row in rows], width, sample.whole)


def _find_header(
    text: Text, sample: Sample, reading: Reading
) -> tuple[list[Row], list[str] | None, list[Row]]:
    """Return the rows of any title, the names of the columns and the rows below."""
    rows = sample.rows
    if reading.header is False or not rows:
        return [], None, rows
    width = _usual_width(rows)
    if i := _header_below_band(rows, reading):
        return rows[:i], rows[i].cells, rows[i + 1 :]
    if (
        _weighs_some(rows[1:])
        and len(top := rows[0].cells) == 3
        and usual_weight(top[2:]) is not None
    ):
        return [], top, rows[1:]
    if _weighs_some(rows):
        commented = _header_in_comment(sample, 3, reading)
        if commented and usual_weight(commented[2:]):
            return [], commented, rows
        if _has_odd_weights(rows) and not reading.header:
            return [], None, rows
    fitting = (i for i, row in enumerate(rows) if len(row.cells) == width)
    first = min(next(fitting), MAX_TITLE_LINES)
    for i in range(first + 1):
        cells, below = rows[i].cells, rows[i + 1 :]
        if _lacks_name_of_index(text, cells, below, sample, reading):
            return rows[:i], ["", *cells], below
        if _heads_matrix(cells, below, sample, reading):
            return rows[:i], cells, below

    asked_by_name = isinstance(reading.source, str)
    for i, (_, cells, _) in enumerate(rows[:MAX_TITLE_LINES]):
        # "from to" may be an edge between words, unless it comes first.
        sure = i <= first or asked_by_name or "source" in map(plain, cells)
        weight = usual_weight(cells[2:])
        named = weight is not None or (sure and named_ends(cells, reading))
        too_wide = sample.delimiter == " " and len(cells) > width
        if named and len(cells) >= width - 1 and not too_wide:
            unnamed = [""] * (min(rows[i].width, width) - len(cells))
            return rows[:i], cells + unnamed, rows[i + 1 :]
    commented = _header_in_comment(sample, width, reading)
    if commented and asked_by_name:
        return rows[:first], commented, rows[first:]

    # A header may also name columns that most rows leave empty.
    for i in range(first + 1) if sample.delimiter != " " else [first]:
        cells, below = rows[i].cells, rows[i + 1 :]
        stated = reading.header or asked_by_name
        if len(cells) >= width and (stated or _is_header(cells, below)):
            return rows[:i], cells, below
    return rows[:first], commented, rows[first:]


def _header_below_band(rows: list[Row], reading: Reading) -> int | None:
    """Return the row of the names, if headings for groups of columns stand above."""
    for i, (above, row) in enumerate(pairwise(rows[:MAX_TITLE_LINES]), 1):
        band, names = above.cells, row.cells
        if named_ends(band, reading) or (len(band) > 2 and band[1]):
            break
        if len(band) < 3 or any(map(is_number, names)):
            continue
        whole = len(names) >= len(band) and all(names)
        if named_ends(names, reading) or (whole and _is_header(names, rows[i + 1 :])):
            return i
    return None


def _weighs_some(rows: list[Row]) -> bool:
    """Return whether some rows are two cells, and the rest have a number after."""
    thirds = (row.cells[2] for row in rows if len(row.cells) == 3)
    return {len(row.cells) for row in rows} == {2, 3} and all(map(is_number, thirds))


def _has_odd_weights(rows: list[Row]) -> bool:
    """Return whether a few of the pairs have a weight that cannot be a neighbour."""
    if not (_weighs_some(rows) and _usual_width(rows) == 2):
        return False
    first, second, third = Head.of_rows(None, [r.cells for r in rows], 3, False).columns
    titled = first.numeric and not is_number(first.cells[0])
    if titled or usual_ends(rows[0].cells):
        return False
    return third.fractional and third.values.isdisjoint(first.values | second.values)


def _header_in_comment(
    sample: Sample, width: int, reading: Reading
) -> list[str] | None:
    for comment in sample.comments[-1:]:
        for row in split([Line(0, comment.lstrip(DEFAULT_MARKS))], sample.delimiter):
            if len(row.cells) == width and named_ends(row.cells, reading):
                return row.cells
    return None


def _may_lack_name_of_index(cells: list[str], below: list[Row]) -> bool:
    """Return whether each row could have a label that the header omits, as in R."""
    if len(cells) < 2 or not below or any(r.width != len(cells) + 1 for r in below):
        return False
    return len({row.cells[0] for row in below}) == len(below)


def _lacks_name_of_index(
    text: Text, cells: list[str], below: list[Row], sample: Sample, reading: Reading
) -> bool:
    if not _may_lack_name_of_index(cells, below):
        return False
    head = _head(["", *cells], below, len(cells) + 1, sample)
    labels, first, second = head.columns[:3]
    if list(labels.cells) == cells[: len(below)] and len(below) > 2:
        return True
    if is_number(cells[0]) or not labels.numeric:
        return sample.whole and find_shape(head, reading).kind == "matrix"
    if text[below[0].start] == ord('"') and not any(map(is_number, cells)):
        return True
    # Or the labels are the sources, and it is the weights that have no name.
    is_path = len(below) > 1 and labels.cells[1:] == first.cells[:-1]
    if second.fractional or first.numeric != second.numeric or is_path:
        return False
    if reading.header or not first.numeric or usual_weight(cells[2:]):
        return True
    paired = named_ends(cells, reading) or are_counterparts(*cells[:2])
    return labels.counts_rows and bool(paired or sample.delimiter == "\t")


def _heads_matrix(
    cells: list[str], below: list[Row], sample: Sample, reading: Reading
) -> bool:
    if not 1 < len(below) <= len(cells) or max(r.width for r in below) < len(cells):
        return False
    if len(set(cells)) < len(cells) or any(len(r.cells) > len(cells) for r in below):
        return False
    shape = find_shape(_head(cells, below, len(cells), sample), reading)
    # Above a bare matrix, other numbers than a count are its own first row.
    names = shape.labelled or is_count(cells) or not is_number(cells[0])
    return shape.kind == "matrix" and (names or sample.whole)


def _is_header(cells: list[str], below: list[Row]) -> bool:
    """Return whether a row of words stands above numbers, or is pandas' own."""
    in_margin = below and not any(row.cells[0] for row in below)
    if not cells[0] and len(cells) > 2 and not in_margin:
        return True
    if cells[0] == "0" and is_count(cells):
        return bool(below) and not (_numeric(below, 0) or _numeric(below, 1))
    if len(cells) > 3 and not is_number(cells[0]) and _heads_pivot(cells[1:], below):
        return True
    if any(map(is_number, cells[:2])):
        return False
    if any(map(is_number, cells)):  # pandas calls a Series without a name 0.
        words = cells[2:] == ["0"] or (_numeric(below, 0) and _numeric(below, 1))
        words = words and all(cells[:2]) and len(below) > 1
    else:
        words = any(_numeric(below, i) for i in range(len(cells)))
    names = set(filter(None, cells[:2]))
    return words and all(names.isdisjoint(row.cells) for row in below)


def _heads_pivot(names: list[str], below: list[Row]) -> bool:
    """Return whether numbers are ids in order, as a pivot table has above it."""
    if not (len(below) > 1 and all(name.isdecimal() for name in names)):
        return False

    def rises(cells: list[str]) -> bool:
        return all((len(a), a) < (len(b), b) for a, b in pairwise(cells))

    others = (row.cells[1:] for row in below if len(row.cells) > len(names))
    alone = rises(names) and not any(map(rises, others))
    return (
        (alone and is_count(names)) or _numeric(below, 0) or (alone and len(names) > 4)
    )


def _numeric(rows: list[Row], column: int) -> bool:
    cells = [row.cells[column : column + 1] for row in rows]
    return Head.of_rows(None, cells, 1, False).columns[0].numeric


def _check_title(text: Text, title: list[Row], top: Top, reading: Reading) -> None:
    """Pass over the rows above the table, unless they could be edges."""
    for row in title if top.names is None else []:
        words = not is_number(row.cells[0]) and top.head.columns[0].numeric
        if not (words or row.cells[0].startswith(tuple(DEFAULT_MARKS))):
            raise line_error(
                line := line_at(text, row.start),
                f"{shown(row.cells)} differs in length from the other rows. "
                f"{NEIGHBOURS_ADVICE} If it is a title, pass skip_rows={line}.",
            )
    cells = title[-1].cells if title and top.names is None else []
    if len(top.rows) > 2 and _may_lack_name_of_index(cells, top.rows):
        line = line_at(text, title[-1].start)
        reading.doubts.append(
            f"line {line}: {shown(cells)} was taken as a title. If it is, pass "
            f"skip_rows={line}. If it names the columns after the labels of the "
            f"rows, as R does, pass header=True."
        )
        return
    if title:
        last = line_at(text, title[-1].start)
        # Rows as wide as the table might have been meant as edges.
        width = len(top.rows[0].cells)
        wide = any(len(row.cells) == width and all(row.cells[:2]) for row in title)
        report = reading.doubts if wide else reading.notes
        report.append(f"the text up to line {last} was taken as a title")


def _usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells above 1; the first row breaks ties."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return widths.most_common(1)[0][0] if widths else 1
