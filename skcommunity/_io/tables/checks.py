"""Look among a table's nodes for signs that some of its rows were no edges."""

import re
from itertools import islice
from string import ascii_lowercase

import numpy as np

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.head import MANY_ROWS, is_count, is_number
from skcommunity._adapters.tables.ids import (
    MAX_COMPARED_IDS,
    find_lists,
    find_look_alikes,
)
from skcommunity._io.reading import Reading, line_error
from skcommunity._io.tables.layout import Layout
from skcommunity._io.tables.sample import DEFAULT_MARKS, Line, lines_from, split
from skcommunity._io.tables.scan import Body
from skcommunity._io.text import Text, line_at

_RULE = re.compile(r"[-=_:]{3,}")
_ROUNDED = re.compile(r"\d(?:[.,]\d+)?E\+\d\d")
_ROUND_IN_R = re.compile(r"[1-9](?:\.\d+)?e\+[01]\d")
_COMMENT = re.compile(rb"[#%](?<![^\r\n].)[ \t#%][^\r\n]{0,10000}")
_FEW, _MAX_COMMENTS = 4, 1000


def glued_mark_error(text: Text, position: int, name: str) -> ValueError:
    """Return the error for a row that starts like ``#1``."""
    return line_error(
        line_at(text, position),
        f"{shown(name)} may be a node or the start of a comment. Pass comment='' "
        f"for a node, or comment={name[0]!r} for a comment.",
    )


def report_numbered_header(body: Body, layout: Layout, reading: Reading) -> None:
    """Report a first row ``0,1`` that the rest shows to be pandas' column names."""
    first, *below = (row.cells for row in layout.rows)
    stated = reading.header is not None or layout.names is not None
    if stated or layout.delimiter != "," or first[0] != "0" or not is_count(first):
        return
    sources, targets = body.sources[1:], body.targets[1:]
    # In a tree, such as a path, a node with one edge is nothing odd.
    if len(sources) < len(body.positions) - 1 and not _differs_in_kind(first, below):
        return
    lone = len(sources) > 0 and sources.all() and targets.all()
    again = any(cells[:2] in (["0", "1"], ["1", "0"]) for cells in below)
    if lone or again or _differs_in_kind(first, below):
        reading.doubts.append(
            f"{','.join(first)} was read as an edge, but pandas names columns so. Pass "
            "header=True or header=False."
        )


def report_line_of_counts(
    text: Text, body: Body, ids: np.ndarray, layout: Layout, reading: Reading
) -> None:
    """Report a first row that gives the numbers of nodes and edges below it."""
    first, n_rows = layout.rows[0].cells, len(body.sources) - 1
    stated = reading.header is not None or layout.names is not None
    if stated or n_rows < _FEW or first[-1] != str(n_rows):
        return
    below = np.union1d(body.sources[1:], body.targets[1:])
    highest = int(ids[below].max())
    if first[0] in map(str, (highest, highest + 1, len(below))):
        line = line_at(text, layout.start)
        reading.doubts.append(
            f"line {line}: {shown(first)} was read as an edge. If it counts the nodes "
            f"and edges, pass skip_rows={line}; if not, pass header=False."
        )


def _differs_in_kind(first: list[str], below: list[list[str]]) -> bool:
    """Return whether the first row's 2 is unlike the weights below it."""
    weights = [cell for cells in below for cell in cells[2:3]]
    if len(first) < 3 or not weights or first[2] in weights:
        return False
    return all("." in cell for cell in weights) or len(weights) > _FEW * len({*weights})


def _may_look_alike(ids: bytes) -> bool:
    """Rule it out from the bytes, where only letter case could make ids alike."""
    if not ids.isascii() or b".0\0" in ids:
        return True
    letters = (bytes([code]) for code in ascii_lowercase.encode())
    if not any(letter.upper() in ids and letter in ids for letter in letters):
        return False
    first = ids.lower().split(b"\0", MAX_COMPARED_IDS)[:-1]
    return len(set(first)) < len(first)


def _fits(cells: list[str], layout: Layout) -> bool:
    weight = layout.columns.weight
    if not max(layout.columns[:2]) < len(cells) <= layout.width:
        return False
    return weight is None or any(map(is_number, cells[weight : weight + 1]))


class TextIds:
    """The checks for a table whose ids are not all integers."""

    def __init__(self, text: Text, body: Body, names: np.ndarray) -> None:
        self._text, self._body, self._names = text, body, names

    def check(self, layout: Layout, reading: Reading) -> None:
        """Raise for what is ambiguous, and report what is merely odd."""
        if layout.names is not None:
            self._refuse_repeated_header(layout.names, layout)
        if reading.comment is None:
            self._refuse_glued_comments(has_header=layout.names is not None)
            if layout.delimiter != " ":
                self._report_fitting_comments(layout, reading)
        if layout.names is None and reading.header is None:
            self._check_possible_header(layout, reading)
        if _RULE.fullmatch(self._names[0]):
            raise line_error(self._line(0), "this is a ruled line, not an edge.")
        self._report_words_among_numbers(reading)
        self._report_look_alikes(reading)
        self._report_rounded_ids(reading)

    def _line(self, node: int) -> int:
        return line_at(self._text, self._body.positions[node])

    def _node_called(self, name: str) -> int | None:
        ids = self._body.ids
        if name == self._names[0]:
            return 0
        position = ids.find(b"\0%s\0" % name.encode())
        return None if position < 0 else ids.count(b"\0", 0, position + 1)

    def _refuse_repeated_header(self, header: list[str], layout: Layout) -> None:
        source = self._node_called(header[layout.columns.source])
        if source is None:
            return
        target = self._node_called(header[layout.columns.target])
        if target is None:
            return
        if ((self._body.sources == source) & (self._body.targets == target)).any():
            raise line_error(
                self._line(max(source, target)),
                "the header appears again as an edge. Remove it, or if the table has "
                "no header, pass header=False.",
            )

    def _refuse_glued_comments(self, has_header: bool) -> None:
        """Refuse ``#1,2``, unless ids such as hashtags are plainly at home here."""
        initials = np.frombuffer(self._text, np.uint8)[self._body.positions]
        marked = np.isin(initials, list(DEFAULT_MARKS.encode()))
        if not marked.any() or marked[self._body.targets].any():
            return
        node = int(marked.argmax())
        quoted = self._text[self._body.positions[node] - 1] == ord('"')
        if quoted or (has_header and not all(map(is_number, self._names[~marked]))):
            return
        raise glued_mark_error(
            self._text, self._body.positions[node], self._names[node]
        )

    def _check_possible_header(self, layout: Layout, reading: Reading) -> None:
        """Refuse a first row of words that no other row mentions."""
        sources, targets = self._body.sources[1:], self._body.targets[1:]
        cells = layout.rows[0].cells
        if len(sources) == 0 or self._body.targets[0] == 0:
            return
        if (
            any(map(is_number, self._names[:2]))
            or min(sources.min(), targets.min()) < 2
        ):
            return
        message = (
            f"{shown(cells)} may be a header or an edge, since no other row has "
            "these names. Pass header=True or header=False."
        )
        if not any(map(is_number, cells)):
            raise line_error(self._line(0), message)
        # A column may be called 2020, and an edge seldom stands alone among many.
        if len(sources) >= len(self._names):
            reading.doubts.append(f"line {self._line(0)}: {message}")

    def _report_words_among_numbers(self, reading: Reading) -> None:
        words: list[int] = []
        for node, name in enumerate(self._names):
            if not (name.isdigit() or is_number(name)):
                words.append(node)
                if len(words) > _FEW:
                    return
        if words and len(self._names) >= MANY_ROWS:
            reading.doubts.append(
                f"line {self._line(words[0])}: {shown(self._names[words[0]])} was read "
                "as a node, although nearly all other ids are numbers."
            )

    def _report_look_alikes(self, reading: Reading) -> None:
        names = self._names[: None if _may_look_alike(self._body.ids) else 0]
        for found in find_look_alikes(names), find_lists(self._names):
            if found:
                reading.doubts.append(f"line {self._line(found[0])}: {found[1]}")

    def _report_fitting_comments(self, layout: Layout, reading: Reading) -> None:
        """Report comments with the cells of an edge, whose source may be a name."""
        end = len(self._text) if self._body.has_comments else layout.start
        matches = islice(_COMMENT.finditer(self._text, 0, end), _MAX_COMMENTS)
        lines = [Line(match.start(), match[0].decode()) for match in matches]
        rows = [row for line in lines for row in split([line], layout.delimiter)]
        fitting = [row for row in rows if _fits(row.cells, layout)]
        first_line = next(lines_from(self._text, 0, reading)).start
        # A file with comments of other shapes evidently has comments.
        only_these = len(fitting) == len(lines) and layout.names is not None
        for start, cells, _ in fitting[:MANY_ROWS]:
            known = self._node_called(cells[layout.columns.target]) is not None
            if known or (only_these and start > first_line):
                reading.doubts.append(
                    f"line {line_at(self._text, start)}: {shown(cells)} was skipped as "
                    "a comment. Pass comment='' if it is an edge, or "
                    f"comment={cells[0][0]!r} if it is not."
                )
                return

    def _report_rounded_ids(self, reading: Reading) -> None:
        if b"+" not in self._body.ids:
            return
        for node, name in enumerate(self._names):
            whole = _ROUND_IN_R.fullmatch(name) and f"{float(name):.0f}"
            if whole and self._node_called(whole) is not None:
                reading.doubts.append(
                    f"line {self._line(node)}: {shown(name)} and {whole!r} look alike, "
                    "but are written differently and so are two nodes. In R, write "
                    "the file after options(scipen = 99)."
                )
                return
            if _ROUNDED.fullmatch(name):
                reading.doubts.append(
                    f"line {self._line(node)}: {shown(name)} looks like an id that a "
                    "spreadsheet has rounded, which may have merged nodes."
                )
                return
