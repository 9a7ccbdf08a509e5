"""Decide which columns of a table hold the ends of the edges and their weights."""

import re
from dataclasses import replace
from numbers import Integral
from typing import NamedTuple

from skcommunity._adapters.doubts import listed, shown
from skcommunity._adapters.tables.ends import (
    Pair,
    guess_ends,
    is_row_id,
    report_guess,
    share_names,
)
from skcommunity._adapters.tables.head import MANY_ROWS, Column, Head
from skcommunity._adapters.tables.names import (
    find_name,
    plain,
    usual_ends,
    usual_weight,
)
from skcommunity._adapters.tables.request import Request

_STRENGTH = re.compile("weight|score|count|strength|freq|sim|corr|rating|amount|total")


class Columns(NamedTuple):
    """Positions in a row, counted from 0."""

    source: int
    target: int
    weight: int | None


def named_ends(names: list[str], request: Request) -> tuple[int, int] | None:
    """Return where a row has the names that were asked for, or the usual ones."""
    if isinstance(request.source, str) and isinstance(request.target, str):
        source = find_name(request.source, names)
        target = find_name(request.target, names)
        if source is not None and target is not None:
            return source, target
    return usual_ends(names)


def choose_columns(head: Head, request: Request) -> Columns:
    """Choose among the columns of a list of edges, and report on the rest."""
    source, target, weight = (
        None if wanted in (None, "auto") else find_column(wanted, head)
        for wanted in (request.source, request.target, request.weight)
    )
    automatic = request.weight == "auto"
    if request.spoken_for:
        rest = [c for c in head.columns if c.position not in request.spoken_for]
        head = replace(head, columns=rest)
    # A column of weights is no end, even when the weights are not wanted.
    usual = _named_weight([c for c in head.columns if c not in (source, target)], head)
    if automatic:
        weight = usual

    guessed = False
    if source is not None and target is not None:
        ends = source, target
    elif named := usual_ends(head.names):
        ends = head.columns[named[0]], head.columns[named[1]]
        _report_earlier_pair(head, ends, request)
    else:
        free = [column for column in head.columns if column not in (weight, usual)]
        ends, guessed = guess_ends(head, free, request), True
    if len({*ends, weight}) < 3:
        raise ValueError("source, target and weight must be different columns.")

    unused = [c for c in head.columns if c not in ends and c.numeric]
    unused = [column for column in unused if not is_row_id(column)]
    if automatic and weight is None:
        weight = _placed_weight(head, ends, unused, guessed, request)
        if weight is None:
            _report_unused(unused, request)
        else:
            _report_clock(weight, request)
            if guessed:
                _report_other_weights(weight, unused, request)
    if guessed:
        report_guess(head, ends, weight or usual, request)
    if automatic and weight is None:
        _report_dictionaries(head, request)
    _check_unique(head, [*ends] if weight is None else [*ends, weight])
    place = None if weight is None else weight.position
    return Columns(ends[0].position, ends[1].position, place)


def direction_column(head: Head) -> Column | None:
    """Return the column in which Gephi calls each edge directed or undirected."""
    for column in head.columns:
        words = set(map(plain, column.values)) if plain(column.name) == "type" else None
        if words and words <= {"directed", "undirected"}:
            return column
    return None


def find_column(wanted: str | int | None, head: Head) -> Column:
    """Return the column of a name or a position, or list those that there are."""
    width = len(head.columns)
    if isinstance(wanted, str) and head.has_header:
        if (found := find_name(wanted, head.names)) is not None:
            return head.columns[found]
    elif isinstance(wanted, Integral) and int(wanted) < width:
        return head.columns[int(wanted)]
    present = f"numbered 0 to {width - 1}"
    if head.has_header:
        present = f"[{listed(head.names)}]"
    raise ValueError(f"there is no column {wanted!r}; the columns are {present}.")


def _named_weight(columns: list[Column], head: Head) -> Column | None:
    """Return the column called weight, or one of numbers with a name like that."""
    numbers_fit = len(head.columns) > 2
    by_name = {
        column.name: column
        for column in reversed(columns)
        if usual_weight([column.name])
        and (plain(column.name) == "weight" or (numbers_fit and column.numeric))
    }
    return by_name.get(usual_weight(reversed(by_name)) or "")


def _placed_weight(
    head: Head, ends: Pair, numeric: list[Column], guessed: bool, request: Request
) -> Column | None:
    """Return the column that its place makes the weights: the one after the ends."""
    last = max(end.position for end in ends)
    numeric = [column for column in numeric if not (column.clock or column.dates)]
    if head.unnamed:
        by_place = guessed or last == head.data[1].position
    else:
        numeric = [column for column in numeric if not column.long_numbers]
        by_place = request.bipartite and len(numeric) == 1
    following = next((c for c in head.columns if c.position > last), None)
    return following if by_place and following in numeric else None


def _check_unique(head: Head, chosen: list[Column]) -> None:
    for column in chosen:
        if column.name and head.names.count(column.name) > 1 and not column.in_index:
            raise ValueError(f"the header repeats the name {shown(column.name)}.")


def _report_earlier_pair(head: Head, ends: Pair, request: Request) -> None:
    """Report the likes of ``person,friend,from,to``, whose last two may be years."""
    first, second = [*head.data, *ends][:2]
    if first in ends or second in ends or plain(ends[0].name) == "source":
        return
    if share_names(first, second) and not share_names(*ends):
        request.doubts.append(
            f"the columns {ends[0]} and {ends[1]} were taken as the ends of the edges. "
            f"If these are {first} and {second}, "
            f"{request.advice.ends.format(first, second)}."
        )


def _report_unused(numeric: list[Column], request: Request) -> None:
    if not numeric:
        return
    best, *rest = sorted(numeric, key=_unlikeliness)
    message = (
        f"the column {best} holds numbers, but was not taken as the weights: "
        f"{request.advice.weight.format(best)}."
    )
    if rest:
        message += f" The other candidates are {listed(c.label for c in rest)}."
    request.doubts.append(message)


def _unlikeliness(column: Column) -> tuple[bool, ...]:
    """Order columns by how little they look like weights."""
    name = plain(column.name)
    return (
        not column.numbers.any(),
        column.long_numbers or column.dates or name.endswith("id"),
        not _STRENGTH.search(name),
        not column.numbers.all(),
        not name.startswith(("combined", "total")),
    )


def _report_other_weights(
    weight: Column, numeric: list[Column], request: Request
) -> None:
    rest = [c for c in numeric if c is not weight and not (c.long_numbers or c.dates)]
    if rest:
        request.doubts.append(
            f"the column {weight} was taken as the weights, and not "
            f"{listed(c.label for c in rest)}: {request.advice.weight.format(weight)}."
        )


def _report_clock(weight: Column, request: Request) -> None:
    n_rows = len(weight.cells)
    rising = len(weight.values) >= MANY_ROWS and weight.rises and not weight.fractional
    if weight.long_numbers or (rising and weight.numbers[-1] > 10 * n_rows):
        request.doubts.append(
            f"the column {weight} was taken as the weights, though its numbers may be "
            f"times: {request.advice.weight.format(weight)}."
        )


def _report_dictionaries(head: Head, request: Request) -> None:
    for column in head.columns:
        if any("{'" in cell or '{"' in cell for cell in column.cells):
            request.doubts.append(
                f"the column {column} holds dictionaries, which were not read. Give "
                "any weights in them a column of their own, or pass weight=None."
            )
            return
