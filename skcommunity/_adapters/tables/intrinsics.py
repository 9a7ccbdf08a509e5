"""Operations that scanning text needs and numba lacks."""

from typing import Any

import numpy as np

from skcommunity._runtime import primitive


def _type_borrowed(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        view = context.make_array(array)(context, builder, args[0])
        view.meminfo = view.meminfo.type(None)
        return view._getvalue()

    return array(array), generate


@primitive(_type_borrowed)
def borrowed(array: np.ndarray) -> np.ndarray:
    """Return a view of ``array`` that must not outlive it.

    numba counts references atomically around many inlined calls, which would
    double the time of a scan. This view has no count.
    """
    return array


def _type_word_at(typing_context: Any, text: Any, index: Any) -> Any:
    import numba
    from llvmlite import ir

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(text)(context, builder, args[0]).data
        address = builder.gep(data, [args[1]])
        word = builder.bitcast(address, ir.IntType(64).as_pointer())
        return builder.load(word, align=1)

    return numba.uint64(text, numba.intp), generate


@primitive(_type_word_at)
def word_at(text: np.ndarray, index: int) -> np.uint64:
    """Return ``text[index : index + 8]`` as a little-endian integer."""
    return text[index : index + 8].view("<u8")[0]


def _type_trailing_zeros(typing_context: Any, word: Any) -> Any:
    import numba
    from llvmlite import ir

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return numba.intp(numba.uint64), generate


@primitive(_type_trailing_zeros)
def trailing_zeros(word: np.uint64) -> int:
    """Return the position of the lowest bit that is set."""
    return (int(word) & -int(word)).bit_length() - 1
