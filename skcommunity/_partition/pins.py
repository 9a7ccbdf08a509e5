"""Turn ``fixed`` and ``init`` into part numbers, or say why they cannot hold."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.labels import encode_labels, given_pins, given_values
from skcommunity._adapters.nodes import positions_of
from skcommunity._partition.pieces import pieces_of
from skcommunity._partition.problem import Problem


def read_pins(fixed: Any, nodes: np.ndarray, n_parts: int) -> np.ndarray | None:
    """Return the part that each node is pinned to or -1, if any is pinned."""
    if not (fixed := given_pins(fixed, nodes, "part")):
        return None
    pins = np.full(len(nodes), -1, np.int32)
    for (node, part), at in zip(fixed.items(), positions_of(fixed, nodes), strict=True):
        if not _is_part(part, n_parts):
            raise ValueError(
                f"fixed puts {node!r} in the part {part!r}, but the parts are numbered "
                f"from 0 to {n_parts - 1}."
            )
        pins[at] = part
    return pins


def read_init(init: Any, problem: Problem, nodes: np.ndarray) -> np.ndarray:
    """Return the part that each node starts in, or -1 if ``init`` leaves it out."""
    positions, values = given_values(init, nodes, "init")
    parts = encode_labels(values, "init")
    if (n_given := parts.max(initial=-1) + 1) > problem.n_parts:
        raise ValueError(f"init has {n_given} parts, but {problem.n_parts} are wanted.")
    names = np.asarray(pd.Series(values))[np.unique(parts, return_index=True)[1]]
    if all(_is_part(name, problem.n_parts) for name in names):
        parts = names.astype(np.int32)[parts]
    labels = np.full(len(nodes), -1, np.int32)
    labels[positions] = parts
    if labels.min() < 0 or problem.admits(labels):
        return labels
    # The parts of init may be listed in another order than their sizes.
    ranks = problem.loads(labels).argsort(kind="stable").argsort()
    by_size = problem.bounds.target.argsort(kind="stable")[ranks][labels]
    return by_size.astype(np.int32) if problem.admits(by_size) else labels


def check_pins(problem: Problem, nodes: np.ndarray) -> None:
    """Refuse pins that overfill a part, or leave too little for the others."""
    pins, bounds = problem.pins, problem.bounds.loosened()
    if pins is None:
        return
    loads = problem.loads(pins)
    part = int((loads - bounds.high).argmax())
    if loads[part] > bounds.high[part]:
        raise ValueError(
            f"fixed puts {_some(nodes[pins == part])} in the part {part}: that is "
            f"{loads[part]:.9g} where the sizes allow {bounds.high[part]:.9g}."
        )
    free, wanting = problem.node_weights[pins < 0], np.maximum(bounds.low - loads, 0)
    if free.sum() < wanting.sum() or len(free) < np.count_nonzero(wanting):
        raise ValueError(
            f"fixed leaves too few nodes free to bring the part {wanting.argmax()} and "
            f"the others up to their sizes; it pins {_some(nodes[pins >= 0])}."
        )


def check_components(problem: Problem, nodes: np.ndarray) -> None:
    """Refuse connected parts where each could not lie within one component."""
    components = pieces_of(problem.graph, np.zeros(len(nodes), np.int32))
    if (n_components := components.max() + 1) > problem.n_parts:
        raise ValueError(
            f"connected=True cannot be met: the graph has {n_components} components, "
            f"and only {problem.n_parts} parts. Fit its largest component."
        )
    if problem.pins is None:
        return
    pinned = np.flatnonzero(problem.pinned)
    parts, leaders = problem.pins[pinned], np.zeros(problem.n_parts, np.intp)
    leaders[parts] = pinned
    if len(apart := pinned[components[pinned] != components[leaders[parts]]]):
        part = problem.pins[apart[0]]
        raise ValueError(
            f"fixed and connected=True cannot both be met: no path joins the nodes "
            f"{_some(nodes[[apart[0], leaders[part]]])} of the part {part}."
        )


def _is_part(value: Any, n_parts: int) -> bool:
    return isinstance(value, Real) and value in range(n_parts)


def _some(nodes: np.ndarray) -> str:
    more = f" and {len(nodes) - 5} more" if len(nodes) > 5 else ""
    return ", ".join(map(repr, nodes[:5].tolist())) + more
