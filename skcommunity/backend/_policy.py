"""Which calls the backend can take, and which it should take unasked.

A string is a refusal with its reason, which networkx logs at the debug level.
"""

import inspect
import math
from numbers import Real
from typing import Any

import networkx as nx

from skcommunity.backend._conversion import converted, source_of

# Below these numbers of edges our fixed costs exceed networkx's whole time.
_MIN_EDGES = {"modularity": 1000}
_DEFAULT_MIN_EDGES = 50


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Return True, or why we cannot compute what the call asks for."""
    given = _arguments(name, args, kwargs)
    if callable(given["weight"]):
        return "weight must name an edge attribute, not be a function"
    if not _is_at_least(given.get("resolution", 1), 0):
        return "resolution must be a finite number that is not negative"
    if given.get("metric", "cpm") not in ("cpm", "modularity"):
        return "metric must be 'cpm' or 'modularity'"
    if (theta := given.get("theta")) is not None and not _is_at_least(theta, 1e-300):
        return "theta must be a positive number"
    if not _is_at_least(given.get("max_iter", 1), 1):
        return "max_iter must be at least 1"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Return True, or why networkx had better take a call that did not name us."""
    if "estimator" in kwargs:  # networkx does not know the keyword.
        return True
    if name == "kernighan_lin_bisection":
        return "IsingSwap is another method than Kernighan-Lin; ask for it by backend="
    given = _arguments(name, args, kwargs)
    graph = source_of(given["G"])
    fewest = _MIN_EDGES.get(name, _DEFAULT_MIN_EDGES)
    if isinstance(graph, nx.Graph) and _is_smaller(graph, fewest):
        return f"networkx is faster on fewer than {fewest} edges"
    try:
        converted(graph, given["weight"])
    except (ValueError, TypeError) as error:
        return str(error)
    return True


def _arguments(
    name: str, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> dict[str, Any]:
    from skcommunity.backend import _functions

    bound = inspect.signature(getattr(_functions, name)).bind(*args, **kwargs)
    bound.apply_defaults()
    return bound.arguments


def _is_smaller(graph: nx.Graph, size: int) -> bool:
    return len(graph) < size and graph.number_of_edges() < size


def _is_at_least(value: Any, minimum: float) -> bool:
    return isinstance(value, Real) and minimum <= float(value) < math.inf
