"""Lay out an alluvial diagram: bars for communities, and ribbons between steps."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from skcommunity._graph.matching import overlaps
from skcommunity._output.history import History
from skcommunity._output.steps import Steps

POOL = -1

_MAX_BARS = 250
_MAX_SWEEPS = 12
# As shares of the most nodes in a step: one gap, and all the gaps of a step.
_GAP, _ALL_GAPS = 0.02, 0.25


class Bars(NamedTuple):
    """The communities of one step, from the top down. Lengths are in nodes.

    ``codes`` are those of :class:`Steps`, and ``numbers`` last from step to step.
    Both are ``POOL`` for a last bar that holds the ``n_pooled`` smallest.
    """

    codes: np.ndarray
    numbers: np.ndarray
    sizes: np.ndarray
    tops: np.ndarray
    n_pooled: int


class Ribbons(NamedTuple):
    """The nodes that pass from a bar of one step to a bar of the next."""

    sources: np.ndarray
    targets: np.ndarray
    sizes: np.ndarray
    source_tops: np.ndarray
    target_tops: np.ndarray


def lay_out(steps: Steps) -> tuple[list[Bars], list[Ribbons]]:
    """Place the bars of each step so that few ribbons cross, and then the ribbons."""
    history = History.start(steps.nodes.to_numpy(), np.full(len(steps.nodes), -1))
    bars, flows, earlier = [], [], None
    for codes in steps.codes:
        numbers = history.number(codes)
        history = history.record(numbers)
        step, bar_of = _bars_by_size(codes, numbers)
        if earlier is not None:
            pairs = overlaps(earlier, bar_of)
            flows.append(np.zeros((len(bars[-1].sizes), len(step.sizes)), np.float32))
            flows[-1][pairs.first, pairs.second] = pairs.counts
        bars.append(step)
        earlier = bar_of

    orders = _untangled(bars, flows)
    bars = _stacked(bars, orders)
    ribbons = [
        _ribbons(flow[np.ix_(*order)], *ends)
        for flow, order, ends in zip(
            flows, pairwise(orders), pairwise(bars), strict=True
        )
    ]
    return bars, ribbons


def crossings(flow: np.ndarray) -> float:
    """Count the pairs of nodes that swap places, in a table of bars by bars."""
    above = np.cumsum(flow, axis=0, dtype=float)[:-1]
    above_right = np.cumsum(above[:, ::-1], axis=1)[:, ::-1]
    return float((flow[1:, :-1] * above_right[:, 1:]).sum())


def _bars_by_size(codes: np.ndarray, numbers: np.ndarray) -> tuple[Bars, np.ndarray]:
    """Return a step's bars, not yet placed, and each node's bar or -1."""
    sizes = np.bincount(codes + 1, minlength=1)[1:]
    number_of = np.full(len(sizes) + 1, POOL)
    number_of[codes] = numbers
    shown = np.argsort(-sizes, kind="stable")
    n_pooled = 0
    if len(shown) > _MAX_BARS:
        n_pooled = len(shown) - _MAX_BARS + 1
        shown = np.append(shown[: _MAX_BARS - 1], POOL)
    bar_of = np.full(len(sizes) + 1, len(shown) - 1)
    bar_of[shown] = np.arange(len(shown))
    bar_of[-1] = -1
    sizes = np.bincount(bar_of[codes] + 1, minlength=1)[1:]
    return Bars(shown, number_of[shown], sizes, sizes * 0.0, n_pooled), bar_of[codes]


def _untangled(bars: list[Bars], flows: list[np.ndarray]) -> list[np.ndarray]:
    """Sweep to and fro by the barycentre rule, and keep the best order met."""
    orders = [np.arange(len(step.sizes)) for step in bars]
    best, fewest = list(orders), np.inf
    forth = [(step + 1, step, flow.T) for step, flow in enumerate(flows)]
    back = [(step, step + 1, flow) for step, flow in enumerate(flows)][::-1]
    for sweep in [forth, back] * (_MAX_SWEEPS // 2):
        for step, fixed, flow in sweep:
            order = orders[step]
            order = order[_by_barycentre(flow[np.ix_(order, orders[fixed])])]
            orders[step] = order[
                np.argsort(bars[step].codes[order] == POOL, kind="stable")
            ]
        total = sum(
            crossings(flow[np.ix_(*order)])
            for flow, order in zip(flows, pairwise(orders), strict=True)
        )
        if total < fewest:
            best, fewest = list(orders), total
    return best


def _by_barycentre(flow: np.ndarray) -> np.ndarray:
    """Order the rows by the mean column of their flow; those with none stay put."""
    # Squares let a bar follow its main ribbon, whatever a few stray nodes do.
    weights = flow.astype(float) ** 2
    totals = weights.sum(axis=1)
    linked = np.flatnonzero(totals)
    centres = weights[linked] @ np.arange(flow.shape[1]) / totals[linked]
    order = np.arange(len(flow))
    order[linked] = linked[np.argsort(centres, kind="stable")]
    return order


def _stacked(bars: list[Bars], orders: list[np.ndarray]) -> list[Bars]:
    """Put the bars in order, with gaps, and centre each step on 0."""
    height = max(step.sizes.sum() for step in bars)
    gap = height * min(_GAP, _ALL_GAPS / max(1, *map(len, orders)))
    stacked = []
    for step, order in zip(bars, orders, strict=True):
        spans = step.sizes[order] + gap
        tops = np.cumsum(spans) - spans - (spans.sum() - gap) / 2
        codes, numbers, sizes = (
            step.codes[order],
            step.numbers[order],
            step.sizes[order],
        )
        stacked.append(Bars(codes, numbers, sizes, tops, step.n_pooled))
    return stacked


def _ribbons(flow: np.ndarray, left: Bars, right: Bars) -> Ribbons:
    sources, targets = np.nonzero(flow)
    leaving = left.tops[:, None] + np.cumsum(flow, axis=1) - flow
    arriving = right.tops + np.cumsum(flow, axis=0) - flow
    sizes, *tops = (table[sources, targets] for table in (flow, leaving, arriving))
    return Ribbons(sources, targets, sizes.astype(np.intp), *tops)
