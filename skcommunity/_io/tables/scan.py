"""Scan the body of a table on several threads, numbering its ids in order."""

import re
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skcommunity._adapters.doubts import describe_endless, describe_gaps, shown
from skcommunity._adapters.tables.id_table import IdTable
from skcommunity._io.reading import Reading, line_error
from skcommunity._io.tables import kernels
from skcommunity._io.tables.header import NEIGHBOURS_ADVICE
from skcommunity._io.tables.layout import Layout
from skcommunity._io.tables.sample import DEFAULT_MARKS
from skcommunity._io.text import Text, line_at
from skcommunity._io.weights import parse_weight

_CHUNK_BYTES = 1 << 19
_CHUNKS_PER_ROUND = 8
_LINE_BREAK = re.compile(rb"[\r\n]")
_REST_OF_LINE = re.compile(rb"[^\r\n]{0,200}")

_GAPS = ("", "NA")  # As pandas and R write a missing value.
_FAULTS = {
    kernels.OPEN_QUOTE: "a quote opens and never closes in {row}.",
    kernels.AFTER_QUOTE: "text follows the quote that closes {row}.",
    kernels.TOO_WIDE: "{row} has more than the {width} cells of the other rows. Quote "
    "any value that holds the delimiter.",
    kernels.NO_END: "{row} lacks a source or a target.",
}


class Body(NamedTuple):
    """A table's edges, its ``ids`` with a NUL after each, and where each begins."""

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None
    ids: bytes
    positions: np.ndarray
    has_comments: bool


class _Chunk(NamedTuple):
    span: tuple[int, int]
    rows: kernels.Rows
    n_edges: int
    n_unknown: int
    n_comments: int
    n_endless: int
    reached: int
    fault: int


def scan_body(text: Text, layout: Layout, reading: Reading) -> Body:
    """Return the edges of ``text``, which must end with a line break."""
    cuts = [layout.start]
    while line_break := _LINE_BREAK.search(
        text, cuts[-1] + _CHUNK_BYTES, len(text) - 1
    ):
        cuts.append(line_break.end())
    spans = list(pairwise([*cuts, len(text)]))

    scanner = _Scanner(text, layout, reading)
    for first in range(0, len(spans), _CHUNKS_PER_ROUND):
        batch = spans[first : first + _CHUNKS_PER_ROUND]
        for chunk in reading.threads.map(scanner.scan, batch):
            scanner.collect(chunk)
    return scanner.body()


class _Scanner:
    """Scans only read the table of ids; collecting, in order, adds the new ones."""

    def __init__(self, text: Text, layout: Layout, reading: Reading) -> None:
        self._text, self._layout, self._reading = text, layout, reading
        self._bytes = np.frombuffer(text, np.uint8)
        self._ids = IdTable(len(text) // 8)
        self._syntax = _syntax(layout, reading, self._ids.seed)
        self._spare_rows: list[kernels.Rows] = []
        self._reached = layout.start
        self._n_edges = self._n_comments = self._n_endless = 0
        self._n_gaps = self._first_gap = 0
        self._sources, self._targets = np.empty(0, np.int32), np.empty(0, np.int32)
        self._weights = np.empty(0)

    def scan(self, span: tuple[int, int]) -> _Chunk:
        try:
            rows = self._spare_rows.pop()
        except IndexError:
            room = self._most_rows()
            rows = kernels.Rows(
                numbers=np.empty(2 * room, np.int32),
                unknown=np.empty((2 * room, 4), np.uint64),
                weights=np.empty(room),
                weight_spans=np.empty((room, 2), np.int64),
            )
        known = self._ids.known
        outcome = kernels.scan_rows(self._bytes, span, self._syntax, known, rows)
        return _Chunk(span, rows, *outcome)

    def collect(self, chunk: _Chunk) -> None:
        if chunk.span[0] != self._reached:  # The cut fell inside a quoted cell.
            self._spare_rows.append(chunk.rows)
            chunk = self.scan((self._reached, chunk.span[1]))
        weights = self._weights_of(chunk)
        if chunk.fault != kernels.FINISHED:
            raise self._error(chunk)
        self._ids.add(chunk.rows.unknown[: chunk.n_unknown], chunk.rows.numbers)
        self._reached = chunk.reached
        numbers = chunk.rows.numbers[: 2 * chunk.n_edges]
        self._sources = self._extended(self._sources, numbers[0::2])
        self._targets = self._extended(self._targets, numbers[1::2])
        if weights is not None:
            self._weights = self._extended(self._weights, weights)
        self._n_edges += chunk.n_edges
        self._n_comments += chunk.n_comments
        self._n_endless += chunk.n_endless
        self._spare_rows.append(chunk.rows)

    def body(self) -> Body:
        spans, used = self._ids.spans, slice(self._n_edges)
        ids = np.empty(int((spans[:, 1] - spans[:, 0]).sum()) + len(spans), np.uint8)
        ids = ids[: kernels.join_ids(self._bytes, spans, ids)]
        weights = self._weights[used] if self._syntax.weight >= 0 else None
        ends = self._sources[used], self._targets[used]
        if self._n_endless:
            self._reading.notes.append(describe_endless(self._n_endless))
        if self._n_gaps:
            line = line_at(self._text, self._first_gap)
            self._reading.doubts.append(
                f"line {line}: {describe_gaps(self._n_gaps, '')}"
            )
        return Body(*ends, weights, ids.tobytes(), spans[:, 0], self._n_comments > 0)

    def _most_rows(self) -> int:
        if len(self._text) <= _CHUNK_BYTES:
            # Spare room would count as work, and make a small file wait for compiling.
            return int(np.isin(self._bytes, list(b"\r\n")).sum())
        # A row takes two bytes or more, and only one can begin past the chunk.
        return _CHUNK_BYTES // 2 + 2

    def _extended(self, column: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Append to a column, making room for the whole file at the rate so far."""
        size = self._n_edges + len(values)
        if size > len(column):
            roomy = np.empty(
                int(1.2 * size * len(self._text) / self._reached), column.dtype
            )
            roomy[: self._n_edges] = column[: self._n_edges]
            column = roomy
        column[self._n_edges : size] = values
        return column

    def _weights_of(self, chunk: _Chunk) -> np.ndarray | None:
        if self._syntax.weight < 0:
            return None
        weights = chunk.rows.weights[: chunk.n_edges]
        unread = np.isnan(weights) if self._reading.signed else ~(weights >= 0)
        for edge in np.flatnonzero(unread):
            first, last = chunk.rows.weight_spans[edge]
            cell = str(self._text[first : max(first, last)], "utf-8")
            if cell in _GAPS and (first <= last or self._layout.short_rows):
                weights[edge] = 1
                self._n_gaps += 1
                self._first_gap = self._first_gap or first
            else:
                weights[edge] = self._parse(cell, first)
        return weights

    def _parse(self, cell: str, position: int) -> float:
        layout, signed = self._layout, self._reading.signed
        try:
            return parse_weight(cell, layout.decimal, layout.grouped, signed)
        except ValueError as error:
            ragged = not cell and layout.names is None
            message = f"{error} {NEIGHBOURS_ADVICE}" if ragged else str(error)
            raise line_error(line_at(self._text, position), message) from None

    def _error(self, chunk: _Chunk) -> ValueError:
        row = _REST_OF_LINE.findall(self._text, chunk.reached, chunk.reached + 200)[0]
        message = _FAULTS[chunk.fault].format(
            row=shown(row.decode(errors="ignore")), width=self._layout.width
        )
        if chunk.fault in (kernels.TOO_WIDE, kernels.NO_END):
            message += f" {NEIGHBOURS_ADVICE}" * (self._layout.names is None)
        return line_error(line_at(self._text, chunk.reached), message)


def _syntax(layout: Layout, reading: Reading, seed: int) -> kernels.Syntax:
    spaced = layout.delimiter == " "
    marks = DEFAULT_MARKS if reading.comment is None else reading.comment
    kinds = np.zeros(256, np.uint8)
    kinds[list(marks.encode())] = kernels.MARK
    kinds[list(b" \t")] = kernels.BLANK | kernels.ENDS_CELL * spaced
    kinds[list(b"\r\n")] = kernels.ENDS_LINE | kernels.ENDS_CELL
    if not spaced:
        kinds[ord(layout.delimiter)] = kernels.ENDS_CELL
    source, target, weight = layout.columns
    return kernels.Syntax(
        kinds=kinds,
        delimiter=ord(layout.delimiter),
        marks_may_be_names=reading.comment is None,
        decimal=ord(layout.decimal),
        source=source,
        target=target,
        weight=-1 if weight is None else weight,
        width=layout.width,
        seed=seed,
    )
