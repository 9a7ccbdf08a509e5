"""Look nodes up by what the user calls them."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd


def positions_of(wanted: Iterable[Hashable], nodes: np.ndarray) -> np.ndarray:
    """Return the position in ``nodes`` of each wanted node, or -1."""
    position = {node: i for i, node in enumerate(nodes.tolist())}
    return np.array([position.get(node, -1) for node in wanted], np.intp)


def fitted_positions(wanted: Iterable[Hashable], nodes: np.ndarray) -> np.ndarray:
    """Return the position of each wanted node among the fitted ``nodes``."""
    wanted = list(wanted)
    positions = positions_of(wanted, nodes)
    if (positions < 0).any():
        missing = wanted[int(positions.argmin())]
        raise ValueError(f"The node {missing!r} was not in the fitted graph.")
    return positions


def in_node_order(values: Any, nodes: np.ndarray, name: str) -> Any:
    """List the values of a mapping or Series by node; return others as they are.

    A Series with pandas' default index goes by position, unless that index names
    all the nodes.
    """
    if isinstance(values, pd.Series):
        default_index = values.index.equals(pd.RangeIndex(len(values)))
        if not default_index or set(nodes.tolist()) <= set(values.index):
            values = values.to_dict()
    if not isinstance(values, Mapping):
        return values
    try:
        return [values[node] for node in nodes.tolist()]
    except KeyError as error:
        raise ValueError(f"{name} leaves out the node {error.args[0]!r}.") from None
