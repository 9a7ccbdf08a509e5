"""Pajek's ``.net``.

networkx's reader merges vertices that share a label, needs a line for every
vertex, and passes over sections that it does not know.
"""

import re
from array import array
from itertools import takewhile
from typing import Any

import numpy as np

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.head import NUMBER
from skcommunity._io.formats.attributes import name_nodes
from skcommunity._io.names import as_names
from skcommunity._io.reading import (
    Listing,
    Reading,
    check_declared_nodes,
    line_error,
    node_number,
)
from skcommunity._io.weights import weight_on_line

_WORD = re.compile(r'"([^"]*)"|(\S+)')
_ZERO = re.compile(r"0(\.0*)?")
_RELATION = re.compile(r"\d+:")
_LINK_SECTIONS = ("*edges", "*links", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_OTHER_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: bytes, reading: Reading) -> Listing:
    """Read the first network of a file, with all its relations."""
    network: _Network | None = None
    section = ""
    for line, content in enumerate(text.splitlines(), 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(content.decode())]
        if not words or words[0].startswith(("%", "#")):
            continue
        keyword = words[0].lower().partition(":")[0] if words[0][:1] == "*" else None
        if network is None:
            # A title, a description and other objects of a project may come first.
            if keyword == "*vertices" and section not in _OTHER_SECTIONS:
                network, section = _Network(words, text, line, reading), keyword
            elif keyword in _LINK_SECTIONS:
                raise line_error(line, "expected *Vertices.")
            else:
                section = keyword or section
        elif keyword is None:
            if section != "*description":
                network.add(section, words, line)
        elif keyword in ("*network", *_OTHER_SECTIONS):
            reading.notes.append(f"all from line {line} on is not part of the network")
            break
        elif keyword in ("*description", *_LINK_SECTIONS):
            network.end_section()
            section = keyword
        else:
            raise line_error(line, f"the section {shown(words[0])} is not expected.")
    if network is None:
        raise ValueError("the file holds no network, which begins with *Vertices.")
    return network.listing()


class _Network:
    def __init__(
        self, words: list[str], text: bytes, line: int, reading: Reading
    ) -> None:
        counts = [int(word[:100]) for word in takewhile(str.isdecimal, words[1:3])]
        # Infomap gives no count, and numbers the vertices as it likes.
        self._number_of: dict[str, int] | None = None if counts else {}
        if words[1:] and not counts:
            raise line_error(line, "*Vertices must be followed by their number.")
        counts = counts or [0]
        check_declared_nodes(counts[0], text, line)
        self._n_nodes = counts[0]
        # In a network of two modes, a second number counts the first mode.
        self._n_rows = counts[1] if 0 < counts[-1] < counts[0] else None
        self._reading = reading
        self._labels: dict[int, str] = {}
        self._ends, self._weights, self._arrows = array("q"), array("d"), bytearray()
        self._weighted = False
        self._n_matrix_cells = 0

    def add(self, section: str, words: list[str], line: int) -> None:
        """Take one line of a section."""
        if section != "*vertices" and _RELATION.fullmatch(words[0]):
            words = words[1:]
        if section == "*matrix":
            first_column = self._n_rows or 0
            for word in words:
                u, v = divmod(
                    self._n_matrix_cells, max(self._n_nodes - first_column, 1)
                )
                self._n_matrix_cells += 1
                if not _ZERO.fullmatch(word):
                    ends = str(u + 1), str(first_column + v + 1)
                    self._link(*ends, self._n_rows is None, [word], line)
        elif section == "*vertices":
            if self._number_of is not None:
                self._n_nodes += 1
                self._number_of.setdefault(words[0], self._n_nodes)
            vertex = self._vertex(words[0], line)
            if vertex in self._labels:
                raise line_error(line, f"the vertex {words[0]} is declared twice.")
            label = words[1] if len(words) > 1 else words[0]
            self._labels[vertex] = label.replace("&#34;", '"')
        elif section.endswith("list"):
            for word in words[1:]:
                self._link(words[0], word, section == "*arcslist", [], line)
        elif len(words) < 2:
            raise line_error(line, "an edge needs two vertices.")
        else:
            # Drawing options, such as "c Blue", may stand in the weight's place.
            styled = len(words) > 3 and not NUMBER.fullmatch(words[2])
            weight = [] if styled else words[2:3]
            self._link(words[0], words[1], section == "*arcs", weight, line)

    def end_section(self) -> None:
        """Check that any matrix was whole; each relation may have its own."""
        n_cells = (self._n_rows or self._n_nodes) * (
            self._n_nodes - (self._n_rows or 0)
        )
        if self._n_matrix_cells not in (0, n_cells):
            raise ValueError(
                f"the matrix has {self._n_matrix_cells:,} entries, not {n_cells:,}."
            )
        self._n_matrix_cells = 0

    def listing(self) -> Listing:
        """Finish, adding the vertices that had no line of their own."""
        self.end_section()
        ids = np.arange(1, self._n_nodes + 1)
        attributes: dict[str, list[Any]] = {}
        if self._labels:
            attributes["label"] = [self._labels.get(i, str(i)) for i in ids.tolist()]
        if self._number_of is not None:
            ids = as_names(list(self._number_of))
        names, attributes = name_nodes(ids, attributes, "label", self._reading)
        ends = np.asarray(self._ends) - 1
        listing = Listing(names, ends[0::2], ends[1::2], node_attributes=attributes)
        if self._weighted:
            listing = listing._replace(
                weights=np.asarray(self._weights), weight="weight"
            )
        if self._reading.bipartite:
            return self._with_two_sides(listing)
        return listing.with_arrows(np.frombuffer(self._arrows, bool), self._reading)

    def _with_two_sides(self, listing: Listing) -> Listing:
        rows, columns = np.sort([listing.sources, listing.targets], axis=0)
        n_rows = self._n_rows
        if n_rows is None or (rows >= n_rows).any() or (columns < n_rows).any():
            raise ValueError(
                "bipartite=True needs two modes, and links that all join the two."
            )
        return listing._replace(sources=rows, targets=columns, n_rows=n_rows)

    def _link(self, u: str, v: str, arc: bool, weight: list[str], line: int) -> None:
        self._ends.extend([self._vertex(u, line), self._vertex(v, line)])
        self._arrows.append(arc)
        weighted = bool(weight) and self._reading.weight is not None
        self._weights.append(
            weight_on_line(weight[0], line, self._reading) if weighted else 1
        )
        self._weighted |= weighted

    def _vertex(self, word: str, line: int) -> int:
        if self._number_of is None:
            return node_number(word, self._n_nodes, line, "vertex")
        if word not in self._number_of:
            raise line_error(
                line,
                f"the vertex {shown(word)} has no line of its own, so *Vertices must "
                "be followed by their number.",
            )
        return self._number_of[word]
