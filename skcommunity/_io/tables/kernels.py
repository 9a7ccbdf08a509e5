"""Compiled passes that split a table's rows and number its node ids.

pandas can keep ids as written only by making a string of every cell, which
takes ten times as long as reading them, and it cannot say which line a row
came from.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._adapters.tables.id_table import (
    BATCH,
    EACH_BYTE,
    Known,
    byte_at,
    fetch,
    key_of,
    look_up,
)
from skcommunity._adapters.tables.intrinsics import borrowed, trailing_zeros, word_at
from skcommunity._runtime import inline, kernel

# What a byte may be, as bits of Syntax.kinds.
BLANK, ENDS_CELL, ENDS_LINE, MARK = 1, 2, 4, 8
# Why a scan stopped.
FINISHED, OPEN_QUOTE, AFTER_QUOTE, TOO_WIDE, NO_END = range(5)

_SPACE, _QUOTE, _MINUS, _PLUS, _ZERO, _E = b' "-+0e'
_NO_BREAK_SPACE = 0xC2, 0xA0
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])


class Syntax(NamedTuple):
    """How rows are written, and which of their cells are wanted.

    ``weight`` is -1 for none. A space as ``delimiter`` means any run of blanks.
    Without ``marks_may_be_names``, any line that starts with a mark is a comment.
    """

    kinds: np.ndarray
    delimiter: int
    marks_may_be_names: bool
    decimal: int
    source: int
    target: int
    weight: int
    width: int
    seed: int


class Rows(NamedTuple):
    """Room for what a scan finds.

    ``numbers`` holds the source and the target of each edge, one after the other.
    An id that has no number yet gets a row of ``unknown`` instead: its key, with
    its place in ``numbers`` as the last 32 bits, and then its span.
    A weight that is no plain number is NaN. It has a row of ``weight_spans``, as a
    negative one has; the span runs backwards if the row stops short of the cell.
    """

    numbers: np.ndarray
    unknown: np.ndarray
    weights: np.ndarray
    weight_spans: np.ndarray


@kernel
def scan_rows(
    text: np.ndarray,
    span: tuple[int, int],
    syntax: Syntax,
    known: Known,
    rows: Rows,
) -> tuple[int, int, int, int, int, int]:
    """Scan the rows that begin in ``span``, looking up their ids in ``known``.

    ``text`` has 8 bytes or more and ends with a line break. Returns the numbers of
    edges, unknown ids, comments and rows with neither end, the position reached,
    and the reason to stop.
    """
    text, kinds = borrowed(text), borrowed(syntax.kinds)
    known = Known(borrowed(known.by_value), borrowed(known.slots))
    numbers, unknown = borrowed(rows.numbers), borrowed(rows.unknown)
    n_edges = n_unknown = n_waiting = n_comments = n_endless = 0
    spaced = syntax.delimiter == _SPACE
    i, stop = span
    while i < stop:
        i = row_start = _skip_blanks(text, i, kinds)
        marked = kinds[byte_at(text, i)] & MARK != 0
        if marked and (not syntax.marks_may_be_names or _opens_remark(text, i, kinds)):
            i = _line_end(text, i, kinds) + 1
            n_comments += 1
            continue

        source, target, weight = (i, i), (i, i), (i, i - 1)
        column = width = 0
        while True:
            if byte_at(text, i) == _QUOTE:
                first, last = i + 1, _closing_quote(text, i)
                if last == len(text):
                    return n_edges, 0, 0, 0, i, OPEN_QUOTE
                i = last + 1 if spaced else _skip_blanks(text, last + 1, kinds)
                if not kinds[byte_at(text, i)] & ENDS_CELL:
                    return n_edges, 0, 0, 0, first, AFTER_QUOTE
            else:
                first, i = i, _cell_end(text, i, kinds, syntax.delimiter)
                last = _trim(text, first, i, kinds)
            if column == syntax.source:
                source = first, last
            if column == syntax.target:
                target = first, last
            if column == syntax.weight:
                weight = first, last
            column += 1
            if last > first:
                width = column
            if kinds[byte_at(text, i)] & ENDS_LINE:
                break
            i = _skip_blanks(text, i + 1, kinds)
            if spaced and column > 1 and _opens_remark(text, i, kinds):
                i = _line_end(text, i, kinds)
        i += 1

        lacks_end = source[0] == source[1] or target[0] == target[1]
        if width == 0 or (marked and (lacks_end or width > syntax.width)):
            continue
        if source[0] == source[1] and target[0] == target[1] and not spaced:
            n_endless += 1
            continue
        if lacks_end or width > syntax.width:
            return n_edges, 0, 0, 0, row_start, NO_END if lacks_end else TOO_WIDE
        if syntax.weight >= 0:
            rows.weights[n_edges] = value = _plain_number(text, weight, syntax.decimal)
            if not value >= 0:
                rows.weight_spans[n_edges, 0], rows.weight_spans[n_edges, 1] = weight
        for end, cell in ((2 * n_edges, source), (2 * n_edges + 1, target)):
            high, low = key_of(text, cell, syntax.seed, len(known.by_value))
            fetch(known, high, low)
            row = np.uint64(n_unknown + n_waiting)
            unknown[row, 0], unknown[row, 1] = high, low | np.uint64(end)
            unknown[row, 2], unknown[row, 3] = cell
            n_waiting += 1
        n_edges += 1
        if n_waiting == BATCH:
            n_unknown, n_waiting = look_up(known, unknown, n_unknown, numbers), 0
    return n_edges, n_unknown + n_waiting, n_comments, n_endless, i, FINISHED


@inline
def _opens_remark(text: np.ndarray, i: int, kinds: np.ndarray) -> bool:
    if not kinds[byte_at(text, i)] & MARK:
        return False
    return kinds[byte_at(text, i + 1)] & (BLANK | ENDS_LINE | MARK) != 0


@inline
def _cell_end(text: np.ndarray, i: int, kinds: np.ndarray, delimiter: int) -> int:
    while True:
        if i + 8 <= len(text):
            # Subtraction borrows the top bit of the first byte that is the
            # delimiter, or below 14 as tabs and line breaks are.
            word = word_at(text, i)
            other = word ^ EACH_BYTE * np.uint64(delimiter)
            borrows = (other - EACH_BYTE) | (word - EACH_BYTE * np.uint64(14))
            found = borrows & ~word & EACH_BYTE * np.uint64(128)
            if found == 0:
                i += 8
                continue
            i += trailing_zeros(found) >> 3
        if kinds[byte_at(text, i)] & ENDS_CELL:
            return i
        i += 1


@inline
def _line_end(text: np.ndarray, i: int, kinds: np.ndarray) -> int:
    while not kinds[byte_at(text, i)] & ENDS_LINE:
        i += 1
    return i


@inline
def _is_no_break_space(text: np.ndarray, i: int) -> bool:
    return (
        byte_at(text, i) == _NO_BREAK_SPACE[0]
        and byte_at(text, i + 1) == _NO_BREAK_SPACE[1]
    )


@inline
def _skip_blanks(text: np.ndarray, i: int, kinds: np.ndarray) -> int:
    while True:
        if kinds[byte_at(text, i)] & BLANK:
            i += 1
        elif _is_no_break_space(text, i):
            i += 2
        else:
            return i


@inline
def _trim(text: np.ndarray, first: int, last: int, kinds: np.ndarray) -> int:
    while last > first:
        if kinds[byte_at(text, last - 1)] & BLANK:
            last -= 1
        elif last > first + 1 and _is_no_break_space(text, last - 2):
            last -= 2
        else:
            break
    return last


@inline
def _closing_quote(text: np.ndarray, i: int) -> int:
    i += 1
    while i < len(text) and (
        byte_at(text, i) != _QUOTE or byte_at(text, i + 1) == _QUOTE
    ):
        i += 2 if byte_at(text, i) == _QUOTE else 1
    return i


@inline
def _plain_number(text: np.ndarray, span: tuple[int, int], decimal: int) -> float:
    """Parse the likes of 12, -0.5 and 1e-3, exactly up to 15 digits; else NaN."""
    i, last = span
    negative = byte_at(text, i) == _MINUS
    i += negative
    digits = power = n_digits = 0
    fractional = False
    while i < last:
        digit = byte_at(text, i) - _ZERO
        if 0 <= digit <= 9:
            n_digits += 1
            if digits < 10**17:
                digits, power = 10 * digits + digit, power - fractional
            else:
                power += not fractional
        elif byte_at(text, i) == decimal and not fractional:
            fractional = True
        else:
            break
        i += 1
    if i + 1 < last and byte_at(text, i) | 32 == _E:
        sign = -1 if byte_at(text, i + 1) == _MINUS else 1
        i += 2 if i + 2 < last and (sign < 0 or byte_at(text, i + 1) == _PLUS) else 1
        exponent = 0
        while i < last and _ZERO <= byte_at(text, i) <= _ZERO + 9 and exponent < 1000:
            exponent = 10 * exponent + byte_at(text, i) - _ZERO
            i += 1
        power += sign * exponent
    if i < last or n_digits == 0 or abs(power) >= len(_POWERS_OF_TEN):
        return np.nan
    if negative:
        digits = -digits
    if power < 0:
        return digits / _POWERS_OF_TEN[-power]
    return digits * _POWERS_OF_TEN[power]


@kernel
def join_ids(text: np.ndarray, spans: np.ndarray, joined: np.ndarray) -> int:
    """Copy the ids, each followed by a NUL, and return the number of bytes."""
    size = 0
    for node in range(len(spans)):
        i, last = spans[node, 0], spans[node, 1]
        quoted = i > 0 and byte_at(text, i - 1) == _QUOTE
        while i < last:
            joined[size] = byte_at(text, i)
            size += 1
            i += 2 if quoted and byte_at(text, i) == _QUOTE else 1
        joined[size] = 0
        size += 1
    return size
