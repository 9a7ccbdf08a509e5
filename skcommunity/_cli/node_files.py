"""Read a value for each node, from a table such as the command writes itself."""

import csv
import io
import json
import warnings
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.sides import sides_of
from skcommunity._io.reading import Reading
from skcommunity._io.text import as_utf8
from skcommunity._io.writers.guard import guarded
from skcommunity._io.writers.tables import require_pyarrow

# A node as a file names it: its id as text, after its side if there are two.
Key = tuple[str, ...]

# Arrays are as long as the highest community number.
_MAX_NUMBER = 100_000_000


class NodeValues(NamedTuple):
    """The values of the graph's nodes, and of those that only the file has."""

    known: dict[Hashable, Any]
    unknown: dict[Key, Any]


def read_node_values(
    path: Path,
    nodes: np.ndarray,
    column: str,
    parse: Callable[[str], Any],
    rows: list[list[str]] | None = None,
) -> NodeValues:
    """Read the ``column``, or the only one beside the nodes; an empty cell is none."""
    two_sided = sides_of(nodes) is not None
    node_of = {key_of(node, two_sided): node for node in nodes.tolist()}
    rows = read_rows(path) if rows is None else rows
    try:
        pairs = _pairs(rows, ["side", "node"][1 - two_sided :], column, node_of)
        node_of = with_guarded_names(node_of, [key for key, _ in pairs])
        result = NodeValues({}, {})
        for key, text in pairs:
            values: Any = result.known if key in node_of else result.unknown
            try:
                value = parse(text)
            except ValueError as error:
                raise ValueError(f"{name_of(key)} has {shown(text)}, {error}") from None
            if values.setdefault(node_of.get(key, key), value) != value:
                raise ValueError(f"{name_of(key)} has two different values.")
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if not result.known:
        raise ValueError(
            f"{path} has a value for none of the graph's nodes, such as "
            f"{name_of(next(iter(node_of)))}."
        )
    return result


def read_rows(path: Path) -> list[list[str]]:
    """Return the rows of a table as text, its header among them."""
    try:
        return _rows(path)
    except (ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}") from None


def key_of(node: Any, two_sided: bool) -> Key:
    """Return a node as a file names it."""
    return tuple(map(str, node if two_sided else [node]))


def name_of(key: Key) -> str:
    """Return a node's name for a message."""
    return shown(key if len(key) > 1 else key[0])


def as_weight(text: str) -> float:
    """Return a node's weight."""
    with suppress(ValueError):
        if 0 <= (weight := float(text)) < np.inf:
            return weight
    raise ValueError("but a weight is a finite number that is not negative.")


def as_number(text: str) -> int:
    """Return a community's number, which pandas may have written as 3.0."""
    with suppress(ValueError):
        if (number := float(text)).is_integer() and 0 <= number < _MAX_NUMBER:
            return int(number)
    raise ValueError(f"but communities are numbered from 0, below {_MAX_NUMBER:,}.")


def as_group(text: str) -> int | str:
    """Return the group of a pin: a number if it is one, and otherwise its name."""
    with suppress(ValueError):
        return as_number(text)
    return text


def _rows(path: Path) -> list[list[str]]:
    data = path.read_bytes()
    if data.startswith(b"PAR1"):
        pyarrow = require_pyarrow()
        table = pyarrow.parquet.read_table(pyarrow.BufferReader(data))
        return _rows_of_records(table.to_pylist())
    reading = Reading()
    text = bytes(as_utf8(data, None, reading)).decode()
    for doubt in reading.doubts:
        warnings.warn(f"{path}: {doubt.partition('. ')[0]}.", stacklevel=2)
    if text.lstrip().startswith("[") and text.rstrip().endswith("]"):
        return _rows_of_records(json.loads(text))
    lines = io.StringIO(text, newline="")
    delimiter = max(",\t;", key=lines.readline().count)
    lines.seek(0)
    return [row for row in csv.reader(lines, delimiter=delimiter, strict=True) if row]


def _rows_of_records(records: list[Any]) -> list[list[str]]:
    if not all(isinstance(record, dict) for record in records):
        raise ValueError('expected records such as {"node": "a", "community": 0}.')
    names = list(records[0]) if records else []
    rows = ([record.get(name) for name in names] for record in records)
    return [names, *(["" if v is None else str(v) for v in row] for row in rows)]


def _pairs(
    rows: list[list[str]], key_names: list[str], column: str, node_of: dict[Key, Any]
) -> list[tuple[Key, str]]:
    """Pick the columns by their names, or else take them in order."""
    header = [name.strip().lower() for name in rows[0]] if rows else []
    wanted = [*key_names, column]
    if set(wanted) <= set(header):
        *ids, at = map(header.index, wanted)
    elif len(header) == len(wanted):
        *ids, at = range(len(wanted))
    else:
        raise ValueError(
            f"expected the columns {', '.join(wanted)}; the first row is "
            f"{shown(rows[0] if rows else [])}."
        )
    first = tuple(rows[0][i] for i in ids)
    is_node = first in node_of or first in map(_guarded, node_of)
    has_header = not is_node or [header[i] for i in ids] == key_names
    for row in rows:
        if len(row) != len(header):
            raise ValueError(
                f"the row {shown(row)} does not have {len(header)} columns."
            )
    # A first row that ends in a number is no header, even if its node has gone.
    has_header = has_header and not header[at].replace(".", "").isdecimal()
    filled = (row for row in rows[has_header:] if row[at].strip())
    return [(tuple(row[i] for i in ids), row[at].strip()) for row in filled]


def with_guarded_names(node_of: dict[Key, Any], keys: list[Key]) -> dict[Key, Any]:
    """Know each node by its name, with and without the spreadsheet guard.

    Where the graph has both ``@a`` and ``'@a``, the second may stand for either. A
    bare formula among the ``keys`` shows that the file was written without the guard.
    """
    by_guarded = {_guarded(key): node for key, node in node_of.items()}
    exact = any(key in node_of and key not in by_guarded for key in keys)
    return by_guarded | node_of if exact else node_of | by_guarded


def _guarded(key: Key) -> Key:
    return tuple(map(guarded, key))


def read_node_table(path: Path, nodes: np.ndarray) -> pd.DataFrame:
    """Return a row for each node, from a table whose header names its columns.

    The nodes are in the column ``node`` or else the first, after any ``side``.
    """
    header, *rows = read_rows(path) or [[]]
    two_sided = sides_of(nodes) is not None
    keys = ["side", "node"][1 - two_sided :]
    lowered = [name.strip().lower() for name in header]
    ids = (
        [*map(lowered.index, keys)]
        if set(keys) <= set(lowered)
        else [*range(len(keys))]
    )
    if len(header) <= len(ids) or len(set(header)) < len(header):
        raise ValueError(
            f"{path}: expected a header with the {' and '.join(keys)} and further "
            f"columns, each named once; the first row is {shown(header)}."
        )
    if ragged := [row for row in rows if len(row) != len(header)]:
        raise ValueError(
            f"{path}: the row {shown(ragged[0])} does not have {len(header)} columns."
        )
    listed = [tuple(row[i] for i in ids) for row in rows]
    position_of = {key_of(node, two_sided): i for i, node in enumerate(nodes.tolist())}
    example = name_of(next(iter(position_of)))
    position_of = with_guarded_names(position_of, listed)
    positions = pd.Index([position_of.get(key, -1) for key in listed], np.intp)
    if not (positions >= 0).any():
        raise ValueError(
            f"{path} has a row for none of the graph's nodes, such as {example}."
        )
    if (twice := positions.duplicated() & (positions >= 0)).any():
        raise ValueError(
            f"{path} has several rows for {name_of(listed[twice.argmax()])}."
        )
    table = pd.DataFrame(rows, positions, header, object).drop(
        columns=[header[i] for i in ids]
    )
    return table[positions >= 0].reindex(range(len(nodes))).apply(_typed)


def _typed(cells: pd.Series) -> pd.Series:
    """Return numbers if all cells are; an empty one is missing, and 007 stays text."""
    cells = cells.where(cells != "")
    with suppress(ValueError, OverflowError):
        if not cells.dropna().str.match(r"0\d").any():
            numbers = pd.to_numeric(cells)
            whole = cells.dropna().str.fullmatch(r"-?\d+").all()
            return numbers.astype("Int64") if whole else numbers
    return cells
