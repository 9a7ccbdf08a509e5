"""What compiled code runs on: the kernel decorator and a pool of threads."""

from skcommunity._runtime.convergence import until_settled
from skcommunity._runtime.jit.kernel import fix_types, inline, kernel, primitive
from skcommunity._runtime.jit.primitives import mix_bits, prefetch
from skcommunity._runtime.threads import SERIAL, Threads

__all__ = [
    "SERIAL",
    "Threads",
    "fix_types",
    "inline",
    "kernel",
    "mix_bits",
    "prefetch",
    "primitive",
    "until_settled",
]
