"""The first rows of a table as text, and what they show of each column."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import filterfalse, zip_longest

import numpy as np

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.names import is_blank, plain

HEAD_ROWS = 1000
MANY_ROWS = 20  # Fewer show nothing about a column by their pattern.
NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")

_PLAIN_NUMBER = re.compile(r"[-+]?\d*[.,]?\d+(?:[eE][-+]?\d+)?")
_TRUTH = {"False": 0.0, "True": 1.0, "FALSE": 0.0, "TRUE": 1.0}
_LONG_NUMBER = re.compile(r"[1-9]\d{8,}(?:\.\d+)?")
_DATE = re.compile(r"(?:\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4})(?:[ T]\d.*)?")
_TIME_NAMES = ("year", "yr", "date", "time", "datetime", "timestamp", "ts")


def is_number(cell: str) -> bool:
    """Return whether a cell holds a number, with either decimal mark."""
    return NUMBER.fullmatch(cell) is not None


@dataclass(eq=False)
class Column:
    """A column's first cells, which are empty where a value is missing.

    ``label`` is how the user refers to it, and ``name`` is empty if it has none.
    ``in_index`` says that it is, or was saved from, a DataFrame's index.
    """

    position: int
    name: str
    label: Hashable
    cells: Sequence[str]
    in_index: bool = False

    def __str__(self) -> str:
        return shown(self.label)

    @cached_property
    def filled(self) -> list[str]:
        """The cells that are not empty."""
        return list(filter(None, self.cells))

    @cached_property
    def values(self) -> set[str]:
        """The distinct values."""
        return {cell.removesuffix(".0") for cell in self.filled}

    @cached_property
    def numeric(self) -> bool:
        """Whether most values are numbers."""
        numbers = filterfalse(_DATE.fullmatch, filter(is_number, self.filled))
        return 0 < len(self.filled) <= 2 * len(list(numbers))

    @cached_property
    def numbers(self) -> np.ndarray:
        """Each cell as a number: 0 if it is empty, and NaN if it is a word."""
        return np.array(
            [
                float(cell.replace(",", "."))
                if _PLAIN_NUMBER.fullmatch(cell)
                else _TRUTH.get(cell, np.nan if cell else 0.0)
                for cell in self.cells
            ]
        )

    @property
    def measures(self) -> bool:
        """Whether it could be a column of a matrix."""
        return self.numeric or self.values <= _TRUTH.keys()

    @property
    def fractional(self) -> bool:
        """Whether it holds numbers of which a good part are not whole."""
        if not self.numeric:
            return False
        fractions = np.count_nonzero(np.abs(np.modf(self.numbers)[0]) > 0)
        return bool(4 * fractions > np.count_nonzero(self.numbers))

    @property
    def distinct(self) -> bool:
        """Whether each row has a value of its own."""
        return len(self.values) == len(self.cells)

    @property
    def counts_rows(self) -> bool:
        """Whether it runs 0, 1, 2 or 1, 2, 3 and so on."""
        return is_count(self.cells)

    @property
    def dates(self) -> bool:
        """Whether its name or its values are those of dates."""
        if plain(self.name) in _TIME_NAMES:
            return True
        return bool(self.filled) and all(map(_DATE.fullmatch, self.filled))

    @property
    def rises(self) -> bool:
        """Whether it holds numbers that never fall."""
        return bool((self.numbers[1:] >= self.numbers[:-1]).all())

    @property
    def long_numbers(self) -> bool:
        """Whether its values all have the nine digits or more of a time since 1970."""
        return bool(self.filled) and all(map(_LONG_NUMBER.fullmatch, self.filled))

    @property
    def clock(self) -> bool:
        """Whether it runs as the times of a log do."""
        return self.long_numbers and self.rises

    def overlap(self, other: "Column") -> float:
        """Return the share of the richer column's values that both columns have."""
        n_values = max(len(self.values), len(other.values), 1)
        return len(self.values & other.values) / n_values


@dataclass
class Head:
    """A table's columns; ``n_rows`` counts all its rows, if that is known."""

    columns: list[Column]
    has_header: bool
    n_rows: int | None

    @classmethod
    def of_rows(
        cls, names: list[str] | None, rows: list[list[str]], width: int, whole: bool
    ) -> "Head":
        """Describe rows of text, which with ``whole`` are all that there are."""
        cells = list(zip_longest(*rows, fillvalue=""))
        cells += [("",) * len(rows)] * (width - len(cells))
        columns = [Column(i, "", i, cells[i]) for i in range(width)]
        uses = Counter(names)
        for column, name in zip(columns, names or [], strict=False):
            column.name = name
            column.label = name if name and uses[name] == 1 else column.position
        return cls(columns, names is not None, len(rows) if whole else None)

    def __post_init__(self) -> None:
        for column in self.columns if self.has_header else []:
            if not (column.in_index or is_blank(column.name)):
                break
            column.in_index = True

    @property
    def names(self) -> list[str]:
        """The name of each column."""
        return [column.name for column in self.columns]

    @property
    def data(self) -> list[Column]:
        """The columns beside the index."""
        return [column for column in self.columns if not column.in_index]

    @property
    def unnamed(self) -> bool:
        """Whether the columns have no names, or only the numbers that pandas gives."""
        n_levels = len(self.columns) - len(self.data)
        numbered = all(c.name == str(c.position - n_levels) for c in self.data)
        return numbered or not self.has_header


def is_count(cells: Sequence[str]) -> bool:
    """Return whether two cells or more run 0, 1, 2 or 1, 2, 3 and so on."""
    if len(cells) < 2 or cells[0] not in ("0", "1"):
        return False
    return all(cell == str(i) for i, cell in enumerate(cells, int(cells[0])))
