"""What every reader is given, and what it hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from skcommunity._runtime import SERIAL, Threads

MAX_DEPTH = 100

# Nodes without edges may take no room in a file, but they do in memory.
_MAX_UNLISTED_NODES = 10_000_000


@dataclass(frozen=True)
class Reading:
    """The options of one ``read_graph`` call, and what its reader has to report.

    ``notes`` say how the file was understood. ``doubts`` are guesses that the
    user should check, and become warnings.
    """

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = "auto"
    node_name: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    skip_rows: int = 0
    comment: str | None = None
    decimal: str | None = None
    threads: Threads = SERIAL
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)


class Listing(NamedTuple):
    """The nodes of a file, and its edges as it lists them.

    ``directed`` is what the file says, or None for the entries of a matrix.
    ``weight`` is what the file calls its ``weights``.
    """

    names: np.ndarray
    sources: np.ndarray
    targets: np.ndarray
    weights: Any = None
    weight: str | int | None = None
    directed: bool | None = False
    node_attributes: Mapping[str, list[Any]] = {}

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
    """Return the error for a fault on a line, counted from 1."""
    return ValueError(f"line {line}: {message}")


def shown(value: Any) -> str:
    """Quote a piece of a file for a message, on one short line."""
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:66]}...{text[-1]}"


def check_declared_nodes(n_nodes: int, text: bytes, line: int) -> None:
    """Refuse a count of nodes that is out of all proportion to the file."""
    if not 0 <= n_nodes <= (limit := len(text) + _MAX_UNLISTED_NODES):
        raise line_error(
            line,
            f"the header declares {n_nodes:,} nodes, but the limit for a file of "
            f"this size is {limit:,}.",
        )
