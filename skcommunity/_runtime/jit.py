"""How kernels are compiled, and the two primitives that several of them share.

numba does not notice when a cached kernel's callee changes in another file.
After editing this one, delete the ``__pycache__`` folders.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])


def _njit(function: Function, **options: bool) -> Function:
    # numpy's error model leaves out the test for zero before each division.
    return cast(Function, numba.njit(error_model="numpy", **options)(function))  # type: ignore[call-overload]


def kernel(function: Function) -> Function:
    """Compile ``function`` at its first call: serial, cached and without the GIL."""
    try:
        return _njit(function, nogil=True, cache=True)
    except RuntimeError:  # numba found no folder that it may write its cache to
        return _njit(function, nogil=True)


def inline(function: Function) -> Function:
    """Compile ``function`` into the kernels that call it, saving the call."""
    return _njit(function, forceinline=True)


@inline
def mix_bits(value: Any) -> np.uint64:
    """Hash a 64-bit integer with the SplitMix64 finaliser."""
    bits = np.uint64(value)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def _type_prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading ``array[index]`` into the cache; any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        view = context.make_array(array)(context, builder, args[0])
        row = context.cast(builder, args[1], index, numba.intp)
        offset = builder.mul(row, builder.extract_value(view.strides, 0))
        address = cgutils.pointer_add(builder, view.data, offset, cgutils.voidptr_t)
        word = ir.IntType(32)
        hint = builder.module.declare_intrinsic(
            "llvm.prefetch.p0",
            fnty=ir.FunctionType(ir.VoidType(), [address.type, word, word, word]),
        )
        for_reading, every_cache_level, as_data = word(0), word(3), word(1)
        builder.call(hint, [address, for_reading, every_cache_level, as_data])

    return numba.void(array, index), generate


prefetch = cast(Callable[[np.ndarray, Any], None], intrinsic(_type_prefetch))
