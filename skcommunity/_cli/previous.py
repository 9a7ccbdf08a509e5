"""Carry lasting numbers from one run of the command to the next.

A table of nodes does not show the numbers that have been retired. It gets a column with
the next unused number when that does not follow from the others, so that strangers
never get one. Who had them goes in a file beside the table, so that they can return.
"""

import hashlib
import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from itertools import count, takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from skcommunity._adapters.sides import sides_of
from skcommunity._cli.node_files import (
    Key,
    as_number,
    key_of,
    read_node_values,
    read_rows,
    with_guarded_names,
)
from skcommunity._io.writers.atomic import replacing
from skcommunity._output.findings import Findings
from skcommunity._output.history import History

_NEXT = "next_community"


@dataclass(frozen=True)
class _Gone:
    """A node that the graph lacks."""

    key: Key


class Result(NamedTuple):
    """A fit under its final numbers."""

    found: Findings
    history: History | None

    def marks(self) -> dict[str, int]:
        """Return the column of the next unused number, if the table needs it."""
        if self.history is None:
            return {}
        highest = self.found.memberships()[1].max()
        return (
            {_NEXT: self.history.n_spent} if self.history.n_spent > highest + 1 else {}
        )


def result_of(model: Any, earlier: History | None) -> Result:
    """Return the fit, renumbered after ``earlier`` unless it started from there."""
    found, history = model._findings(), getattr(model, "_history", None)
    if earlier is not None and not hasattr(model, "warm_start"):
        labels, history = earlier.advance(found.nodes, found.labels)
        levels = [
            labels if np.array_equal(a, found.labels) else a for a in found.levels
        ]
        found = found._replace(labels=labels, levels=levels)
    elif history is earlier:  # IsingSwap's numbers are those of its parts.
        history = None
    return Result(found, history)


def read_previous(
    path: Path, nodes: np.ndarray, report: Callable[[str], None]
) -> tuple[History, np.ndarray, np.ndarray]:
    """Return the history, and the labels and levels of its first nodes."""
    rows = read_rows(path)

    def column(name: str) -> dict[Hashable, int]:
        known, gone = read_node_values(path, nodes, name, as_number, rows)
        return known | {_Gone(key): number for key, number in gone.items()}

    earlier = column("community")
    n_gone = sum(isinstance(node, _Gone) for node in earlier)
    n_known = len(earlier) - n_gone
    report(
        f"read {path}: earlier communities of {n_known:,} nodes; "
        f"{len(nodes) - n_known:,} are new and {n_gone:,} have gone"
    )
    labels = np.fromiter(earlier.values(), np.intp, len(earlier))
    columns = map(
        column, takewhile(rows[0].__contains__, map("level_{}".format, count()))
    )
    levels = np.array([[each.get(node, -1) for node in earlier] for each in columns])
    n_spent = max(column(_NEXT).values()) if _NEXT in rows[0] else 0
    history = History.start(np.fromiter(earlier, object, len(earlier)), labels, n_spent)
    return _with_stored(history, path, nodes), labels, levels


def write_history(
    table: Path, nodes: np.ndarray, history: History | None
) -> list[Path]:
    """Write what the ``table`` of ``nodes`` does not show; return the file, if any."""
    if history is None:
        return []
    hidden = history.latest >= 0
    hidden[history.including(nodes)[1]] = False
    hidden |= (history.former >= 0).any(axis=0)
    if not hidden.any():
        return []
    two_sided = sides_of(nodes) is not None
    stored = {
        "table": _digest(table),
        "nodes": [
            node.key if isinstance(node, _Gone) else key_of(node, two_sided)
            for node in history.nodes[hidden].tolist()
        ],
        "latest": history.latest[hidden].tolist(),
        "former": history.former[:, hidden].tolist(),
    }
    with replacing(path := _history_file(table)) as file:
        file.write(json.dumps(stored).encode())
    return [path]


def _with_stored(history: History, table: Path, nodes: np.ndarray) -> History:
    """Add the file beside the ``table``, unless it was written for another."""
    path = _history_file(table)
    if not (path.is_file() and table.is_file()):
        return history
    try:
        stored = json.loads(path.read_bytes())
        if stored["table"] != _digest(table):
            return history
        keys = [tuple(map(str, key)) for key in stored["nodes"]]
        rows = [stored["latest"], *stored["former"]]
        numbers = np.array(rows, np.int32).reshape(len(rows), len(keys))
    except (ValueError, TypeError, LookupError, OverflowError):
        raise ValueError(
            f"{path} is damaged. Delete it to go on; communities that have ended will "
            "then get new numbers if they come back."
        ) from None
    two_sided = sides_of(nodes) is not None
    node_of = {key_of(node, two_sided): node for node in nodes.tolist()}
    node_of = with_guarded_names(node_of, keys)
    named = {node_of.get(key, _Gone(key)): i for i, key in enumerate(keys)}
    history, positions = history.including(np.fromiter(named, object, len(named)))
    spread = np.full((len(numbers), len(history.nodes)), -1, np.int32)
    spread[:, positions] = numbers[:, list(named.values())]
    latest = np.where(history.latest >= 0, history.latest, spread[0])
    return replace(history, latest=latest, former=spread[1:])


def _history_file(table: Path) -> Path:
    return table.with_name(f"{table.name}.history")


def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()
