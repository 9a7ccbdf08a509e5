"""Save and load a dispatcher's machine code, which takes numba's private API.

Any fault here is a miss in the cache, so a change in numba costs time and no more.
"""

import pickle
import sys
from contextlib import suppress
from typing import Any

import llvmlite
import numba
import numpy as np
from numba import types

from skcommunity._runtime.jit import cache, policy


class Storage:
    """Stands in for a dispatcher's ``original`` cache, and asks before it compiles.

    Entries are named by ``prefix`` and by the ``recipe`` of their compilation.
    """

    def __init__(self, original: Any, prefix: str, recipe: Any) -> None:
        self._original, self._prefix, self._recipe = original, prefix, recipe

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)

    def load_overload(self, sig: Any, target_context: Any, *_: Any) -> Any:
        """Return the stored result of compiling for a signature, or ``None``."""
        with suppress(Exception):
            if (payload := cache.load(self._name(sig))) is not None:
                # Enough to run code. numba would load its whole compiler here.
                numba.core.runtime.rtsys.initialize(target_context)
                rebuild = numba.core.compiler.CompileResult._rebuild
                return rebuild(target_context, *pickle.loads(payload))
        if not policy.state.compiling:
            raise cache.NotCachedError
        policy.announce_compiling(cache.can_save())
        return None

    def save_overload(self, sig: Any, cres: Any, *_: Any) -> None:
        """Store the result of compiling, unless it holds this process's addresses."""
        with suppress(Exception):
            if cres.library.has_dynamic_globals:
                return
            *parts, environments = cres._reduce()
            # Opening a callee's environment imports its module, and some load scipy.
            needed = [each for each in environments if each.consts]
            cache.save(self._name(sig), numba.core.serialize.dumps((*parts, needed)))

    def _name(self, sig: Any) -> str:
        machine = numba.core.registry.cpu_target.target_context.codegen().magic_tuple()
        versions = sys.version, np.__version__, numba.__version__, llvmlite.__version__
        given = vars(numba.config)
        settings = given["BOUNDSCHECK"], int(given["OPT"]), given["DEBUGINFO_DEFAULT"]
        arguments = [_describe_type(argument) for argument in sig]
        recipe = self._recipe, Storage.save_overload.__code__
        parts = arguments, machine, versions, settings, recipe
        return f"{self._prefix}-{cache.digest(parts)}"


def _describe_type(kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        members = getattr(kind, "types", ())
        return getattr(kind, "instance_class", None), [*map(_describe_type, members)]
    return str(kind)
