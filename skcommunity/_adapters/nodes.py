"""Look nodes up by what the user calls them."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.adapt import is_table
from skcommunity._adapters.doubts import shown
from skcommunity._adapters.tables.table import as_table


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
    """List the values of a mapping or Series by node; return others as they are."""
    values = plain_values(values, name)
    if isinstance(values, pd.Series) and names_nodes(values, nodes):
        check_some_nodes(values, nodes, name)
        values = values.to_dict()
    if not isinstance(values, Mapping):
        return values
    try:
        return [values[node] for node in nodes.tolist()]
    except KeyError as error:
        raise ValueError(f"{name} leaves out the node {error.args[0]!r}.") from None


def plain_values(values: Any, name: str) -> Any:
    """Return another library's column as a list, and (node, value) rows as a dict."""
    if is_table(values):
        table = as_table(values)
        index = table.first_rows.index
        if len(table.labels) != 2 or index.name is not None or index.dtype.kind != "i":
            raise not_values(name, "community")
        frame = table.whole()
        by_name = table.labels[1] == "node"
        keys, column = (frame.iloc[:, i] for i in ((1, 0) if by_name else (0, 1)))
        if not keys.is_unique:
            node = keys[keys.duplicated()].tolist()[0]
            raise ValueError(f"{name} has several rows for the node {shown(node)}.")
        return column.set_axis(keys).dropna().to_dict()
    if isinstance(values, pd.Series | pd.Index):
        return values
    for method in "to_pylist", "to_list":  # Those of Arrow and polars.
        if hasattr(values, method):
            return getattr(values, method)()
    return values


def as_pins(fixed: Any, kind: str) -> Mapping[Hashable, Any]:
    """Return ``fixed`` as a mapping, without the nodes whose ``kind`` is missing."""
    pins = {} if fixed is None else plain_values(fixed, "fixed")
    if isinstance(pins, pd.Series):
        return pins.dropna().to_dict()
    if not isinstance(pins, Mapping):
        raise TypeError(
            f"fixed must be a mapping from node to {kind}, not a "
            f"{type(fixed).__name__}."
        )
    return pins


def not_values(name: str, column: str) -> TypeError:
    """Return the error for a wide table, or a column's name, in place of values."""
    return TypeError(
        f"{name} must hold the values themselves, not name a column or be a table of "
        f"other columns than the node and its value. Pass frame[{column!r}] from a "
        f"table indexed by node, nx.get_node_attributes(G, {column!r}), or a read "
        f"graph's node_attributes[{column!r}]."
    )


def check_some_nodes(values: pd.Series, nodes: np.ndarray, name: str) -> None:
    """Refuse a Series that has a value for each node, but under other names."""
    if len(values) == len(nodes) > 0 and set(nodes.tolist()).isdisjoint(values.index):
        raise ValueError(
            f"{name} names none of the graph's nodes: it has {shown(values.index[0])}, "
            f"and the graph has nodes such as {shown(nodes.item(0))}. If it is in "
            "their order, pass its to_numpy()."
        )


def names_nodes(values: pd.Series, nodes: np.ndarray) -> bool:
    """Tell whether an index holds nodes, where pandas' default may hold positions."""
    if not values.index.equals(pd.RangeIndex(len(values))):
        return True
    # Taken as names, row numbers would cut a longer Series short without a word.
    names = nodes.tolist()
    return names != list(range(len(names))) and set(names) <= set(values.index)
