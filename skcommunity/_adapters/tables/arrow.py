"""Read Arrow's batches of rows, making a Python object only for each distinct id."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.tables.id_table import IdTable
from skcommunity._adapters.tables.rows import Rows

_BATCH_ROWS = 1 << 16
_PADDING = np.zeros(8, np.uint8)


def to_pandas(table: Any) -> pd.DataFrame:
    """Convert a table; long integers stay exact beside gaps, and dates are times."""
    import pyarrow as pa

    columns = [column.cast(_plain(column.type)) for column in table.columns]
    plain = pa.table(columns, names=table.column_names)
    return plain.to_pandas(integer_object_nulls=True, date_as_object=False)


def is_text(kind: Any) -> bool:
    """Return whether an Arrow type is any of those that hold text."""
    import pyarrow as pa

    kind = kind.value_type if pa.types.is_dictionary(kind) else kind
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def read_batches(batches: Iterable[Any], schema: Any, labels: list[str]) -> Rows:
    """Read the columns ``labels``, of which the first two are the ends."""
    import pyarrow as pa

    fields = [schema.field(label) for label in labels]
    if not all(is_text(field.type) for field in fields[:2]):
        frame = to_pandas(pa.Table.from_batches(batches, pa.schema(fields)))
        return Rows.of_columns([frame[label] for label in labels])

    ids, rest = _TextIds(), []
    for batch in batches:
        ids.add(batch[labels[0]], batch[labels[1]])
        rest.append(batch.select(labels[2:]))
    frame = to_pandas(pa.Table.from_batches(rest, pa.schema(fields[2:])))
    ends, names = ids.finish()
    others = [frame[label] for label in labels[2:]]
    return Rows(ends, names, (labels[0], labels[1]), others, pd.RangeIndex(len(ends)))


def number_text(sources: Any, targets: Any) -> tuple[np.ndarray, np.ndarray]:
    """Return the pairs of numbers and the names of two columns of Arrow text."""
    import pyarrow as pa

    ids = _TextIds()
    for batch in pa.table([sources, targets], names=["", ""]).to_batches():
        ids.add(*batch.columns)
    return ids.finish()


class _TextIds:
    """Numbers text as it streams past, so that no whole column need be held."""

    def __init__(self) -> None:
        self._table = IdTable()
        self._ends, self._n_rows = np.empty((0, 2), np.int32), 0
        self._names: list[Any] = []

    def add(self, sources: Any, targets: Any) -> None:
        for pair in zip(_slices(sources), _slices(targets), strict=True):
            if not (pair[0].null_count or pair[1].null_count):
                self._append(self._number(*pair))
                continue
            filled = np.column_stack([column.is_valid() for column in pair])
            # A row with one end is an error, so only whole rows need true numbers.
            numbers, whole = filled.astype(np.int32) - 1, filled.all(axis=1)
            numbers[whole] = self._number(*(column.filter(whole) for column in pair))
            self._append(numbers)

    def _append(self, numbers: np.ndarray) -> None:
        size = self._n_rows + len(numbers)
        if size > len(self._ends):
            # By columns, which a graph is built of without a copy. Room that is never
            # written costs no memory, whereas many small arrays would stay in the heap.
            roomy = np.empty((4 * size, 2), np.int32, "F")
            roomy[: self._n_rows] = self._ends[: self._n_rows]
            self._ends = roomy
        self._ends[self._n_rows : size] = numbers
        self._n_rows = size

    def _number(self, sources: Any, targets: Any) -> np.ndarray:
        import pyarrow as pa

        n_rows, n_known = len(sources), len(self._table.spans)
        cells = pa.concat_arrays([sources, targets])
        _, offsets, text = cells.buffers()
        starts = np.frombuffer(offsets, np.int64, 2 * n_rows + 1)
        numbers = self._table.number_pairs(
            np.concatenate([np.frombuffer(text or b"", np.uint8), _PADDING]),
            np.stack([starts[: n_rows + 1], starts[n_rows:]]),
        )
        self._names.append(cells.take(self._table.spans[n_known:] @ [n_rows, 1]))
        return numbers.reshape(-1, 2)

    def finish(self) -> tuple[np.ndarray, np.ndarray]:
        import pyarrow as pa

        del self._table  # Its memory serves what follows.
        ends = self._ends[: self._n_rows]
        return ends, pa.chunked_array(self._names, pa.large_string()).to_numpy()


def _slices(column: Any) -> Iterator[Any]:
    """Yield a column of text in pieces that fit the cache, all laid out alike."""
    import pyarrow as pa

    if pa.types.is_dictionary(column.type):
        column = column.cast(_plain(column.type))
    for start in range(0, len(column), _BATCH_ROWS):
        yield column.slice(start, _BATCH_ROWS).cast(pa.large_string())


def _plain(kind: Any) -> Any:
    """Return a type in place of one that pandas handles badly or not at all."""
    import pyarrow as pa

    if pa.types.is_dictionary(kind):
        return pa.dictionary(pa.int32(), _plain(kind.value_type), kind.ordered)
    if pa.types.is_decimal(kind) and kind.scale > 0:
        return pa.float64()
    return pa.large_string() if kind == pa.string_view() else kind
