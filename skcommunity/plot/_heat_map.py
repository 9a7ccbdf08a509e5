"""Show a square matrix, with its communities marked along two sides."""

from typing import Any

import numpy as np

from skcommunity.plot._axes import (
    PLAIN_TEXT,
    give_up_room,
    require_matplotlib,
    short,
    short_names,
    size_in_points,
)
from skcommunity.plot._colouring import Group
from skcommunity.plot._palette import is_dark

_MAX_ROWS_NAMED = 40
_MAX_VALUES_WRITTEN = 12
_STRIP = 0.02  # The width of the coloured strips, as a share of the side.


def show_matrix(
    ax: Any, matrix: np.ndarray, side: int, quantity: str, top: float | None = None
) -> None:
    """Fill a square of ``side`` rows; the scale ends at ``top``, or fits the values."""
    colors = require_matplotlib().colors
    if (matrix < 0).any():
        shades, norm = "PuOr", colors.CenteredNorm(0, np.abs(matrix).max())
    else:
        shades, norm = _shades(256), _scale(matrix, top)
    bar = _show(ax, matrix, side, shades, norm, shrink=0.6)
    bar.set_label(quantity)


def show_edges(ax: Any, matrix: np.ndarray) -> None:
    """Show a matrix of zeros and ones, with a key to these two in place of a scale."""
    norm = require_matplotlib().colors.Normalize(-0.5, 1.5)
    bar = _show(ax, matrix, len(matrix), _shades(2), norm, shrink=0.12, aspect=2)
    bar.set_ticks([0, 1], labels=["no edge", "edge"])
    bar.ax.tick_params(length=0)


def _shades(count: int) -> Any:
    matplotlib = require_matplotlib()
    shades = matplotlib.colormaps["bone_r"](np.linspace(0, 0.92, count))
    return matplotlib.colors.ListedColormap(shades).with_extremes(bad="white")


def _scale(matrix: np.ndarray, top: float | None) -> Any:
    colors = require_matplotlib().colors
    positive = matrix[matrix > 0]
    highest = top or positive.max(initial=0) or 1
    # A few dense cells would leave all others white on a linear scale.
    spread = 1 if top or len(positive) == 0 else highest / np.median(positive)
    if spread > 50 and len(matrix) > _MAX_VALUES_WRITTEN:
        lowest = max(np.quantile(positive, 0.01) / 3, highest / 1e6)
        return colors.LogNorm(lowest, highest)
    return colors.PowerNorm(0.5 if spread > 3 else 1, 0, highest)


def _show(
    ax: Any, matrix: np.ndarray, side: int, shades: Any, norm: Any, **shape: float
) -> Any:
    """Draw the image, and return its colour bar."""
    image = ax.imshow(matrix, cmap=shades, norm=norm, extent=(0, side, side, 0))
    bar = ax.figure.colorbar(image, ax=ax, fraction=0.09, pad=0.03, **shape)
    bar.ax.tick_params(labelsize="small")
    ax.tick_params(length=0, labeltop=True, labelbottom=False, labelsize="small")
    ax.spines[:].set_visible(False)
    ax.grid(False)
    return bar


def mark_groups(ax: Any, groups: list[Group], sizes: np.ndarray) -> None:
    """Colour, outline and name the groups, each of which has some of the rows."""
    matplotlib, side = require_matplotlib(), sizes.sum()
    starts, width = np.cumsum(sizes) - sizes, _STRIP * side
    for group, start, size in zip(groups, starts, sizes, strict=True):
        colour = group.colour
        fill = {"fc": "white" if group.isolated else colour, "ec": colour}
        for corner, shape in [
            ((start, -1.3 * width), (size, width)),
            ((-1.3 * width, start), (width, size)),
        ]:
            ax.add_patch(
                matplotlib.patches.Rectangle(
                    corner, *shape, lw=0.8 * group.isolated, **fill
                )
            )
        if size > 1 and not group.n_pooled:
            outline = {"fill": False, "color": colour, "lw": 0.8, "clip_on": False}
            ax.add_patch(
                matplotlib.patches.Rectangle((start, start), size, size, **outline)
            )
    ax.set(xlim=(-1.3 * width, side), ylim=(side, -1.3 * width))
    texts = [
        f"{group.n_pooled:,} {group.name}" if group.n_pooled else short(group.name)
        for group in groups
    ]
    named = np.flatnonzero(sizes >= side / 35)
    _set_ticks(ax, (starts + sizes / 2)[named], [texts[i] for i in named])


def name_rows(ax: Any, nodes: np.ndarray, rows: np.ndarray) -> None:
    """Name each row and column in place of the communities, if there is room."""
    if len(rows) <= _MAX_ROWS_NAMED:
        _set_ticks(ax, np.arange(len(rows)) + 0.5, short_names(nodes, rows))


def write_values(ax: Any, matrix: np.ndarray) -> None:
    """Write each cell's value in it, if there is room."""
    if len(matrix) > _MAX_VALUES_WRITTEN:
        return
    image = ax.images[-1]
    dark = is_dark(image.to_rgba(matrix)[..., :3])
    room = min(size_in_points(ax)) / len(matrix)
    for (row, column), value in np.ndenumerate(matrix):
        ax.text(
            column + 0.5,
            row + 0.5,
            f"{value:,.0f}" if 100 <= abs(value) < 1e5 else f"{value:.2g}",
            color="white" if dark[row, column] else "black",
            fontsize=min(room / 5.5, 10),
            ha="center",
            va="center",
        )


def _set_ticks(ax: Any, positions: np.ndarray, texts: list[str]) -> None:
    style = {"fontsize": "small" if len(texts) <= 20 else "x-small", **PLAIN_TEXT}
    ax.set_xticks(positions, texts, rotation=0, **style)
    ax.set_yticks(positions, texts, **style)
    gaps = np.diff(positions, prepend=-np.inf, append=np.inf)
    room = np.minimum(gaps[:-1], gaps[1:]) * min(ax.bbox.size) / ax.get_xlim()[1]
    labels = ax.get_xticklabels()
    widths = np.array([label.get_window_extent().width for label in labels])
    # A name that would run into its neighbour is turned, and so are those near its
    # length, while short numbers stay upright.
    narrowest_turned = widths[widths > 0.95 * room].min(initial=np.inf)
    for label, width in zip(labels, widths, strict=True):
        label.set_rotation(90 * (width > 0.6 * narrowest_turned))


def keep_names_inside(ax: Any) -> None:
    """Make room for the names that would pass the edge of the figure."""
    box, frame = ax.get_tightbbox(), ax.figure.bbox
    margin = ax.figure.dpi / 30
    left, top = frame.x0 + margin - box.x0, box.y1 + margin - frame.y1
    give_up_room(ax, left=max(left, 0), top=max(top, 0))
