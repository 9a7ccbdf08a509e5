"""Scan the body of a table on several threads, numbering its ids in order."""

import operator
import re
import secrets
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from skcommunity._io import table_kernels as kernels
from skcommunity._io.reading import Reading, line_error, shown
from skcommunity._io.table_layout import Layout
from skcommunity._io.table_sample import DEFAULT_MARKS
from skcommunity._io.text import line_at
from skcommunity._io.weights import parse_weight

_CHUNK_BYTES = 1 << 19
_CHUNKS_PER_ROUND = 8
_LINE_BREAK = re.compile(rb"[\r\n]")
_REST_OF_LINE = re.compile(rb"[^\r\n]{0,200}")

_FAULTS = {
    kernels.OPEN_QUOTE: "a quote opens and never closes in {row}.",
    kernels.AFTER_QUOTE: "text follows the quote that closes {row}.",
    kernels.TOO_WIDE: "{row} has more than the {width} cells of the other rows. Quote "
    "any value that holds the delimiter. An adjacency list is not a table of edges.",
    kernels.NO_END: "{row} lacks a source or a target.",
}


class Body(NamedTuple):
    """A table's edges, its ``ids`` with a NUL after each, and where each begins."""

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None
    ids: bytes
    positions: np.ndarray


class _Chunk(NamedTuple):
    start: int
    stop: int
    rows: kernels.Rows
    n_edges: int
    reached: int
    fault: int


def scan_body(text: bytes, layout: Layout, reading: Reading) -> Body:
    """Return the edges of ``text``, which must end with a line break."""
    cuts = [layout.start]
    while line_break := _LINE_BREAK.search(
        text, cuts[-1] + _CHUNK_BYTES, len(text) - 1
    ):
        cuts.append(line_break.end())
    spans = list(pairwise([*cuts, len(text)]))

    scanner = _Scanner(text, layout, reading)
    scanned: list[_Chunk] = []
    for first in range(0, len(spans), _CHUNKS_PER_ROUND):
        # One thread collects the last round's chunks while the others scan.
        tasks: list[Any] = [partial(scanner.collect, scanned)] + [
            partial(scanner.scan, *span)
            for span in spans[first : first + _CHUNKS_PER_ROUND]
        ]
        scanned = reading.threads.map(operator.call, tasks)[1:]
    scanner.collect(scanned)
    return scanner.body()


class _Scanner:
    """Chunks may be scanned in any order, but are collected in the file's."""

    def __init__(self, text: bytes, layout: Layout, reading: Reading) -> None:
        self._text, self._layout = text, layout
        self._bytes = np.frombuffer(text, np.uint8)
        self._syntax = _syntax(layout, reading)
        self._spare_rows: list[kernels.Rows] = []
        self._reached = layout.start
        self._n_nodes = 0
        self._slots = np.zeros((1, 2), np.uint64)
        self._spans = np.empty((0, 2), np.int64)
        self._numbers: list[np.ndarray] = []
        self._weights: list[np.ndarray] = []

    def scan(self, start: int, stop: int) -> _Chunk:
        try:
            rows = self._spare_rows.pop()
        except IndexError:
            # A row takes two bytes or more, and only one can begin past the chunk.
            room = min(len(self._text), _CHUNK_BYTES) // 2 + 2
            rows = kernels.Rows(
                np.empty((2 * room, 4), np.uint64),
                np.empty(room),
                np.empty((room, 2), np.int64),
            )
        outcome = kernels.scan_rows(self._bytes, start, stop, self._syntax, rows)
        return _Chunk(start, stop, rows, *outcome)

    def collect(self, chunks: list[_Chunk]) -> None:
        for chunk in chunks:
            if chunk.start != self._reached:  # The cut fell inside a quoted cell.
                self._spare_rows.append(chunk.rows)
                chunk = self.scan(self._reached, chunk.stop)
            if self._syntax.weight >= 0:
                self._weights.append(self._weights_of(chunk))
            if chunk.fault != kernels.FINISHED:
                raise self._error(chunk)
            self._number(chunk.rows.ends[: 2 * chunk.n_edges])
            self._reached = chunk.reached
            self._spare_rows.append(chunk.rows)

    def body(self) -> Body:
        spans = self._spans[: self._n_nodes]
        ids = np.empty(int((spans[:, 1] - spans[:, 0]).sum()) + len(spans), np.uint8)
        size = kernels.join_ids(self._bytes, spans, ids)
        sources, targets = np.concatenate(self._numbers, axis=1)
        weights = np.concatenate(self._weights) if self._weights else None
        return Body(sources, targets, weights, ids[:size].tobytes(), spans[:, 0])

    def _number(self, ends: np.ndarray) -> None:
        at_most = self._n_nodes + len(ends)
        if at_most > len(self._spans):
            slots = np.zeros((1 << (3 * at_most // 2).bit_length(), 2), np.uint64)
            kernels.move_slots(self._slots, slots)
            spans = np.empty((2 * len(slots) // 3 + 1, 2), np.int64)
            spans[: self._n_nodes] = self._spans[: self._n_nodes]
            self._slots, self._spans = slots, spans
        numbers = np.empty((2, len(ends) // 2), np.int32)
        self._n_nodes = kernels.number_ends(
            ends, self._slots, self._spans, self._n_nodes, numbers
        )
        self._numbers.append(numbers)

    def _weights_of(self, chunk: _Chunk) -> np.ndarray:
        weights = chunk.rows.weights[: chunk.n_edges].copy()
        for edge in np.flatnonzero(np.isnan(weights)):
            first, last = chunk.rows.weight_spans[edge]
            cell = self._text[first:last].decode()
            try:
                weights[edge] = parse_weight(
                    cell, self._layout.decimal, grouped=self._layout.grouped
                )
            except ValueError as error:
                raise line_error(line_at(self._text, first), str(error)) from None
        return weights

    def _error(self, chunk: _Chunk) -> ValueError:
        row = _REST_OF_LINE.findall(self._text, chunk.reached, chunk.reached + 200)[0]
        message = _FAULTS[chunk.fault].format(
            row=shown(row.decode(errors="ignore")), width=self._layout.width
        )
        return line_error(line_at(self._text, chunk.reached), message)


def _syntax(layout: Layout, reading: Reading) -> kernels.Syntax:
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
        spaced=spaced,
        marks_may_be_names=reading.comment is None,
        decimal=ord(layout.decimal),
        source=source,
        target=target,
        weight=-1 if weight is None else weight,
        width=layout.width,
        # No result depends on the seed, but a file cannot be made to collide.
        seed=secrets.randbits(63),
    )
