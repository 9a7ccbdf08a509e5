"""The order in which a sweep visits nodes, its noise, and how it is cut into calls."""

from itertools import pairwise
from typing import Any

import numpy as np

from skcommunity._graph import Graph
from skcommunity._runtime import inline, mix_bits
from skcommunity._runtime.run import Run

_MIN_SPANS = 1 << 10
_MAX_SPAN_BITS = 7
_MAX_CALL_ENTRIES = 1 << 21
_NOISE_BITS = 10
_GUMBEL = -np.log(-np.log((np.arange(1 << _NOISE_BITS) + 0.5) / (1 << _NOISE_BITS)))


@inline
def gumbel(draw: Any) -> float:
    """Return noise that, added to each gain, makes the best follow Boltzmann's law."""
    return _GUMBEL[mix_bits(draw) >> np.uint64(64 - _NOISE_BITS)]


def span_bits_of(n_nodes: int) -> int:
    """Return the logarithm of how many consecutive nodes are visited together."""
    return min((n_nodes // (2 * _MIN_SPANS)).bit_length(), _MAX_SPAN_BITS)


def count_calls(graph: Graph) -> int:
    """Return the kernel calls that a sweep takes, each short enough for Ctrl-C."""
    return len(graph.indices) // _MAX_CALL_ENTRIES + 1


def visiting_order(
    indptr: np.ndarray, span_bits: int, run: Run, hubs_first: bool = False
) -> np.ndarray:
    """Return the spans in a random order that favours those with few links.

    Hubs then choose among groups that have already formed, which ends in a higher
    modularity on graphs with uneven degrees. ``hubs_first`` favours the opposite.
    """
    bounds = np.append(indptr[: -1 : 1 << span_bits], indptr[-1])
    n_links = bounds[1:] - bounds[:-1]
    keys = (n_links + 1) * run.rng.uniform(1, 2, len(n_links))
    return np.argsort(-keys if hubs_first else keys)


def split(values: np.ndarray, n_pieces: int) -> list[np.ndarray]:
    """Cut values into pieces of about equal length."""
    cuts = [len(values) * piece // n_pieces for piece in range(n_pieces + 1)]
    return [values[start:stop] for start, stop in pairwise(cuts)]


def split_by_work(
    spans: np.ndarray, work: np.ndarray, n_pieces: int
) -> list[np.ndarray]:
    """Cut spans into pieces of about equal work, given that of each span."""
    if n_pieces == 1:
        return [spans]
    done = np.cumsum(work.take(spans))
    shares = done[-1:] * np.arange(1, n_pieces) // n_pieces
    cuts = [0, *np.searchsorted(done, shares, "right").tolist(), len(spans)]
    return [spans[start:stop] for start, stop in pairwise(cuts) if start < stop]
