"""What every reader is given, and what it hands back."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.ends import likely_ends
from skcommunity._adapters.tables.head import Head
from skcommunity._adapters.tables.request import FOR_FILES, Advice, Request
from skcommunity._runtime import SERIAL, Threads

MAX_DEPTH = 100

# Nodes without edges may take no room in a file, but they do in memory.
_MAX_UNLISTED_NODES = 10_000_000


@dataclass(frozen=True)
class Reading(Request):
    """The options of one ``read_graph`` call, and what its reader has to report."""

    signed: bool = False
    sort_nodes: bool = False
    node_name: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    comment: str | None = None
    decimal: str | None = None
    split: str | int | None = None  # The column of layers or times.
    threads: Threads = SERIAL


class Listing(NamedTuple):
    """The nodes of a file, and its edges as it lists them.

    ``directed`` is what the file says, or None for the entries of a matrix.
    ``weight`` is what the file calls its ``weights``, and ``sides`` its two ends.
    ``n_rows`` counts the nodes of the first side, if the file keeps two apart.
    ``format`` is set where the content shows another than was expected.
    ``split`` is a Series of each edge's layer or time, if that was asked for.
    """

    names: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    weights: Any = None
    weight: str | int | None = None
    directed: bool | None = False
    node_attributes: Mapping[str, list[Any]] = {}
    sides: tuple[Hashable, Hashable] = (None, None)
    n_rows: int | None = None
    format: str | None = None
    split: Any = None

    def with_columns(self, ids: np.ndarray) -> "Listing":
        """Make the targets count among ``ids``, which are a second side."""
        return self._replace(
            names=np.concatenate([self.names, ids], dtype=object),
            targets=self.targets + len(self.names),
            n_rows=len(self.names),
        )

    def with_arrows(self, arrows: np.ndarray, reading: Reading) -> "Listing":
        """Direct the edges that have ``arrows``; any others then go both ways."""
        if arrows.all() or not arrows.any():
            return self._replace(directed=bool(arrows.any()))
        reading.notes.append("each undirected edge became two arcs")
        sources, targets, weights = self.sources, self.targets, self.weights
        back = ~arrows & (sources != targets)
        return self._replace(
            sources=np.r_[sources, targets[back]],
            targets=np.r_[targets, sources[back]],
            weights=None if weights is None else np.r_[weights, weights[back]],
            directed=True,
        )


def line_error(line: int, message: str) -> ValueError:
    """Return the error for a fault on a line, counted from 1; 0 if it is unknown."""
    return ValueError(f"line {line}: {message}" if line else message)


def describe_oblong(n_rows: int, n_columns: int) -> str:
    """Return the refusal of a matrix that is not square."""
    return (
        f"a {n_rows} by {n_columns} matrix is no graph's adjacency matrix. If its rows "
        f"and columns are two kinds of nodes, {FOR_FILES.two_sides}."
    )


def describe_grid(head: Head, advice: Advice) -> str:
    """Return the refusal of rows of numbers that are neither edges nor a matrix."""
    first, second = likely_ends(head.columns)
    return (
        "it is unclear which of the columns are the ends of the edges: they look like "
        "features, or like a matrix whose rows and columns differ. If these are two "
        f"kinds of nodes, {advice.two_sides}. If each row lists a node's neighbours, "
        f"{advice.neighbours}. If the ends are {first} and {second}, "
        f"{advice.ends.format(first, second)}."
    )


def node_number(word: str, n_nodes: int, line: int, kind: str = "node") -> int:
    """Return the number of a node in a format that counts them from 1."""
    if not (word.isdecimal() and 1 <= int(word[:100]) <= n_nodes):
        raise line_error(line, f"{shown(word)} is not a {kind} from 1 to {n_nodes}.")
    return int(word)


def check_declared_nodes(n_nodes: int, text: bytes, line: int) -> None:
    """Refuse a count of nodes that is out of all proportion to the file."""
    if not 0 <= n_nodes <= (limit := len(text) + _MAX_UNLISTED_NODES):
        raise line_error(
            line,
            f"the header declares {n_nodes:,} nodes, but the limit for a file of "
            f"this size is {limit:,}.",
        )
