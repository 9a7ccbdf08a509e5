"""Load the package's modules on first use, one thread at a time.

Two threads that enter a package and one of its modules each wait for the other, and
Python resolves that by handing one of them a half-built module.
"""

import os
from importlib import import_module
from threading import RLock
from types import ModuleType

_lock = RLock()


def load(module: str) -> ModuleType:
    """Import a module of this package by its name within it."""
    with _lock:
        return import_module(f"{__package__}.{module}")


def _renew_lock() -> None:
    global _lock  # The thread that held it does not exist in a forked process.
    _lock = RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)
