"""The networkx backend "skcommunity". networkx calls this module; users need not."""

from typing import Any

from skcommunity._loading import load
from skcommunity.backend._catalogue import FUNCTIONS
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
    # networkx fetches a function before it asks whether we want the call, so the
    # code loads only when it is called.
    if name not in FUNCTIONS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def function(*args: Any, **kwargs: Any) -> Any:
        module = load(f"backend.{FUNCTIONS[name].module}")
        return getattr(module, name)(*args, **kwargs)

    return function
