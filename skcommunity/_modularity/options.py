"""Turn Leiden's pins and sizes into limits, or say why nothing can meet them."""

from typing import Any

import numpy as np

from skcommunity._adapters.doubts import listed
from skcommunity._adapters.labels import as_partial_labels, given_pins
from skcommunity._multilevel.hierarchy import renumber, singletons
from skcommunity._multilevel.limits import Limits


def read_pins(fixed: Any, nodes: np.ndarray) -> np.ndarray:
    """Return the group from 0 that each node is pinned to, or -1."""
    if not (fixed := given_pins(fixed, nodes, "group")):
        return np.full(len(nodes), -1, np.int32)
    return as_partial_labels(fixed, nodes, "fixed")


def join_pinned(pins: np.ndarray) -> np.ndarray:
    """Return labels that merge each pinned group, and leave other nodes alone."""
    labels = np.where(pins < 0, singletons(len(pins)), len(pins) + pins)
    renumber(labels)
    return labels


def make_limits(
    nodes: np.ndarray,
    pins: np.ndarray,
    n_clusters: int | None,
    min_size: int | None,
    max_size: int | None,
) -> Limits:
    """Return the limits on the nodes of :func:`join_pinned`, if they can be met."""
    joined = join_pinned(pins)
    loads = np.column_stack([np.bincount(joined), np.bincount(joined, pins >= 0) > 0])
    limits = Limits(loads.astype(float), min_size or 1, max_size, n_clusters)
    named = {"n_clusters": n_clusters, "min_size": min_size, "max_size": max_size}
    asked = " and ".join(f"{k}={v}" for k, v in named.items() if v is not None)

    group_sizes = np.bincount(pins[pins >= 0])
    if max_size is not None and group_sizes.max(initial=0) > max_size:
        group = nodes[pins == group_sizes.argmax()].tolist()
        raise ValueError(
            f"fixed puts {len(group)} nodes together ({listed(group)}), which is more "
            f"than max_size={max_size}."
        )
    if not _can_be_met(limits._replace(loads=np.array([[len(nodes), 0.0]]))):
        count = "" if n_clusters is None else f"{n_clusters} "
        raise ValueError(
            f"{asked} cannot be met: {len(nodes)} nodes do not divide into {count}"
            f"communities of {min_size or 1} to {max_size or len(nodes)} nodes."
            if min_size is None or min_size <= min(max_size or min_size, len(nodes))
            else f"{asked} cannot be met: no community of this graph's {len(nodes)} "
            f"nodes could have more than {min(max_size or min_size, len(nodes))}."
        )
    if not _can_be_met(limits):
        groups, first = np.unique(pins, return_index=True)
        too_many = n_clusters is not None and len(group_sizes) > n_clusters
        raise ValueError(
            f"fixed and {asked} cannot both be met: the {len(group_sizes)} pinned "
            f"groups (those of {listed(nodes[first[groups >= 0]].tolist())}) "
            + (
                "need a community each."
                if too_many
                else f"leave {np.count_nonzero(pins < 0)} nodes free, too few."
            )
        )
    return limits


def _can_be_met(limits: Limits) -> bool:
    fewest, most = limits.counts()
    return fewest <= most
