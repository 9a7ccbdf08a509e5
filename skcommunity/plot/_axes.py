"""Reach matplotlib, which is optional, and keep users' text plain in it."""

import re
from types import ModuleType
from typing import Any

import numpy as np

from skcommunity._adapters.sides import sides_of

# Without these, a name such as "$5 or $6" would be typeset as a formula.
PLAIN_TEXT = {"parse_math": False, "usetex": False}

_MAX_NAME_LENGTH = 24
# No font draws these, and an SVG file that holds one cannot be opened.
_UNDRAWABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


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

    return pyplot.subplots(figsize=(7.5, 5.8), layout="compressed")[1]


def size_in_points(ax: Any) -> Any:
    """Return the width and the height of the axes."""
    return ax.bbox.size / ax.figure.dpi * 72


def give_up_room(ax: Any, left: float = 0, right: float = 0, top: float = 0) -> None:
    """Shrink the axes by some pixels, unless a layout engine will see to it."""
    if ax.figure.get_layout_engine() is not None or not (left or right or top):
        return
    box, size = ax.get_position(original=True), ax.figure.bbox.size
    corners = box.get_points() + np.array([[left, 0], [-right, -top]]) / size
    if (corners[1] - corners[0] > box.size / 4).all():
        ax.set_position(type(box)(corners))
        ax.set_in_layout(True)  # So that a later tight_layout still moves them.


def counted(count: int, one: str, many: str) -> str:
    """Return a number with its noun."""
    return f"{count:,} {one if count == 1 else many}"


def short(name: Any) -> str:
    """Return a name on one line that fits beside a mark."""
    text = _UNDRAWABLE.sub("\N{REPLACEMENT CHARACTER}", " ".join(str(name).split()))
    fits = len(text) <= _MAX_NAME_LENGTH
    return text if fits else text[: _MAX_NAME_LENGTH - 1] + "\N{HORIZONTAL ELLIPSIS}"


def short_names(nodes: np.ndarray, chosen: np.ndarray) -> list[str]:
    """Return the names of some nodes, with their sides only if ids are ambiguous."""
    names = nodes[chosen].tolist()
    if sides_of(nodes):
        distinct = len({str(name) for _, name in nodes}) == len(nodes)
        names = [name if distinct else f"{side} {name}" for side, name in names]
    return [short(name) for name in names]
