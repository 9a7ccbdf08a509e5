"""One face for the tables of every library: first rows for the rules, then columns.

narwhals selects rows and columns in the table's own library, so that a lazy one
reads no others, and the Arrow C stream hands over what was selected.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from importlib.util import find_spec
from itertools import chain
from typing import Any

import pandas as pd

from skcommunity._adapters.edge_list import EdgeList
from skcommunity._adapters.tables import arrow
from skcommunity._adapters.tables.columns import Columns
from skcommunity._adapters.tables.frames import column_at, head_of
from skcommunity._adapters.tables.head import HEAD_ROWS, Head
from skcommunity._adapters.tables.request import Request
from skcommunity._adapters.tables.rows import Rows, edges_in

# What polars, DuckDB and pyarrow call the columns of a table that has no header.
_MADE_UP_NAME = re.compile(r"(?:column_?|col|f)\d+")
_PIECE_ROWS = 1 << 16


class Table:
    """A pandas DataFrame; without ``whole``, the first rows of a longer table."""

    has_index = True

    def __init__(self, frame: pd.DataFrame, whole: bool = True) -> None:
        self._frame = _without_views(frame)
        self._n_rows = len(frame) if whole else None
        self.labels = frame.columns
        self.levels = list(frame.index.names)

    @property
    def n_rows(self) -> int | None:
        """The number of rows, if it is known."""
        return self._n_rows

    @property
    def first_rows(self) -> pd.DataFrame:
        """At least the rows that the rules go by."""
        return self._frame

    @cached_property
    def head(self) -> Head:
        """The first rows as the rules see them."""
        return head_of(self.first_rows, self.n_rows)

    @property
    def is_square(self) -> bool:
        """Whether it has as many rows as columns."""
        return self.n_rows == len(self.labels)

    def whole(self) -> pd.DataFrame:
        """Return all the rows and columns."""
        return self._frame

    def edges(
        self,
        columns: Columns,
        request: Request,
        notes: list[str],
        others: Sequence[int] = (),
    ) -> tuple[EdgeList, list[pd.Series]]:
        """Read the edges and any ``others``, by their positions for ``column_at``."""
        positions = [p for p in (*columns, *others) if p is not None]
        rows = self._rows(positions)
        return edges_in(rows, columns.weight is not None, request, notes)

    def _rows(self, positions: list[int]) -> Rows:
        sources, targets, *others = (column_at(self._frame, p) for p in positions)
        texts = _arrow_text(sources), _arrow_text(targets)
        if any(text is None for text in texts):
            return Rows.of_columns([sources, targets, *others])
        sides = sources.name, targets.name
        return Rows(*arrow.number_text(*texts), sides, others, sources.index)


class _OtherTable(Table):
    """A table of polars, pyarrow, DuckDB or another library that narwhals knows."""

    has_index = False

    def __init__(self, data: Any) -> None:
        import narwhals.stable.v2 as nw

        table = nw.from_native(data, pass_through=True)
        if not isinstance(table, nw.DataFrame | nw.LazyFrame):
            # A bare stream may be read only once.
            table = nw.from_arrow(data, backend="pyarrow")
        self._table = table
        self.labels, self.levels = pd.Index(table.collect_schema().names()), []

    @property
    def n_rows(self) -> int | None:
        if hasattr(self._table, "shape"):
            return self._table.shape[0]
        n_rows = len(self.first_rows)
        return n_rows if n_rows < self._n_first else None

    @property
    def _n_first(self) -> int:
        return max(HEAD_ROWS, len(self.labels) + 1)  # Enough to tell a square.

    @cached_property
    def first_rows(self) -> pd.DataFrame:
        return self._as_pandas(self._table.head(self._n_first))

    def whole(self) -> pd.DataFrame:
        short = self.n_rows == len(self.first_rows)
        return self.first_rows if short else self._as_pandas(self._table)

    def _rows(self, positions: list[int]) -> Rows:
        import narwhals.stable.v2 as nw

        labels = self.labels[positions].tolist()
        chosen = self._table.select(nw.nth(*positions))
        if not _has_pyarrow():
            frame = _without_arrow(chosen)
            return Rows.of_columns([frame[label] for label in labels])
        streams = map(_stream, _pieces(chosen))
        first = next(streams)
        return arrow.read_batches(
            chain(first, chain.from_iterable(streams)), first.schema, labels
        )

    def _as_pandas(self, table: Any) -> pd.DataFrame:
        if _has_pyarrow():
            frame = arrow.to_pandas(_stream(table).read_all())
        else:
            frame = _without_arrow(table)
        if all(map(_MADE_UP_NAME.fullmatch, self.labels)):
            frame.columns = pd.RangeIndex(len(self.labels))
        return frame


def as_table(data: Any) -> Table:
    """Wrap a value for which ``is_table`` holds, unless it is wrapped already."""
    if isinstance(data, Table):
        return data
    return Table(data) if isinstance(data, pd.DataFrame) else _OtherTable(data)


def _has_pyarrow() -> bool:
    return find_spec("pyarrow") is not None


def _can_stream(table: Any) -> bool:
    return hasattr(table.to_native(), "__arrow_c_stream__")


def _pieces(table: Any) -> Iterator[Any]:
    """Yield a query as it is, and rows in memory in runs, or polars would copy all."""
    if not _can_stream(table):
        table = table.lazy().collect()
    if not hasattr(table, "shape"):
        yield table
        return
    for start in range(0, max(len(table), 1), _PIECE_ROWS):
        yield table[start : start + _PIECE_ROWS]


def _stream(table: Any) -> Any:
    import pyarrow as pa

    source = table.to_native() if _can_stream(table) else table.lazy().collect()
    if isinstance(source, pa.Table):  # Older releases crash on exporting string views.
        return source.to_reader()
    return pa.RecordBatchReader.from_stream(source)


def _without_arrow(table: Any) -> pd.DataFrame:
    """Convert column by column, with one Python object for each distinct text."""
    import narwhals.stable.v2 as nw

    def convert(column: Any) -> Any:
        if column.dtype == nw.String:
            texts = column.drop_nulls().unique().to_list()
            codes = column.replace_strict(
                texts, range(len(texts)), return_dtype=nw.Int32
            )
            return pd.Categorical.from_codes(codes.fill_null(-1).to_numpy(), texts)
        if column.dtype.is_numeric() and not column.null_count():
            return column.to_numpy()
        return pd.Series(column.to_list(), dtype=object)

    columns = table.lazy().collect().iter_columns()
    return pd.DataFrame({column.name: convert(column) for column in columns})


def _arrow_text(column: pd.Series) -> Any:
    """Return the Arrow array that holds a column's text, if one does."""
    if not isinstance(column.array, pd.arrays.ArrowExtensionArray):
        return None
    values = column.array.__arrow_array__()
    return values if arrow.is_text(values.type) else None


def _without_views(frame: pd.DataFrame) -> pd.DataFrame:
    """Recast Arrow's string views, of which pandas can do next to nothing."""
    kinds = frame.dtypes
    views = [i for i, kind in enumerate(kinds) if _holds_views(kind)]
    if views:
        frame = frame.copy(deep=False)
    for i in views:
        values = frame.iloc[:, i].array.__arrow_array__()
        frame.isetitem(i, pd.arrays.ArrowExtensionArray(values.cast("large_string")))
    return frame


def _holds_views(kind: Any) -> bool:
    return isinstance(kind, pd.ArrowDtype) and str(kind.pyarrow_dtype) == "string_view"
