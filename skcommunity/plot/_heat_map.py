"""Show a square matrix, with its communities marked along two sides."""

from typing import Any

import numpy as np

from skcommunity.plot._axes import PLAIN_TEXT, require_matplotlib, short
from skcommunity.plot._partition import Partition

_MAX_ROWS_NAMED = 40
_MAX_VALUES_WRITTEN = 12
_STRIP = 0.02  # The width of the coloured strips, as a share of the side.


def show_matrix(
    ax: Any, matrix: np.ndarray, side: int, quantity: str, top: float | None = None
) -> None:
    """Fill a square of ``side`` rows; the scale ends at ``top``, or fits the values."""
    colors = require_matplotlib().colors
    shades = require_matplotlib().colormaps["bone_r"](np.linspace(0, 0.92, 256))
    positive = matrix[matrix > 0]
    highest = top or positive.max(initial=0) or 1
    # A few dense cells would leave all others white on a linear scale.
    spread = 1 if top or len(positive) == 0 else highest / np.median(positive)
    if spread > 50 and len(matrix) > _MAX_VALUES_WRITTEN:
        norm = colors.LogNorm(
            max(np.quantile(positive, 0.01) / 3, highest / 1e6), highest
        )
    else:
        norm = colors.PowerNorm(0.5 if spread > 3 else 1, 0, highest)
    image = ax.imshow(
        matrix,
        cmap=colors.ListedColormap(shades).with_extremes(bad="white"),
        norm=norm,
        extent=(0, side, side, 0),
    )
    ax.figure.colorbar(
        image, ax=ax, shrink=0.6, fraction=0.05, pad=0.03, label=quantity
    )
    ax.tick_params(length=0, labeltop=True, labelbottom=False, labelsize="small")
    ax.spines[:].set_visible(False)
    ax.grid(False)


def mark_communities(ax: Any, labels: np.ndarray, partition: Partition) -> None:
    """Colour, outline and name the runs of ``labels``, one for each row."""
    matplotlib, side = require_matplotlib(), len(labels)
    present, starts, sizes = np.unique(labels, return_index=True, return_counts=True)
    # Communities too small to see are drawn as one.
    n_shown = max(int((sizes >= side / 300).sum()), min(len(sizes), 20))
    bounds = [*starts[: n_shown + 1], side]
    width = _STRIP * side
    for i, colour in enumerate(partition.colours(present[: n_shown + 1])):
        start, size = bounds[i], bounds[i + 1] - bounds[i]
        for corner, shape in [
            ((start, -1.3 * width), (size, width)),
            ((-1.3 * width, start), (width, size)),
        ]:
            ax.add_patch(
                matplotlib.patches.Rectangle(corner, *shape, color=colour, lw=0)
            )
        if i < n_shown and size > 1:
            outline = {"fill": False, "color": colour, "lw": 0.8, "clip_on": False}
            ax.add_patch(
                matplotlib.patches.Rectangle((start, start), size, size, **outline)
            )
    ax.set(xlim=(-1.3 * width, side), ylim=(side, -1.3 * width))
    named = sizes >= side / 35
    _set_ticks(ax, (starts + sizes / 2)[named], partition.names[present[named]])


def name_rows(ax: Any, nodes: np.ndarray) -> None:
    """Name each row and column in place of the communities, if there is room."""
    if len(nodes) <= _MAX_ROWS_NAMED:
        _set_ticks(ax, np.arange(len(nodes)) + 0.5, nodes)


def write_values(ax: Any, matrix: np.ndarray) -> None:
    """Write each cell's value in it, if there is room."""
    if len(matrix) > _MAX_VALUES_WRITTEN:
        return
    dark = (
        np.ma.filled(ax.images[-1].norm(matrix.ravel()), 0).reshape(matrix.shape) > 0.5
    )
    room = min(ax.bbox.size / ax.figure.dpi * 72) / len(matrix)
    for (row, column), value in np.ndenumerate(matrix):
        ax.text(
            column + 0.5,
            row + 0.5,
            f"{value:,.0f}" if 100 <= value < 1e5 else f"{value:.2g}",
            color="white" if dark[row, column] else "black",
            fontsize=min(room / 5.5, 10),
            ha="center",
            va="center",
        )


def _set_ticks(ax: Any, positions: np.ndarray, names: np.ndarray) -> None:
    texts = [short(name) for name in names.tolist()]
    upright = max(map(len, texts), default=0) <= (2 if len(texts) <= 20 else 1)
    style = {"fontsize": "small" if len(texts) <= 20 else "x-small", **PLAIN_TEXT}
    ax.set_xticks(positions, texts, rotation=0 if upright else 90, **style)
    ax.set_yticks(positions, texts, **style)
