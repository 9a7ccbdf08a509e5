"""Several labellings side by side, with the nodes that flow between them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._output.flows import POOL, Bars, Ribbons, lay_out
from skcommunity._output.steps import Steps, read_steps
from skcommunity.plot._axes import (
    PLAIN_TEXT,
    axes_or_new,
    require_matplotlib,
    short,
    size_in_points,
)
from skcommunity.plot._palette import GREY, as_colours

_MAX_RIBBONS_DRAWN = 30_000
_BAR_POINTS, _FONT_POINTS = 9, 8
_ALONG = np.linspace(0, 1, 17)
_EASED = _ALONG**2 * (3 - 2 * _ALONG)


def alluvial(labels: Any, *, palette: Any = None, ax: Any = None) -> Any:
    """Draw how nodes flow between the communities of several labellings.

    Each step is a column with a bar for each community, as tall as its size. The bars
    are ordered so that few ribbons cross. A community keeps its colour from step to
    step, as :func:`~skcommunity.track_communities` would keep its number, and ribbons
    are darker where nodes change community. Where a step has more than 250
    communities, the smallest share one grey bar.

    Parameters
    ----------
    labels : DataFrame, list or mapping
        A row for each node and a column for each step, such as a time, a level, a
        resolution or a method; -1 or a missing value marks an absent node. Whatever
        else ``track_communities`` takes or returns will do too.
    palette : str, colour map, list, mapping or None, default=None
        A matplotlib colour map or its name, or colours from the largest community
        down, which repeat when they run out. A mapping from label to colour leaves
        the other communities grey.
    ax : matplotlib Axes or None, default=None
        Where to draw; by default in a new figure.

    Returns
    -------
    ax : matplotlib Axes
        The axes drawn in.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import Leiden, plot
    >>> G = nx.karate_club_graph()
    >>> fits = {r: Leiden(resolution=r, random_state=0).fit(G) for r in (0.5, 1, 2)}
    >>> ax = plot.alluvial(fits)
    """
    steps = read_steps(labels, "labels")
    if not any(map(len, steps.values)):
        raise ValueError("labels has no node in any step.")
    bars, ribbons = lay_out(steps)
    colours = _colours(steps, bars, palette)
    ax = axes_or_new(ax)

    width, height = size_in_points(ax)
    step_points = width / len(bars)
    half = min(_BAR_POINTS / step_points, 0.2) / 2
    extent = -min(step.tops.min(initial=0) for step in bars)
    ax.set(xlim=(-0.04 - half, len(bars) - 0.96 + half), ylim=(extent, -extent))
    _draw_ribbons(ax, bars, ribbons, colours, half)
    _draw_bars(ax, bars, colours, half)
    _name_bars(ax, steps, bars, half, step_points, 2 * extent / height)
    _name_steps(ax, steps.names, step_points)
    ax.set(yticks=[], frame_on=False)
    return ax


def _colours(steps: Steps, bars: list[Bars], palette: Any) -> list[np.ndarray]:
    """Return the colours of each step's bars."""
    if isinstance(palette, Mapping):
        chosen = dict(zip(palette, as_colours(list(palette.values()), 0), strict=True))
        keys = [
            [None if code == POOL else values[code] for code in step.codes]
            for step, values in zip(bars, steps.values, strict=True)
        ]
    else:
        keys = [step.numbers.tolist() for step in bars]
        chosen = _colour_apart(bars, palette)
    return [np.reshape([chosen.get(k, GREY) for k in row], (-1, 3)) for row in keys]


def _colour_apart(bars: list[Bars], palette: Any) -> dict[int, np.ndarray]:
    """Give each lasting number, the largest first, a colour its neighbours lack."""
    areas: Counter[int] = Counter()
    neighbours = defaultdict(set)
    for step in bars:
        numbers = step.numbers.tolist()
        areas.update(dict(zip(numbers, step.sizes.tolist(), strict=True)))
        for upper, lower in pairwise(numbers):
            neighbours[upper].add(lower)
            neighbours[lower].add(upper)
    del areas[POOL]
    shades = as_colours(palette, len(areas))
    shade_of: dict[int, int] = {}
    for rank, (number, _) in enumerate(areas.most_common() if len(shades) else []):
        taken = {shade_of.get(other) for other in neighbours[number]}
        in_turn = np.roll(np.arange(len(shades)), -rank).tolist()
        shade_of[number] = min(in_turn, key=taken.__contains__)
    return {number: shades[shade] for number, shade in shade_of.items()}


def _draw_bars(
    ax: Any, bars: list[Bars], colours: list[np.ndarray], half: float
) -> None:
    outlines = [
        [
            (x - half, top),
            (x + half, top),
            (x + half, top + size),
            (x - half, top + size),
        ]
        for x, step in enumerate(bars)
        for top, size in zip(step.tops, step.sizes, strict=True)
    ]
    _fill(ax, outlines, np.vstack(colours))


def _draw_ribbons(
    ax: Any,
    bars: list[Bars],
    ribbons: list[Ribbons],
    colours: list[np.ndarray],
    half: float,
) -> None:
    """Draw each ribbon in the colour of its smaller end, so that splits show too."""
    n_left_out = 0
    for x, step in enumerate(ribbons):
        drawn = np.argsort(-step.sizes, kind="stable")
        drawn = drawn[: _MAX_RIBBONS_DRAWN // len(ribbons)]
        n_left_out += len(step.sizes) - len(drawn)
        sources, targets, sizes, starts, ends = (column[drawn] for column in step)
        upper = starts[:, None] + (ends - starts)[:, None] * _EASED
        ys = np.hstack([upper, upper[:, ::-1] + sizes[:, None]])
        xs = x + half + (1 - 2 * half) * np.r_[_ALONG, _ALONG[::-1]]
        left, right = bars[x : x + 2]
        grows = (left.sizes[sources] <= right.sizes[targets])[:, None]
        shades = np.where(grows, colours[x][sources], colours[x + 1][targets])
        # What stays is pale, so that among many communities the changes stand out.
        opacity = np.where(left.numbers[sources] == right.numbers[targets], 0.3, 0.8)
        outlines = np.stack(np.broadcast_arrays(xs, ys), axis=2)
        _fill(ax, outlines, np.column_stack([shades, opacity]))
    if n_left_out:
        note = f"The {n_left_out:,} thinnest ribbons are not drawn."
        ax.set_xlabel(note, size="small")


def _fill(ax: Any, outlines: Any, colours: np.ndarray) -> None:
    shapes = require_matplotlib().collections.PolyCollection(
        outlines, facecolors=colours, linewidths=0, snap=False
    )
    ax.add_collection(shapes, autolim=False)


def _name_bars(
    ax: Any,
    steps: Steps,
    bars: list[Bars],
    half: float,
    step_points: float,
    nodes_per_point: float,
) -> None:
    """Name the bars that are tall enough; among close steps, only where they begin."""
    crowded = step_points < 8 * _FONT_POINTS
    named: set[tuple[int, str]] = set()
    box = {"boxstyle": "round,pad=0.1", "fc": "white", "lw": 0, "alpha": 0.75}
    for x, (step, values) in enumerate(zip(bars, steps.values, strict=True)):
        side = -1 if 0 < x == len(bars) - 1 else 1
        earlier, named = named, set()
        for bar in np.flatnonzero(step.sizes >= _FONT_POINTS * nodes_per_point):
            code = step.codes[bar]
            name = f"{step.n_pooled:,} more" if code == POOL else short(values[code])
            named.add((step.numbers[bar], name))
            if crowded and (step.numbers[bar], name) in earlier:
                continue
            middle = x + side * half, step.tops[bar] + step.sizes[bar] / 2
            text = ax.annotate(name, middle, (2 * side, 0), textcoords="offset points")
            text.set(ha="left" if side > 0 else "right", va="center", in_layout=False)
            text.set(size=_FONT_POINTS, bbox=box, **PLAIN_TEXT)


def _name_steps(ax: Any, names: pd.Index, step_points: float) -> None:
    """Name the steps; names that would touch are slanted, and then thinned out."""
    texts = [short(name) for name in names.to_flat_index().astype(str)]
    size = _FONT_POINTS + 1
    fit = 0.65 * size * max(map(len, texts)) < step_points
    stride = 1 if fit else int(np.ceil(1.6 * size / step_points))
    style = {} if fit else {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    ticks = range(0, len(texts), stride)
    ax.set_xticks(ticks, texts[::stride], size=size, **style, **PLAIN_TEXT)
    ax.tick_params(length=0)
