"""The networkx backend "skcommunity". networkx calls this module; users need not."""

from importlib import import_module

from skcommunity._backend_info import get_info
from skcommunity.backend._conversion import convert_from_nx, convert_to_nx
from skcommunity.backend._policy import can_run, should_run
from skcommunity.backend._upstream_tests import on_start_tests

__all__ = [
    "can_run",
    "convert_from_nx",
    "convert_to_nx",
    "on_start_tests",
    "should_run",
]


def __getattr__(name: str) -> object:
    # Under backend_priority every networkx function asks this module whether it
    # has that name, which should not load numba and scikit-learn.
    if name in get_info()["functions"]:
        return getattr(import_module(f"{__name__}._functions"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
