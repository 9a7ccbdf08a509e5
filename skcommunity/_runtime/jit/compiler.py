"""Turn kernels into machine code; numba loads only with this module."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, typeof_impl

from skcommunity._runtime.collector import without_collector
from skcommunity._runtime.jit.kernel import FIXED_TYPES
from skcommunity._runtime.jit.storage import Storage

# numpy's error model leaves out the test for zero before each division.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_registered: set[type] = set()


def entry(kernel: Any, cache_name: str) -> Any:
    """Return the dispatcher through which Python calls a kernel."""
    _register_fixed_types()
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(kernel.py_func)
    with suppress(AttributeError):  # These are private to numba.
        recipe = _OPTIONS, callee.__code__
        dispatcher._cache = Storage(dispatcher._cache, cache_name, recipe)
        # The collector would take a sixth of the time of compiling.
        dispatcher.compile = without_collector()(dispatcher.compile)
    return dispatcher


def callee(kernel: Any) -> Any:
    """Return the dispatcher for calls from other kernels, which skip Python's side."""
    options = {"forceinline": kernel.inlined, "no_cpython_wrapper": True}
    with suppress(AttributeError):
        # Counting references to arguments can cost ten times the work of a small step.
        if hasattr(numba.core.cpu.CPUTargetOptions, "_nrt"):
            options["_nrt"] = not kernel.inlined
    return numba.njit(**options, **_OPTIONS)(kernel.py_func)


def intrinsic_type(typer: Callable[..., Any]) -> Any:
    """Return numba's type for the function that ``typer`` defines."""
    function, context = intrinsic(typer), numba.njit(typer).typingctx
    context.refresh()
    return context.resolve_value_type(function)


def _register_fixed_types() -> None:
    for cls in FIXED_TYPES.keys() - _registered:
        members = [
            numba.typeof(np.empty(0, dtype)).copy(layout=layout, readonly=True)
            for dtype, layout in FIXED_TYPES[cls]
        ]
        kind = types.BaseTuple.from_types(members, cls)
        typeof_impl.register(cls)(lambda value, context, kind=kind: kind)
        _registered.add(cls)
