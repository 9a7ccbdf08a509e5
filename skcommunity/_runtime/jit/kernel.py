"""The decorators of kernels, which choose at each call how to run them.

Machine code from the cache is always used. Failing that, small work runs the
kernel's own source in Python, and numba is not even imported.
"""

from collections.abc import Callable
from functools import update_wrapper
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

from skcommunity._runtime.jit import cache, policy

Function = TypeVar("Function", bound=Callable[..., Any])

FIXED_TYPES: dict[type, tuple[tuple[type, str], ...]] = {}


class Kernel:
    """A function that Python and other kernels can call."""

    def __init__(self, function: Callable[..., Any], inlined: bool = False) -> None:
        update_wrapper(self, function)
        self.py_func = cast(FunctionType, function)
        self.inlined = inlined
        self._made: dict[str, Any] = {}

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run the kernel in whichever way ends soonest."""
        if policy.state.jit:
            if policy.state.compiling or cache.has_any(self._cache_name()):
                try:
                    return self._entry()(*args, **kwargs)
                except cache.NotCachedError:
                    pass
            if not (policy.is_worth_interpreting(args) and self._has_source()):
                policy.state.compiling = True
                return self._entry()(*args, **kwargs)
        from skcommunity._runtime.jit.values import call_interpreted

        with policy.charged():
            return call_interpreted(self.interpreted(), args, kwargs)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def interpreted(self) -> Callable[..., Any]:
        """Return the function as Python code that computes as numba's does."""
        from skcommunity._runtime.jit.translation import translate

        return self._once("interpreted", lambda: translate(self.py_func))

    def sources(self) -> tuple[Any, ...]:
        """Return all that the machine code is made from."""
        return self.py_func, self.inlined

    @property
    def _numba_type_(self) -> Any:
        """What numba takes this object for, when another kernel calls it."""
        callee = self._once("callee", lambda: _compiler().callee(self))
        return callee._numba_type_

    def _entry(self) -> Callable[..., Any]:
        return self._once("entry", lambda: _compiler().entry(self, self._cache_name()))

    def _cache_name(self) -> str:
        return self._once("name", lambda: cache.name_for(self))

    def _has_source(self) -> bool:
        try:
            self.interpreted()
        except OSError:
            return False
        return True

    def _once(self, name: str, make: Callable[[], Any]) -> Any:
        # No lock, which a fork could leave held: racing threads share the first result.
        made = self._made
        return made[name] if name in made else made.setdefault(name, make())


class Primitive(Kernel):
    """An operation that has one form in Python and another in machine code."""

    def __init__(self, function: Callable[..., Any], typer: Callable[..., Any]) -> None:
        super().__init__(function)
        self.typer = typer

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        """Run the Python form."""
        return self.py_func(*args, **kwargs)

    def interpreted(self) -> Callable[..., Any]:
        """Return the Python form."""
        return self.py_func

    def sources(self) -> tuple[Any, ...]:
        """Return all that the machine code is made from."""
        return (self.typer,)

    @property
    def _numba_type_(self) -> Any:
        return self._once("type", lambda: _compiler().intrinsic_type(self.typer))


def kernel(function: Function) -> Function:
    """Make ``function`` a kernel: serial, cached and, compiled, without the GIL."""
    return cast(Function, Kernel(function))


def inline(function: Function) -> Function:
    """Compile ``function`` into the kernels that call it, saving the call.

    It only borrows arrays, so it must neither allocate nor return one.
    """
    return cast(Function, Kernel(function, inlined=True))


def primitive(typer: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give a function the machine code that ``typer`` defines for numba."""

    def decorate(function: Any) -> Any:
        return Primitive(function, typer)

    return decorate


def fix_types(cls: type, *arrays: tuple[type, str]) -> None:
    """Give a named tuple of vectors one type, from the dtype and layout of each.

    Otherwise strides and write flags would each compile every kernel again.
    """
    FIXED_TYPES[cls] = arrays


def _compiler() -> ModuleType:
    from skcommunity._runtime.jit import compiler

    return compiler
