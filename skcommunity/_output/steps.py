"""Read several labellings of the same nodes, and set them side by side."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcommunity._adapters.labels import _as_values
from skcommunity._output.tables import flat_index, locate, node_index


class Tracking(NamedTuple):
    """The result of :func:`~skcommunity.track_communities`."""

    labels: pd.DataFrame
    events: pd.DataFrame


class Steps(NamedTuple):
    """Labellings as ``codes`` of shape (n_steps, n_nodes), with -1 for an absent node.

    ``values[step][code]`` is a label as it was given.
    """

    names: pd.Index
    nodes: pd.Index
    codes: np.ndarray
    values: list[pd.Index]


def read_steps(labelings: Any, name: str) -> Steps:
    """Read a frame with a column for each step, or a list or mapping of labellings."""
    if isinstance(labelings, Tracking):
        labelings = labelings.labels
    if isinstance(labelings, pd.DataFrame):
        names = labelings.columns
        nodes = _checked(labelings.index, name)
        codes = np.empty((len(names), len(nodes)), np.int32)
        values = []
        for step, (_, column) in enumerate(labelings.items()):
            codes[step], distinct = _encode(column)
            values.append(distinct)
    else:
        if (
            isinstance(labelings, str | pd.Series)
            or hasattr(labelings, "fit")
            or (not isinstance(labelings, Iterable))
        ):
            raise TypeError(
                f"{name} must be a list or mapping of labellings, or a frame with a "
                f"column for each step; got one {type(labelings).__name__}."
            )
        if not isinstance(labelings, Mapping):
            labelings = dict(enumerate(labelings))
        names = pd.Index(list(labelings), tupleize_cols=False)
        nodes, codes, values = _joined(labelings, name)
    if len(names) == 0:
        raise ValueError(f"{name} has no steps.")
    return Steps(names, nodes, codes, values)


def _joined(
    labelings: Mapping[Any, Any], name: str
) -> tuple[pd.Index, np.ndarray, list[pd.Index]]:
    nodes, index = np.empty(0, object), None
    placed, values = [], []
    for step, labels in labelings.items():
        where = f"{name}[{step!r}]"
        series = _as_series(labels, where)
        if index is None or not series.index.equals(index):
            index = _checked(series.index, where)
            nodes, positions = locate(index.to_numpy(), nodes)
            positions = positions.astype(np.int32)
        codes, distinct = _encode(series)
        placed.append((positions, codes))
        values.append(distinct)
    table = np.full((len(placed), len(nodes)), -1, np.int32)
    for row, (positions, codes) in zip(table, placed, strict=True):
        row[positions] = codes
    return node_index(nodes), table, values


def _as_series(labels: Any, name: str) -> pd.Series:
    if getattr(getattr(labels, "labels_", labels), "ndim", 1) == 1:
        if hasattr(labels, "nodes_"):
            return pd.Series(labels.labels_, flat_index(labels.nodes_))
    elif not isinstance(labels, pd.DataFrame):
        raise ValueError(f"{name} must have one label for each node.")
    labels = _as_values(labels, name)
    if isinstance(labels, Mapping):
        nodes = np.fromiter(labels, object, len(labels))
        return pd.Series(list(labels.values()), flat_index(nodes))
    return labels if isinstance(labels, pd.Series) else pd.Series(labels)


def _checked(nodes: pd.Index, name: str) -> pd.Index:
    if not nodes.is_unique:
        twice = nodes[nodes.duplicated()].tolist()[0]
        raise ValueError(f"{name} lists the node {twice!r} twice.")
    return nodes


def _encode(labels: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """Return codes, in order if the labels are numbers; NaN and -1 are absent."""
    labels = labels.infer_objects()
    numeric = labels.dtype.kind in "iuf"
    codes, values = pd.factorize(labels, sort=numeric)
    absent = np.asarray(values == -1, bool)
    codes = np.append(np.where(absent, -1, np.cumsum(~absent) - 1), -1)[codes]
    values = values[~absent]
    # pandas turns whole numbers into floats beside a missing one.
    if values.dtype.kind == "f" and ((values % 1 == 0) & (abs(values) < 2**53)).all():
        values = values.astype(np.int64)
    return codes.astype(np.int32), values
