"""Guess which columns are the ends of the edges, where no name or option says."""

import re
from itertools import combinations

from skcommunity._adapters.tables.head import MANY_ROWS, Column, Head
from skcommunity._adapters.tables.names import (
    are_counterparts,
    is_blank,
    names_property,
    plain,
    refers_to_row,
)
from skcommunity._adapters.tables.request import Request

Pair = tuple[Column, Column]

_ROW_ID_NAMES = ("id", "index", "edgeid")
# What people, R's read.csv and a second reset_index call the numbers of rows.
_ROW_NUMBER_NAMES = ("", "no", "nr", "row", "rowid", "rownumber", "x", "level0")
_CYTOSCAPE_EDGE = re.compile(r".+ \(.+\) .+")
_RELATION_NAMES = ("relation", "relationship", "rel", "predicate", "interaction")
_FEW_VALUES = 5
_MAX_COMPARED = 8


def guess_ends(head: Head, free: list[Column], request: Request) -> Pair:
    """Return the first two of ``free`` that may be nodes, unless they make no sense."""
    _refuse_cytoscape_table(head)
    filled = [c for c in free if c.filled or not is_blank(c.name)]
    free = _without_row_labels(filled if len(filled) > 1 else free)
    if len(free) < 2:
        labels = [column.label for column in head.data]
        raise ValueError(
            f"a table of edges needs a source and a target column; got {labels!s:.200}."
        )
    first, second, *others = free
    # Unlike the usual names, u and v may be measurements, so the data must agree.
    u, v = (next((c for c in free if c.name == name), None) for name in "uv")
    is_pair = are_counterparts(first.name, second.name) or share_names(first, second)
    if u and v and u.overlap(v) and not (is_pair or u.fractional or v.fractional):
        return u, v
    if others and _is_relation(first, second, others[0]):
        request.notes.append(f"the column {second} names relations, not nodes")
        return first, others[0]

    rivals = _rivals((first, second), others)
    for end, partner in (first, second), (second, first):
        if fault := _fault(end, partner, others, rivals, head):
            instead = rivals or likely_ends(free, ruled_out=end)
            raise ValueError(
                "it is unclear which of the columns are the ends of the edges, since "
                f"{end} {fault}. If they are {instead[0]} and {instead[1]}, "
                f"{request.advice.ends.format(*instead)}."
            )
    return first, second


def likely_ends(columns: list[Column], ruled_out: Column | None = None) -> Pair:
    """Return the two columns to suggest as the ends, in the table's order."""

    def unlikeliness(column: Column) -> tuple[bool, ...]:
        return (
            column is ruled_out or column.fractional,
            column.dates or column.clock,
            is_row_id(column),
            not (plain(column.name).endswith("id") or not column.numeric),
        )

    best = sorted(columns, key=unlikeliness)[:2]
    first, second = sorted(best, key=lambda column: column.position)
    return first, second


def report_guess(
    head: Head, ends: Pair, weight: Column | None, request: Request
) -> None:
    """Say which columns were taken as the ends, if others might have been."""
    others = [c for c in head.columns if c not in ends and not _is_row_number(c)]
    others = [column for column in others if column.filled or not column.cells]
    unused = [column for column in others if column is not weight]
    advice = request.advice
    if head.unnamed and _may_list_neighbours(ends, others, request):
        message = f"If each row lists a node's neighbours, {advice.neighbours}"
        if ends[0].counts_rows:
            shifted = advice.ends.format(ends[1], others[0])
            message += f"; if {ends[0]} only numbers the rows, {shifted}"
    elif oddity := _oddity(head, ends, request):
        message = f"But {oddity}, as in a table of nodes or of features"
    elif _is_evident(head, ends, others, unused, request):
        return
    elif rivals := _rivals(ends, others):
        message = "If they are {} and {}, ".format(*rivals)
        message += advice.ends.format(*rivals)
    elif ends[0].numeric and ends[0].overlap(ends[1]) and not request.bipartite:
        message = f"If they hold two kinds of nodes, {advice.two_sides.format(*ends)}"
    else:
        message = "Others can be chosen in the same way"
    request.doubts.append(
        f"the columns {ends[0]} and {ends[1]} were taken as the ends of the edges. "
        f"If they are, {advice.ends.format(*ends)}. {message}."
    )


def is_row_id(column: Column) -> bool:
    """Return whether a column does no more than tell the rows apart."""
    if _is_row_number(column) or (column.position == 0 and column.counts_rows):
        return True
    name = plain(column.name)
    leading_id = column.position == 0 and name.endswith("id")
    distinct = len(column.values) == len(column.filled)
    return (name in _ROW_ID_NAMES or leading_id) and distinct


def share_names(one: Column, other: Column) -> bool:
    """Return whether two columns have words in common; numbers often do by chance."""
    return not (one.numeric or other.numeric) and one.overlap(other) > 0


def _is_row_number(column: Column) -> bool:
    if plain(column.name) == "index":
        return column.numeric and (column.in_index or column.distinct)
    return column.in_index and is_blank(column.name)


def _without_row_labels(columns: list[Column]) -> list[Column]:
    index = [column for column in columns if column.in_index]
    data = [column for column in columns if not column.in_index]
    while len(data) > 2 and _labels_rows(*data[:3]):
        data = data[1:]
    return index + data if index and _holds_ends(index, data) else data


def _labels_rows(first: Column, second: Column, third: Column) -> bool:
    """Return whether the first column is an id of the edge between the next two."""
    if not first.distinct or share_names(first, second) or third.fractional:
        return False
    if second.numeric != third.numeric and not second.counts_rows:
        return False
    name = plain(first.name)
    if name in _ROW_ID_NAMES:
        return not refers_to_row(second.name) or are_counterparts(
            second.name, third.name
        )
    if first.counts_rows and share_names(second, third):
        return True
    if not first.name or are_counterparts(first.name, second.name):
        return False
    if first.counts_rows and name in _ROW_NUMBER_NAMES:
        return True
    paired = are_counterparts(second.name, third.name) and second.overlap(third) > 0
    return paired and (first.counts_rows or name.endswith("id"))


def _refuse_cytoscape_table(head: Head) -> None:
    for column in head.columns:
        cells = column.filled if column.name == "shared name" else []
        if cells and all(map(_CYTOSCAPE_EDGE.fullmatch, cells)):
            raise ValueError(
                "this looks like Cytoscape's edge table, which has no columns for "
                "the ends. Export the network instead, as SIF or GraphML."
            )


def _holds_ends(index: list[Column], data: list[Column]) -> bool:
    """Return whether the edges start in a frame's index rather than its columns."""
    named = not any(is_blank(level.name) for level in index)
    if len(data) < 2:
        return named or len(index) > 1 or not index[0].numeric
    if are_counterparts(data[0].name, data[1].name) or share_names(*data[:2]):
        return False
    first, second = (index + data)[:2]
    if share_names(first, second):
        return True
    if len(index) > 1:
        like_ends = first.overlap(second) > 0 and not second.counts_rows
        return data[0].numeric and (named or like_ends)
    alike = first.numeric == second.numeric and not first.dates
    return named and alike and not first.distinct


def _is_relation(subject: Column, middle: Column, object_: Column) -> bool:
    """Return whether three columns are triples, such as ``a binds b``."""
    if middle.numeric or subject.numeric != object_.numeric or object_.fractional:
        return False
    if middle.overlap(subject) or middle.overlap(object_):
        return False
    if plain(middle.name) in _RELATION_NAMES:
        return True
    n_nodes = len(subject.values | object_.values)
    if subject.numeric:  # Or the rows are the likes of user, film and rating.
        return subject.overlap(object_) >= 0.5 and 3 * len(middle.values) <= n_nodes
    return subject.overlap(object_) > 0 and len(middle.values) < n_nodes


def _rivals(ends: Pair, others: list[Column]) -> Pair | None:
    """Return two columns that have more of their ids in common than ``ends``."""
    columns = [c for c in [*ends, *others[:_MAX_COMPARED]] if not c.fractional]
    fewest = min(len(end.values) for end in ends)
    pairs = [
        (one, other)
        for one, other in combinations(columns, 2)
        if (share_names(one, other) or one.overlap(other) >= 0.5)
        and one.cells != other.cells
        and one.overlap(other) > 2 * ends[0].overlap(ends[1])
        and len(one.values | other.values) > max(fewest, 2)
    ]
    return max(pairs, key=lambda pair: pair[0].overlap(pair[1]), default=None)


def _fault(
    end: Column, partner: Column, others: list[Column], rivals: Pair | None, head: Head
) -> str | None:
    """Return why a column makes no plausible end, if it does not."""
    if end.fractional and (others or end.overlap(partner) < 0.5):
        return "holds fractions"
    if not others:
        return None
    outdone = rivals is not None and end not in rivals
    if (end.dates and not partner.dates) or (outdone and end.clock > partner.clock):
        return "holds times"
    if outdone and rivals and end.numeric and not rivals[0].numeric:
        return f"holds numbers, while {rivals[0]} and {rivals[1]} share names"

    n_values = len(end.values)
    if names_property(end.name) and n_values <= _FEW_VALUES:
        return f"has only a few values ({n_values})"
    if not outdone or n_values > min(_FEW_VALUES, len(partner.values) / 4):
        return None
    # A star has one source, and so may the first rows of a long, sorted table.
    cut_short = head.n_rows != len(end.cells) and end.position < partner.position
    if (n_values == 1 or cut_short) and partner.numeric:
        return None
    return f"has only a few values ({n_values})"


def _may_list_neighbours(ends: Pair, others: list[Column], request: Request) -> bool:
    """Return whether each row may belong to one node, or to one row number."""
    first, second = ends
    if not others or not first.distinct or others[0].fractional:
        return False
    third = others[0]
    if not third.numeric:
        return share_names(third, first) or share_names(third, second)
    if request.weight != "auto" or not (first.numeric and second.numeric):
        return False
    is_path = first.cells[1:] == second.cells[:-1]
    if is_path or len(first.cells) < 4 or len(third.values) < 3:
        return False
    if any(cell.endswith(".0") for cell in third.cells):
        return False
    return first.counts_rows or second.values | third.values <= first.values


def _oddity(head: Head, ends: Pair, request: Request) -> str | None:
    """Return what is odd about the graph between two columns, if anything is."""
    first, second = ends
    n_rows = len(first.cells)
    if n_rows < MANY_ROWS or request.bipartite or len(first.values) == 1:
        return None
    pairs = set(zip(first.cells, second.cells, strict=True))
    n_loops = sum(u == v for u, v in zip(first.cells, second.cells, strict=True))
    if 2 * len(pairs) <= n_rows <= 10 * n_loops:
        return "the rows are the same few pairs and loops, over and over"
    if head.unnamed:
        return None
    names = plain(first.name), plain(second.name)
    if names == ("x", "y") and first.numeric and first.overlap(second) < 0.25:
        return "they share few values"
    if first.overlap(second) or are_counterparts(*names):
        return None
    if first.distinct and head.n_rows == n_rows:
        return f"no value of {first} appears twice"
    if first.distinct and len(second.values) <= _FEW_VALUES:
        return f"{second} has only a few values"
    if first.numeric and second.numeric and head.n_rows == n_rows:
        ids = all(name.endswith("id") for name in names)
        return None if ids else "they have no value in common"
    return None


def _is_evident(
    head: Head, ends: Pair, others: list[Column], unused: list[Column], request: Request
) -> bool:
    """Return whether nothing speaks for other ends."""
    first, second = ends
    if not head.unnamed:
        if are_counterparts(first.name, second.name, (c.name for c in others)):
            return True
        if share_names(first, second) and not any(
            share_names(column, end) for column in unused for end in ends
        ):
            return True
        return all(c.position > second.position and c.dates for c in unused) or (
            len(unused) == 1 and _is_relation(first, unused[0], second)
        )
    words = [column for column in unused if not column.numeric]
    if words and words[0].position < second.position:
        return len(words) == 1
    apart = not (first.overlap(second) or request.bipartite)
    if apart and (words or (len(first.cells) > 3 and _rivals(ends, others))):
        return False
    return not any(
        share_names(column, first) or share_names(column, second) or "" in column.cells
        for column in words
    )
