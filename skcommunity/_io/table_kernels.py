"""Compiled passes that split a table's rows and number its node ids.

pandas can keep ids as written only by making a string of every cell, which
takes ten times as long as reading them, and it cannot say which line a row
came from.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._runtime import inline, kernel, mix_bits, prefetch

# What a byte may be, as bits of Syntax.kinds.
BLANK, ENDS_CELL, ENDS_LINE, MARK = 1, 2, 4, 8
# Why a scan stopped.
FINISHED, OPEN_QUOTE, AFTER_QUOTE, TOO_WIDE, NO_END = range(5)

_QUOTE, _MINUS, _PLUS, _ZERO, _E = b'"-+0e'
_NO_BREAK_SPACE = 0xC2, 0xA0
_POWERS_OF_TEN = np.array([float(10**power) for power in range(23)])
_LOW_HALF = np.uint64(2**32 - 1)
_ONE = np.uint64(1)


class Syntax(NamedTuple):
    """How rows are written, and which of their cells are wanted.

    ``weight`` is -1 for none. With ``spaced``, runs of blanks part the cells.
    Without ``marks_may_be_names``, any line that starts with a mark is a comment.
    """

    kinds: np.ndarray
    spaced: bool
    marks_may_be_names: bool
    decimal: int
    source: int
    target: int
    weight: int
    width: int
    seed: int


class Rows(NamedTuple):
    """Room for what a scan finds.

    ``ends`` has two rows for each edge: two hashes of the id, its start and its
    stop. A weight that is no plain number is NaN, and has a ``weight_spans`` row.
    """

    ends: np.ndarray
    weights: np.ndarray
    weight_spans: np.ndarray


@kernel
def scan_rows(
    text: np.ndarray, start: int, stop: int, syntax: Syntax, rows: Rows
) -> tuple[int, int, int]:
    """Scan the rows that begin before ``stop``; ``text`` ends with a line break.

    Returns the number of edges, the position reached and the reason to stop.
    """
    kinds = syntax.kinds
    ends, weights, weight_spans = rows
    n_edges, i = 0, start
    while i < stop:
        i = row_start = _skip_blanks(text, i, kinds)
        marked = kinds[_at(text, i)] & MARK != 0
        if marked and (not syntax.marks_may_be_names or _opens_remark(text, i, kinds)):
            i = _line_end(text, i, kinds) + 1
            continue

        source = target = weight = (i, i)
        column = width = 0
        while True:
            if _at(text, i) == _QUOTE:
                first, last = i + 1, _closing_quote(text, i)
                if last == len(text):
                    return n_edges, i, OPEN_QUOTE
                i = last + 1 if syntax.spaced else _skip_blanks(text, last + 1, kinds)
                if not kinds[_at(text, i)] & ENDS_CELL:
                    return n_edges, first, AFTER_QUOTE
            else:
                first = i
                while not kinds[_at(text, i)] & ENDS_CELL:
                    i += 1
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
            if kinds[_at(text, i)] & ENDS_LINE:
                break
            i = _skip_blanks(text, i + 1, kinds)
            if syntax.spaced and column > 1 and _opens_remark(text, i, kinds):
                i = _line_end(text, i, kinds)
        i += 1

        lacks_end = source[0] == source[1] or target[0] == target[1]
        if width == 0 or (marked and (lacks_end or width > syntax.width)):
            continue
        if lacks_end or width > syntax.width:
            return n_edges, row_start, NO_END if lacks_end else TOO_WIDE
        _hash(text, source, syntax.seed, ends, 2 * n_edges)
        _hash(text, target, syntax.seed, ends, 2 * n_edges + 1)
        if syntax.weight >= 0:
            weights[n_edges] = value = _plain_number(text, weight, syntax.decimal)
            if np.isnan(value):
                weight_spans[n_edges, 0], weight_spans[n_edges, 1] = weight
        n_edges += 1
    return n_edges, i, FINISHED


@inline
def _at(text: np.ndarray, i: int) -> int:
    # An unsigned index saves the test for a negative one.
    return int(np.int64(text[np.uint64(i)]))


@inline
def _opens_remark(text: np.ndarray, i: int, kinds: np.ndarray) -> bool:
    if not kinds[_at(text, i)] & MARK:
        return False
    return kinds[_at(text, i + 1)] & (BLANK | ENDS_LINE | MARK) != 0


@inline
def _line_end(text: np.ndarray, i: int, kinds: np.ndarray) -> int:
    while not kinds[_at(text, i)] & ENDS_LINE:
        i += 1
    return i


@inline
def _is_no_break_space(text: np.ndarray, i: int) -> bool:
    return _at(text, i) == _NO_BREAK_SPACE[0] and _at(text, i + 1) == _NO_BREAK_SPACE[1]


@inline
def _skip_blanks(text: np.ndarray, i: int, kinds: np.ndarray) -> int:
    while True:
        if kinds[_at(text, i)] & BLANK:
            i += 1
        elif _is_no_break_space(text, i):
            i += 2
        else:
            return i


@inline
def _trim(text: np.ndarray, first: int, last: int, kinds: np.ndarray) -> int:
    while last > first:
        if kinds[_at(text, last - 1)] & BLANK:
            last -= 1
        elif last > first + 1 and _is_no_break_space(text, last - 2):
            last -= 2
        else:
            break
    return last


@inline
def _closing_quote(text: np.ndarray, i: int) -> int:
    i += 1
    while i < len(text) and (_at(text, i) != _QUOTE or _at(text, i + 1) == _QUOTE):
        i += 2 if _at(text, i) == _QUOTE else 1
    return i


@inline
def _hash(
    text: np.ndarray, span: tuple[int, int], seed: int, ends: np.ndarray, end: int
) -> None:
    """Write a row of ``ends``. Its 96 bits of hash stand in for the id itself."""
    first, last = span
    high, low = np.uint64(seed), ~np.uint64(seed)
    for i in range(first, last, 8):
        word = np.uint64(0)
        if i + 8 <= len(text):  # The compiler turns this loop into one load.
            for byte in range(8):
                word |= np.uint64(_at(text, i + byte)) << np.uint64(8 * byte)
        else:
            for byte in range(len(text) - i):
                word |= np.uint64(_at(text, i + byte)) << np.uint64(8 * byte)
        word <<= np.uint64(8 * max(i + 8 - last, 0))
        high, low = mix_bits(high ^ word), mix_bits(low + word)
    ends[end, 0], ends[end, 1] = high, low & ~_LOW_HALF
    ends[end, 2], ends[end, 3] = first, last


@inline
def _plain_number(text: np.ndarray, span: tuple[int, int], decimal: int) -> float:
    """Parse the likes of 12, 0.5 and 1e-3, exactly up to 15 digits; else NaN."""
    i, last = span
    digits = power = n_digits = 0
    fractional = False
    while i < last:
        digit = _at(text, i) - _ZERO
        if 0 <= digit <= 9:
            n_digits += 1
            if digits < 10**17:
                digits, power = 10 * digits + digit, power - fractional
            else:
                power += not fractional
        elif _at(text, i) == decimal and not fractional:
            fractional = True
        else:
            break
        i += 1
    if i + 1 < last and _at(text, i) | 32 == _E:
        sign = -1 if _at(text, i + 1) == _MINUS else 1
        i += 2 if i + 2 < last and (sign < 0 or _at(text, i + 1) == _PLUS) else 1
        exponent = 0
        while i < last and _ZERO <= _at(text, i) <= _ZERO + 9 and exponent < 1000:
            exponent = 10 * exponent + _at(text, i) - _ZERO
            i += 1
        power += sign * exponent
    if i < last or n_digits == 0 or abs(power) >= len(_POWERS_OF_TEN):
        return np.nan
    if power < 0:
        return digits / _POWERS_OF_TEN[-power]
    return digits * _POWERS_OF_TEN[power]


@kernel
def number_ends(
    ends: np.ndarray,
    slots: np.ndarray,
    spans: np.ndarray,
    n_nodes: int,
    numbers: np.ndarray,
) -> int:
    """Give ids numbers as they first appear, note ``spans`` and return the count.

    ``slots`` is a hash table with room to spare. A slot holds an id's hashes,
    with its number plus 1 in the low half of the second, or else zeros.
    """
    mask = np.uint64(len(slots) - 1)
    for end in range(len(ends)):
        prefetch(slots, ends[min(end + 32, len(ends) - 1), 0] & mask)
        slot = _find_slot(slots, ends[end, 0], ends[end, 1])
        if slots[slot, 1] == 0:
            spans[n_nodes, 0], spans[n_nodes, 1] = ends[end, 2], ends[end, 3]
            n_nodes += 1
            slots[slot, 0] = ends[end, 0]
            slots[slot, 1] = ends[end, 1] | np.uint64(n_nodes)
        numbers[end & 1, end >> 1] = (slots[slot, 1] & _LOW_HALF) - _ONE
    return n_nodes


@kernel
def move_slots(old: np.ndarray, new: np.ndarray) -> None:
    """Fill a larger hash table from a smaller one."""
    for slot in range(len(old)):
        if old[slot, 1] != 0:
            free = _find_slot(new, old[slot, 0], old[slot, 1] & ~_LOW_HALF)
            new[free, 0], new[free, 1] = old[slot, 0], old[slot, 1]


@inline
def _find_slot(slots: np.ndarray, high: np.uint64, low: np.uint64) -> np.uint64:
    mask = np.uint64(len(slots) - 1)
    slot = high & mask
    while slots[slot, 1] != 0 and (
        slots[slot, 0] != high or slots[slot, 1] & ~_LOW_HALF != low
    ):
        slot = (slot + _ONE) & mask
    return slot


@kernel
def join_ids(text: np.ndarray, spans: np.ndarray, joined: np.ndarray) -> int:
    """Copy the ids, each followed by a NUL, and return the number of bytes."""
    size = 0
    for node in range(len(spans)):
        i, last = spans[node, 0], spans[node, 1]
        quoted = i > 0 and _at(text, i - 1) == _QUOTE
        while i < last:
            joined[size] = _at(text, i)
            size += 1
            i += 2 if quoted and _at(text, i) == _QUOTE else 1
        joined[size] = 0
        size += 1
    return size
