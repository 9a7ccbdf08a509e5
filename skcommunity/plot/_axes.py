"""Reach matplotlib, which is optional, and keep users' text plain in it."""

from types import ModuleType
from typing import Any

# Without these, a name such as "$5 or $6" would be typeset as a formula.
PLAIN_TEXT = {"parse_math": False, "usetex": False}

_MAX_NAME_LENGTH = 24


def require_matplotlib() -> ModuleType:
    """Return matplotlib, or say how to get it."""
    try:
        import matplotlib
        import matplotlib.figure  # This loads the artists and colours as well.
    except ImportError as error:
        raise ImportError("Plots need matplotlib: pip install matplotlib") from error
    return matplotlib


def axes_or_new(ax: Any) -> Any:
    """Return ``ax``, or the axes of a new figure."""
    require_matplotlib()
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(7, 5.8), layout="compressed")[1]


def short(name: Any) -> str:
    """Return a name on one line that fits beside a mark."""
    text = " ".join(str(name).split())
    fits = len(text) <= _MAX_NAME_LENGTH
    return text if fits else text[: _MAX_NAME_LENGTH - 1] + "\N{HORIZONTAL ELLIPSIS}"
