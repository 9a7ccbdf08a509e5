"""Write a table as CSV, TSV, JSON or Parquet."""

import json
import re
from collections.abc import Iterator
from types import ModuleType
from typing import Any, BinaryIO

import pandas as pd

from skcommunity._io.writers.guard import guarded

# Spreadsheets split at semicolons in some countries, and could find a formula there.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[\s#%]|\s$')
_DELIMITERS = {"csv": ",", "tsv": "\t"}


def write_table(
    table: pd.DataFrame, format: str, file: BinaryIO, guard: bool = True
) -> list[str]:
    """Write the index and the columns; return the texts that ``guard`` changed."""
    table = table.reset_index()
    changed: list[str] = []
    if format == "parquet":
        _write_parquet(table, file)
    elif format == "json":
        file.writelines(map(str.encode, _json_lines(table)))
    else:
        columns = [_cells(table[name], guard, changed) for name in table]
        rows = map(_DELIMITERS[format].join, zip(*columns, strict=True))
        header = _cells(table.columns.to_series(), guard, changed)
        file.write(f"{_DELIMITERS[format].join(header)}\n".encode())
        file.writelines(f"{row}\n".encode() for row in rows)
    return changed


def require_pyarrow() -> ModuleType:
    """Return pyarrow, or say how to get it."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError as error:
        raise ImportError("Parquet needs pyarrow: pip install pyarrow") from error
    return pyarrow


def _cells(column: pd.Series, guard: bool, changed: list[str]) -> Iterator[str]:
    if column.dtype.kind == "f" and column.name != "node":
        # Rounding in sums would show, as in 19.330000000000002.
        column = column.map(lambda number: float(f"{number:.13g}"))
    if column.dtype.kind in "iuf":
        yield from ("" if number is None else str(number) for number in _values(column))
        return
    for value in column.astype(object).where(column.notna(), "").tolist():
        text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        cell = guarded(text) if guard else text
        if cell != text:
            changed.append(text)
        needs_quotes = _NEEDS_QUOTES.search(cell)
        yield '"{}"'.format(cell.replace('"', '""')) if needs_quotes else cell


def _json_lines(table: pd.DataFrame) -> Iterator[str]:
    encode = json.JSONEncoder(ensure_ascii=False, default=str).encode
    names, opening = list(table), "[\n"
    for row in zip(*(_values(table[name]) for name in names), strict=True):
        yield opening + encode(dict(zip(names, row, strict=True)))
        opening = ",\n"
    yield "\n]\n"


def _values(column: pd.Series) -> list[Any]:
    """Return plain Python values, with None for a missing number."""
    return column.astype(object).where(column.notna(), None).tolist()


def _write_parquet(table: pd.DataFrame, file: BinaryIO) -> None:
    pyarrow = require_pyarrow()
    columns = {}
    for name, column in table.items():
        try:
            columns[name] = pyarrow.array(column)
        except (pyarrow.ArrowException, OverflowError):  # A column has only one type.
            columns[name] = pyarrow.array(column.map(_as_text))
    pyarrow.parquet.write_table(pyarrow.table(columns), file)


def _as_text(value: Any) -> str | list[str]:
    return list(map(str, value)) if isinstance(value, list) else str(value)
