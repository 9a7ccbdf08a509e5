"""The legend of a drawn graph, in words and inside the figure."""

from numbers import Number
from typing import Any

from skcommunity.plot._axes import (
    PLAIN_TEXT,
    counted,
    give_up_room,
    require_matplotlib,
    short,
)
from skcommunity.plot._colouring import Group

_WHITE, _DARK_GREY = (1, 1, 1), (0.55, 0.55, 0.55)
_MAX_WIDTH = 0.45  # As a share of the axes.


def dot_style(group: Group) -> tuple[Any, Any]:
    """Return the colours of the face and the rim of a group's nodes."""
    return (_WHITE, _DARK_GREY) if group.isolated else (group.colour, _WHITE)


def add_legend(ax: Any, groups: list[Group]) -> None:
    """List the groups to the right of the axes, which give up the room for it."""
    matplotlib = require_matplotlib()
    size = matplotlib.font_manager.FontProperties(size="small").get_size_in_points()
    box = _legend(ax, groups, size).get_window_extent()
    scale = min(_MAX_WIDTH * ax.bbox.width / box.width, ax.bbox.height / box.height)
    if scale < 1:
        box = _legend(ax, groups, size * scale).get_window_extent()
    give_up_room(ax, right=box.width)


def _legend(ax: Any, groups: list[Group], size: float) -> Any:
    line = require_matplotlib().lines.Line2D
    legend = ax.legend(
        [
            line([], [], ls="", marker="o", ms=0.9 * size, mfc=face, mec=rim)
            for face, rim in map(dot_style, groups)
        ],
        [""] * len(groups),  # Set below, or one that starts with "_" would be dropped.
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        fontsize=size,
        handlelength=1,
        handletextpad=0.4,
        borderaxespad=0,
    )
    for text, group in zip(legend.get_texts(), groups, strict=True):
        text.set(text=_entry(group), **PLAIN_TEXT)
    return legend


def _entry(group: Group) -> str:
    if group.isolated:
        return counted(group.size, "isolated node", "isolated nodes")
    nodes = counted(group.size, "node", "nodes")
    if group.n_pooled:
        noun = "community" if group.n_pooled == 1 else "communities"
        return f"{group.n_pooled:,} {group.name} {noun}:\n{nodes}"
    kind = "Community " if isinstance(group.name, Number) else ""
    return f"{kind}{short(group.name)}: {nodes}"
