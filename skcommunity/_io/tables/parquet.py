"""Parquet tables, as one file or as a folder of parts, which pyarrow reads."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.doubts import listed, shown
from skcommunity._adapters.from_matrix import entries_of
from skcommunity._adapters.tables.arrow import read_batches, to_pandas
from skcommunity._adapters.tables.columns import find_column
from skcommunity._adapters.tables.frames import (
    column_at,
    frame_columns,
    head_of,
    names_of,
    split_labels,
    square_frame,
)
from skcommunity._adapters.tables.head import HEAD_ROWS, Head
from skcommunity._adapters.tables.request import FOR_FROM_EDGES
from skcommunity._adapters.tables.rows import edges_in
from skcommunity._adapters.tables.shape import Shape, find_shape
from skcommunity._io.reading import Listing, Reading, describe_grid
from skcommunity._io.tables.parts import Parts
from skcommunity._io.weights import weight_on_line

# Runs of one value take next to no room in a file, but they do in memory.
_ALWAYS_ALLOWED_ROWS = 10_000_000
_MAX_ROWS_PER_BYTE = 100
_CELLS_PER_ROW = 3


def read_parquet(data: bytes | Parts, reading: Reading) -> Listing:
    """Read the columns that hold the edges; ids keep their stored type."""
    try:
        import pyarrow
    except ImportError as error:
        raise ImportError(
            "Reading Parquet needs pyarrow: pip install pyarrow"
        ) from error

    advice = reading.advice._replace(neighbours=FOR_FROM_EDGES.neighbours)
    reading = replace(reading, advice=advice)
    try:
        return _Dataset(data, reading).listing()
    except (pyarrow.ArrowException, OSError, TypeError, KeyError) as error:
        raise ValueError(f"the Parquet data cannot be read: {error}") from None


class _Dataset:
    def __init__(self, data: bytes | Parts, reading: Reading) -> None:
        import pyarrow
        from pyarrow import dataset

        self._reading = reading
        if isinstance(data, Parts):
            folder, parts, others = data
            if others:
                names = listed(path.name for path in others)
                reading.doubts.append(f"{names} are not Parquet, and were left out.")
            self._n_bytes = sum(part.stat().st_size for part in parts)
            paths = list(map(str, parts))
            self._dataset = dataset.dataset(paths)
            # polars stores the columns that the folders name, and others do not.
            if not data.keys <= set(self._dataset.schema.names):
                self._dataset = dataset.dataset(
                    paths, partitioning="hive", partition_base_dir=str(folder)
                )
        else:
            self._n_bytes, parquet = len(data), dataset.ParquetFileFormat()
            part = parquet.make_fragment(pyarrow.BufferReader(data))
            self._dataset = dataset.FileSystemDataset(
                [part], part.physical_schema, parquet
            )
        self._n_rows = sum(p.metadata.num_rows for p in self._dataset.get_fragments())
        stored = (self._dataset.schema.pandas_metadata or {}).get("index_columns", [])
        # Columns that were asked for are looked for among all, as they are stored.
        self._with_index = reading.source is None
        self._index = [n for n in stored if isinstance(n, str) and self._with_index]

    def listing(self) -> Listing:
        """Read a table of edges, or a matrix."""
        self._check_size(_CELLS_PER_ROW)
        first_rows = self._frame(self._first_rows())
        head = head_of(first_rows, self._n_rows)
        shape = find_shape(head, self._reading)
        if shape.kind == "edges" or self._reading.split is not None:
            return self._edges(first_rows, head)
        if shape.kind == "grid" and not self._reading.bipartite:
            raise ValueError(describe_grid(head, self._reading.advice))
        self._check_size(len(head.columns))
        return self._matrix(self._frame(self._dataset.to_table()), head, shape)

    def _check_size(self, width: int) -> None:
        limit = _ALWAYS_ALLOWED_ROWS + _MAX_ROWS_PER_BYTE * self._n_bytes
        if self._n_rows * width > limit * _CELLS_PER_ROW:
            raise ValueError(
                f"{self._n_rows:,} rows are past the limit for a file this size."
            )

    def _first_rows(self) -> Any:
        """Read them page by page, where the dataset would take whole row groups."""
        options = {"batch_size": HEAD_ROWS, "batch_readahead": 0, "use_threads": False}
        return self._dataset.head(HEAD_ROWS, fragment_readahead=0, **options)

    def _frame(self, table: Any) -> pd.DataFrame:
        frame = to_pandas(table)
        index = [name for name in self._index if name in frame]
        return frame.set_index(index) if index else frame

    def _edges(self, first_rows: pd.DataFrame, head: Head) -> Listing:
        reading, splits = self._reading, []
        if reading.split is not None:
            position = find_column(reading.split, head).position
            reading = replace(reading, spoken_for=(position,))
            splits = [position - (len(head.columns) - first_rows.shape[1])]
        columns = frame_columns(first_rows, head, reading)
        wanted = [i for i in (*columns, *splits) if i is not None]
        labels = [column_at(first_rows, i).name for i in wanted]
        batches = self._dataset.to_batches(columns=labels, use_threads=False)
        rows = read_batches(batches, self._dataset.schema, labels)
        edges, others = edges_in(
            rows, columns.weight is not None, self._reading, self._reading.notes
        )
        listing = Listing(*edges[:3], sides=edges.sides, split=next(iter(others), None))
        if columns.weight is None:
            return listing
        if pd.api.types.is_string_dtype(rows.others[0]):
            raise ValueError(f"the column {shown(labels[2])} does not hold numbers.")
        weights = self._checked(np.asarray(edges.weights, float))
        return listing._replace(weights=weights, weight=labels[2])

    def _checked(self, weights: np.ndarray) -> np.ndarray:
        """Refuse a negative weight with the advice that suits a file."""
        weight_on_line(float(weights.min(initial=0)), 0, self._reading)
        return weights

    def _matrix(self, frame: pd.DataFrame, head: Head, shape: Shape) -> Listing:
        two_sided = self._reading.bipartite
        frame = (split_labels if two_sided else square_frame)(frame, head, shape)
        ids = names_of(frame.index), names_of(frame.columns)
        _, rows, columns, values = entries_of(frame, ids)
        listing = Listing(ids[0], rows, columns, directed=None)
        if self._reading.weight is not None:
            listing = listing._replace(weights=self._checked(values), weight="value")
        listing = listing._replace(sides=(frame.index.name, None))
        return listing.with_columns(ids[1]) if two_sided else listing
