"""Turn ``node_weight`` into a checked number for each node."""

import math
from collections.abc import Hashable
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from skcommunity._adapters import is_igraph, is_table
from skcommunity._adapters.nodes import in_node_order


def read_node_weights(node_weight: Any, source: Any, nodes: np.ndarray) -> np.ndarray:
    """Return a checked weight for each of ``nodes``; ``source`` has the attributes."""
    if node_weight is None:
        return np.ones(len(nodes))
    has_values = hasattr(node_weight, "__len__") or is_table(node_weight)
    if isinstance(node_weight, str) or not has_values:
        node_weight = _attribute(source, node_weight)
    listed = in_node_order(node_weight, nodes, "node_weight")
    is_array = hasattr(listed, "__array__")
    values = np.asarray(listed) if is_array else np.fromiter(listed, object)
    if values.shape != nodes.shape:
        raise ValueError(
            f"node_weight must have one number for each of the {len(nodes)} nodes; "
            f"got the shape {values.shape}."
        )
    if values.dtype.kind in "biuf":
        weights = values.astype(float)
    else:
        weights = np.array(
            [v if isinstance(v, Real) else np.nan for v in values], float
        )
    valid = np.isfinite(weights) & (weights >= 0)
    if not valid.all():
        at = valid.argmin()
        raise ValueError(
            f"node_weight gives the node {nodes.item(at)!r} the weight "
            f"{values.item(at)!r}, but weights must be finite numbers that are not "
            "negative."
        )
    if not 0 < float(weights.max()) * len(weights) < math.inf:
        raise ValueError("node_weight must have a positive, finite sum.")
    return weights


def _attribute(source: Any, name: Hashable) -> list[Any]:
    if isinstance(source, nx.Graph):
        values = [data.get(name) for _, data in source.nodes(data=True)]
    elif is_igraph(source):
        values = source.vs[name] if name in source.vs.attributes() else []
    elif (table := getattr(source, "node_attributes", None)) is not None:
        column = table.get(name, pd.Series())
        values = column.astype(object).where(column.notna(), None).tolist()
    else:
        raise ValueError(
            f"node_weight={name!r} names a node attribute, but a matrix or table of "
            "edges has none. Pass an array or a mapping instead."
        )
    if all(value is None for value in values):
        raise ValueError(f"node_weight={name!r}, but no node has that attribute.")
    return [1 if value is None else value for value in values]
