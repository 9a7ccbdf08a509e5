"""Describe communities by what else is known of their nodes."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from skcommunity._adapters import is_igraph, is_table
from skcommunity._adapters.adapt import is_anndata
from skcommunity._adapters.doubts import listed, shown
from skcommunity._adapters.from_igraph import vertex_names
from skcommunity._adapters.nodes import names_nodes
from skcommunity._adapters.tables.table import as_table
from skcommunity._graph.matching import overlaps
from skcommunity._output.tables import flat_index


def read_attributes(attributes: Any, source: Any, nodes: np.ndarray) -> pd.DataFrame:
    """Return a row for each of ``nodes``; names are looked up in the ``source``."""
    if attributes is None:
        return pd.DataFrame(index=range(len(nodes)))
    frame = _as_frame(attributes, source)
    if not frame.columns.is_unique:
        raise ValueError("attributes has several columns of one name.")
    if not names_nodes(frame, nodes) and len(frame) == len(nodes):
        return frame.reset_index(drop=True)
    index = pd.Index(frame.index.tolist(), object, tupleize_cols=False)
    if not index.is_unique:
        node = index[index.duplicated()][0]
        raise ValueError(f"attributes has several rows for the node {shown(node)}.")
    rows = index.get_indexer(flat_index(nodes).astype(object))
    if rows.max() < 0:
        raise ValueError(
            "attributes has a row for none of the nodes, such as "
            f"{shown(nodes.item(0))}. Make the column of nodes its index."
        )
    frame = _keeping_integers(frame.reset_index(drop=True))
    return frame.reindex(rows).reset_index(drop=True)


def describe_attributes(
    frame: pd.DataFrame, members: np.ndarray, labels: np.ndarray
) -> pd.DataFrame:
    """Return a row for each label, given the node and the label of each membership."""
    table = pd.DataFrame(index=np.unique(labels))
    for name, column in frame.items():
        known = column.notna().to_numpy()[members]
        values, groups = column.iloc[members[known]], labels[known]
        if column.dtype.kind != "f":
            codes, distinct = _encode(values)
            pairs = overlaps(groups, codes)
            # The last of each label is its commonest, and the earliest among equals.
            order = np.lexsort((-pairs.second, pairs.counts, pairs.first))
            best = order[np.diff(pairs.first[order], append=-1) != 0]
            index = pairs.first[best]
            table[f"{name}_mode"] = pd.Series(
                distinct[pairs.second[best]], index, object
            )
            shares = pairs.counts[best] / np.bincount(groups)[index]
            table[f"{name}_share"] = pd.Series(shares, index)
        if column.dtype.kind in "iuf":
            table[f"{name}_mean"] = (
                pd.Series(values.to_numpy(float)).groupby(groups).mean()
            )
    return table


def agreements(frame: pd.DataFrame, labels: np.ndarray) -> dict[Hashable, float]:
    """Return how far each attribute follows the labels: 0 by chance, and 1 at best."""
    from sklearn.metrics import adjusted_mutual_info_score  # Slow to load.

    result = {}
    for name, column in frame.items():
        known = column.notna().to_numpy() & (labels >= 0)
        values, groups, scores = column[known], labels[known], []
        if column.dtype.kind != "f":
            codes, distinct = _encode(values)
            tells = 1 < len(distinct) < len(codes)
            scores.append(adjusted_mutual_info_score(codes, groups) if tells else 0.0)
        if column.dtype.kind in "iuf":
            scores.append(
                _explained_variance(pd.Series(values.to_numpy(float)), groups)
            )
        result[name] = float(max(scores))
    return result


def _explained_variance(values: pd.Series, groups: np.ndarray) -> float:
    """Return the adjusted R² of the groups' means."""
    freedom = len(values) - len(np.unique(groups))
    if freedom == 0 or not 0 < values.var() < np.inf:
        return 0.0
    residuals = values - values.groupby(groups).transform("mean")
    return 1 - (residuals**2).sum() / freedom / values.var()


def _encode(values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        raise TypeError(
            f"The attribute {shown(values.name)} holds lists or the like. Give each "
            "node one number or one category."
        ) from None
    return codes, np.fromiter(distinct.tolist(), object, len(distinct))


def _keeping_integers(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame with integers and booleans that a gap will not make floats."""
    kinds = {"i": "Int64", "u": "UInt64", "b": "boolean"}
    return frame.astype(
        {n: kinds[c.kind] for n, c in frame.dtypes.items() if c.kind in kinds}
    )


def _as_frame(attributes: Any, source: Any) -> pd.DataFrame:
    if isinstance(attributes, pd.Series):
        return attributes.to_frame(
            "attribute" if attributes.name is None else attributes.name
        )
    if isinstance(attributes, pd.DataFrame):
        named = "node" in attributes.columns and attributes.index.name is None
        return attributes.set_index("node") if named else attributes
    if is_table(attributes):  # Other libraries have no index.
        frame = as_table(attributes).whole()
        return frame.set_index("node" if "node" in frame else frame.columns[0])
    if isinstance(attributes, Mapping):
        return pd.DataFrame(attributes)
    several = isinstance(attributes, Iterable) and not isinstance(attributes, str)
    names = list(attributes) if several else [attributes]
    frame = _attributes_of(source)
    if missing := [name for name in names if name not in frame.columns]:
        raise ValueError(
            f"The graph has no node attribute {shown(missing[0])}; it has "
            f"[{listed(frame.columns)}]. Pass other values as a frame indexed by node."
        )
    return frame[names]


def _attributes_of(source: Any) -> pd.DataFrame:
    if isinstance(source, nx.Graph):
        index = pd.Index(list(source), object, tupleize_cols=False)
        return pd.DataFrame([data for _, data in source.nodes(data=True)], index)
    if is_igraph(source):
        columns = {name: source.vs[name] for name in source.vs.attributes()}
        return pd.DataFrame(columns, vertex_names(source))
    if is_anndata(source):
        return source.obs
    return getattr(source, "node_attributes", pd.DataFrame())
