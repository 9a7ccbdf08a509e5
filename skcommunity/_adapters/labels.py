"""Convert between the ways to say which node is in which community."""

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import NotFittedError

from skcommunity._adapters.doubts import listed
from skcommunity._adapters.nodes import (
    check_some_nodes,
    in_node_order,
    names_nodes,
    not_values,
    plain_values,
)


def as_labels(partition: Any, nodes: np.ndarray, name: str = "labels") -> np.ndarray:
    """Return a new int32 array of labels ``0..k-1``, one for each of ``nodes``.

    ``partition`` is a label for each node in order, a mapping from node to
    label, sets of nodes, a fitted estimator or an igraph clustering. Numeric labels
    keep their order; others are numbered as they first appear.
    """
    partition = _as_values(partition, name)
    labels = encode_labels(in_node_order(partition, nodes, name), name)
    if len(labels) != len(nodes):
        raise ValueError(f"{name} has {len(labels)} entries for {len(nodes)} nodes.")
    return labels


def as_partial_labels(partition: Any, nodes: np.ndarray, name: str) -> np.ndarray:
    """Return :func:`as_labels`, with -1 for the nodes that a mapping leaves out."""
    positions, values = given_values(partition, nodes, name)
    labels = np.full(len(nodes), -1, np.int32)
    labels[positions] = encode_labels(values, name)
    return labels


def given_values(
    partition: Any, nodes: np.ndarray, name: str
) -> tuple[np.ndarray, Any]:
    """Return the positions of the nodes that have a label, and the labels as given.

    Nodes that are not in the graph are passed over, unless no other is named.
    """
    partition = _as_values(partition, name)
    if isinstance(partition, pd.Series) and names_nodes(partition, nodes):
        check_some_nodes(partition, nodes, name)
        partition = partition.dropna().to_dict()
    if not isinstance(partition, Mapping):
        as_labels(partition, nodes, name)
        return np.arange(len(nodes)), partition
    given = [(i, node) for i, node in enumerate(nodes.tolist()) if node in partition]
    if partition and not given:
        raise ValueError(
            f"{name} names none of the graph's nodes: it has {next(iter(partition))!r}"
            f", and the graph has nodes such as {nodes[:1].tolist()[0]!r}."
        )
    positions = np.array([i for i, _ in given], np.intp)
    return positions, [partition[node] for _, node in given]


def given_pins(fixed: Any, nodes: np.ndarray, noun: str) -> Mapping[Any, Any]:
    """Return ``fixed`` as a mapping from some of ``nodes`` to a group or part."""
    if isinstance(fixed, pd.Series):
        fixed = fixed.dropna().to_dict()
    if not isinstance(fixed, Mapping | None):
        raise TypeError(
            f"fixed must be a mapping from node to {noun}, not a "
            f"{type(fixed).__name__}."
        )
    if not fixed:
        return {}
    known = set(nodes.tolist())
    if unknown := [node for node in fixed if node not in known]:
        raise ValueError(f"fixed names {listed(unknown)}, which the graph lacks.")
    return fixed


def last_step(labels: Any) -> Any:
    """Return the estimator within a search or pipeline, and anything else as it is."""
    if not hasattr(type(labels), "fit"):
        return labels
    model = getattr(labels, "best_estimator_", labels)
    return model[-1] if hasattr(model, "steps") else model


def by_node(labels: Any) -> Any:
    """Return a fitted estimator's labels by node, and anything else as it is."""
    if not hasattr(type(labels), "fit"):  # A Series may have a node called so.
        return labels
    model = last_step(labels)
    if not hasattr(model, "labels_"):
        raise NotFittedError(f"This {type(model).__name__} is not fitted; call fit.")
    if not hasattr(model, "nodes_"):
        return model.labels_
    return dict(zip(model.nodes_.tolist(), model.labels_.tolist(), strict=True))


def plain_labels(partition: Any, name: str) -> Any:
    """Return an estimator's labels by node, and other labels as ``plain_values``."""
    if isinstance(partition, str):
        raise not_values(name, partition)
    return plain_values(by_node(partition), name)


def _as_values(partition: Any, name: str) -> Any:
    """Return a mapping, a Series or a sequence that has labels as its values."""
    partition = plain_labels(partition, name)
    if isinstance(partition, Mapping | pd.Series | np.ndarray):
        return partition
    try:
        partition = list(getattr(partition, "membership", partition))
    except TypeError:
        raise TypeError(
            f"{name} must be labels, a mapping from node to label, sets of nodes or a "
            f"fitted estimator; got {partition!r}."
        ) from None
    if partition and isinstance(partition[0], Set | list):
        return _label_of_each_member(partition, name)
    return partition


def encode_labels(values: Any, name: str = "labels") -> np.ndarray:
    """Return labels of any hashable kind as a new int32 array of ``0..k-1``."""
    if getattr(values, "ndim", 1) != 1:
        raise ValueError(f"{name} must be one-dimensional, not {values.shape}.")
    series = pd.Series(values).infer_objects()
    labels, _ = pd.factorize(series, sort=series.dtype.kind in "biuf")
    if len(labels) and labels.min() < 0:
        raise ValueError(f"{name} has no value at position {labels.argmin()}.")
    return labels.astype(np.int32)


def _label_of_each_member(communities: list[Any], name: str) -> dict[Any, int]:
    label_of: dict[Any, int] = {}
    for label, community in enumerate(communities):
        for node in community:
            if label_of.setdefault(node, label) != label:
                raise ValueError(f"{name} puts the node {node!r} in two communities.")
    return label_of
