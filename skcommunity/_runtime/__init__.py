"""What compiled code runs on: the kernel decorator and a pool of threads."""

from skcommunity._runtime.jit import inline, kernel, mix_bits, prefetch
from skcommunity._runtime.threads import SERIAL, Threads

__all__ = ["SERIAL", "Threads", "inline", "kernel", "mix_bits", "prefetch"]
