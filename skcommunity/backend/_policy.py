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
    if not _is_at_least(given.get("theta", 1), math.ulp(0)):
        return "theta must be a positive number"
    if not _is_at_least(given.get("max_iter", 1), 1):
        return "max_iter must be at least 1"
    return True


def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    """Return True, or why networkx had better take a call that did not name us."""
    if "estimator" in kwargs or "networkx" not in _function(name).backends:
        return True
    if name == "kernighan_lin_bisection":
        return "IsingSwap is another method than Kernighan-Lin; ask for it by backend="
    given = _arguments(name, args, kwargs)
    graph = source_of(given["G"])
    fewest = _MIN_EDGES.get(name, _DEFAULT_MIN_EDGES)
    if isinstance(graph, nx.Graph) and len(graph) < fewest > graph.number_of_edges():
        return f"networkx is faster on fewer than {fewest} edges"
    try:
        converted(graph, given["weight"])
    except (ValueError, TypeError) as error:
        return str(error)
    return True


def _function(name: str) -> Any:
    return getattr(nx.community, name)


def _arguments(
    name: str, args: tuple[Any, ...], kwargs: dict[str, Any]
) -> dict[str, Any]:
    bound = inspect.signature(_function(name).orig_func).bind(
        *args, **{key: value for key, value in kwargs.items() if key != "estimator"}
    )
    bound.apply_defaults()
    return bound.arguments


def _is_at_least(value: Any, minimum: float) -> bool:
    return isinstance(value, Real) and minimum <= float(value) < math.inf
