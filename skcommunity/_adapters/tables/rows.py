"""The chosen columns of a table with its ends numbered, whichever library held it."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd

from skcommunity._adapters.doubts import describe_endless
from skcommunity._adapters.edge_list import EdgeList
from skcommunity._adapters.tables.frames import check_ends, factorize_ends, weights_in
from skcommunity._adapters.tables.ids import report_ids
from skcommunity._adapters.tables.request import Request

_LARGEST_EXACT_FLOAT = 2**53


class Rows(NamedTuple):
    """``ends`` has two positions in ``names`` for each row, with -1 in a gap."""

    ends: np.ndarray
    names: np.ndarray
    sides: tuple[Hashable, Hashable]
    others: list[pd.Series]
    index: pd.Index

    @classmethod
    def of_columns(cls, columns: list[pd.Series]) -> "Rows":
        """Return the rows of some columns, of which the first two are the ends."""
        sources, targets, *others = columns
        ends, names = factorize_ends(sources, targets)
        return cls(ends, names, (sources.name, targets.name), others, sources.index)


def edges_in(
    rows: Rows, weighted: bool, request: Request, notes: list[str]
) -> tuple[EdgeList, list[pd.Series]]:
    """Return the edges, and the other columns after any first that is the weights."""
    ends, names, sides, others, index = rows
    if ends.min(initial=0) < 0:
        used = ends.max(axis=1) >= 0
        check_ends(ends := ends[used], index[used])
        notes.append(describe_endless(len(used) - len(ends)))
        names, others = _as_without_gaps(names), [column[used] for column in others]
    if not request.bipartite:  # Ids of two kinds may well look alike.
        report_ids(names, request)
    edges = EdgeList(names, ends[:, 0], ends[:, 1], sides=sides)
    if weighted:
        column, *others = others
        edges = edges._replace(weights=weights_in(column, request), weight=column.name)
    return edges, others


def _as_without_gaps(names: np.ndarray) -> np.ndarray:
    """Return integer ids as integers, which gaps had made floats or objects."""
    kind = pd.api.types.infer_dtype(names)
    if kind == "floating" and (names % 1 == 0).all():
        exact = (abs(names) < _LARGEST_EXACT_FLOAT).all()
        return names.astype(np.int64) if exact else names
    return pd.to_numeric(names) if kind == "integer" else names
