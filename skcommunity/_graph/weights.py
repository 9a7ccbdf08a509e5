"""Turn what users give as edge weights into checked numbers."""

import array
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from skcommunity._graph.graph import extremes
from skcommunity._runtime import SERIAL, Threads

EdgeAt = Callable[[int], tuple[Any, Any]]


class NonNumericWeightError(ValueError, TypeError):
    """A ValueError like other bad weights, and the TypeError scikit-learn expects."""


def as_weights(
    values: Any, edge_at: EdgeAt, threads: Threads = SERIAL
) -> np.ndarray | float:
    """Return finite, non-negative weights, or one number if all are equal.

    ``values`` is a list or a flat array, in which ``None`` stands for 1.
    ``edge_at(i)`` names the ends of the edge of ``values[i]`` for an error.
    """
    if len(values) == 0:
        return 1.0
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "biuf"):
        values = _to_floats(values, edge_at)

    lowest, highest = map(float, extremes(values, threads))
    if not (lowest >= 0 and math.isfinite(highest)):
        position = int(np.argmin((values >= 0) & np.isfinite(values)))
        value = float(values[position])
        # scikit-learn's own checks look for these openings.
        fault = "Negative values" if value < 0 else "NaN or infinity"
        raise ValueError(_describe(fault, edge_at(position), value))
    if not math.isfinite(4 * highest * len(values)):
        edge = edge_at(int(values.argmax()))
        raise ValueError(_describe("Weights too large to add up", edge, highest))
    return highest if lowest == highest else np.asarray(values, np.float64)


def _to_floats(values: Any, edge_at: EdgeAt) -> np.ndarray:
    if isinstance(values, np.ndarray):
        values = values.tolist()
    try:
        # Unlike numpy, array.array does not read text such as "1" as a number.
        return np.frombuffer(array.array("d", values))
    except (TypeError, ValueError, OverflowError):
        floats = array.array("d")
    for value in values:
        try:
            floats.append(1.0 if value is None else value)
        except (TypeError, ValueError, OverflowError):
            raise NonNumericWeightError(
                _describe("Non-numeric values", edge_at(len(floats)), value)
                + " The graph argument must be free of strings where numbers belong."
            ) from None
    return np.frombuffer(floats)


def _describe(fault: str, edge: tuple[Any, Any], value: Any) -> str:
    ends = tuple(end.item() if isinstance(end, np.generic) else end for end in edge)
    return (
        f"{fault} in data: edge {ends!r} has the weight {value!r}, but weights "
        "must be finite numbers that are not negative."
    )
