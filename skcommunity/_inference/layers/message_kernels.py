"""The sweep of belief propagation, for layers and for time.

An edge of layer ``l`` is ``1 - s + s * [same block] / share`` times as likely as by
chance, where ``s`` is the layer's strength and ``share`` the block's part of its
degree. That keeps every expected degree, so pairs without an edge need no term.

A node has a block at each *step*. Layers share one step and slices have one each, and
a node's whole history is updated at once, by the forward-backward algorithm.

A message names only its sender's few likeliest blocks, and the others share the rest.
A node weighs the blocks that its messages name, and all others as one, in column 0.
Neither time nor memory therefore grows with the edges times the blocks.
"""

from typing import NamedTuple

import numpy as np

from skcommunity._inference.layers.link_kernels import Entries
from skcommunity._runtime import inline, kernel, prefetch

_HUGE, _TINY = 1e100, 1e-200
_NEGLIGIBLE = 1e-4  # A block with no more chance than this is not named.


class State(NamedTuple):
    """What a sweep keeps up to date.

    ``inbox[e]`` is what the neighbour believes without that edge, and ``beliefs[u, t]``
    what a node believes. Both are rows of (block, chance), which a block of -1 ends.
    ``volumes[l, r]`` is the expected degree of a block, and ``totals[l]`` their sum.
    """

    inbox: np.ndarray
    beliefs: np.ndarray
    volumes: np.ndarray
    totals: np.ndarray


class Model(NamedTuple):
    """The parameters: ``strengths[l, grade]``, and the chain over steps.

    A node of block ``r`` stays into step ``t`` with the chance ``keep[t, r]``, and
    otherwise draws a block from ``arrive[t]``. The last column is for unnamed blocks.
    """

    strengths: np.ndarray
    keep: np.ndarray
    arrive: np.ndarray


class Counts(NamedTuple):
    """What a sweep gathers to refit the model.

    The log-likelihood's ``slope`` and ``curvature`` in each strength, and the expected
    nodes that ``kept``, ``left`` and ``arrived`` in each block at each step.
    """

    slope: np.ndarray
    curvature: np.ndarray
    kept: np.ndarray
    left: np.ndarray
    arrived: np.ndarray


class Scratch(NamedTuple):
    """Room for one node's work.

    ``blocks`` and ``columns`` map columns to blocks and back. ``heard[i, j]`` is how
    much its ``i``-th message favours the ``j``-th block named there, against chance,
    and the last item is for the others. ``local`` and ``forward`` have a row a step.
    """

    blocks: np.ndarray
    columns: np.ndarray
    heard: np.ndarray
    local: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    unnamed: np.ndarray
    best: np.ndarray


@kernel
def start_messages(entries: Entries, rows: tuple[int, int], state: State) -> None:
    """Let each message be its sender's belief, and add up the volumes."""
    inbox, beliefs, volumes, totals = state
    for u in range(rows[0], rows[1]):
        for layer in range(len(totals)):
            step, row = min(layer, beliefs.shape[1] - 1), u * len(totals) + layer
            degree = entries.indptr[row + 1] - entries.indptr[row]
            _add_volume(volumes, layer, beliefs[u, step], degree)
            for e in range(entries.indptr[row], entries.indptr[row + 1]):
                for j in range(inbox.shape[1]):
                    for item in range(2):
                        inbox[e, j, item] = beliefs[entries.targets[e], step, j, item]


@kernel
def propagate(
    entries: Entries,
    rows: tuple[int, int],
    state: State,
    model: Model,
    counts: Counts,
    scratch: Scratch,
) -> tuple[float, float]:
    """Update some nodes; return their part of Bethe's evidence, and their change."""
    n_layers, n_steps = len(state.totals), len(model.keep)
    evidence = change = 0.0
    for u in range(rows[0], rows[1]):
        n_columns, scale = _hear(entries, u, state, model.strengths, scratch)
        evidence += scale + _smooth(n_columns, model, counts, scratch)
        for step in range(n_steps):
            first = step if n_steps > 1 else 0
            layers = first, first + n_layers // n_steps
            _shortlist(scratch.forward[step], n_columns, scratch.best)
            change += _believe(entries, u, step, layers, state, scratch)
            evidence += _answer(
                entries, u, step, layers, state, model.strengths, counts, scratch
            )
        for column in range(1, n_columns):
            scratch.columns[scratch.blocks[column]] = 0
    return evidence, change


@inline
def _hear(
    entries: Entries, u: int, state: State, strengths: np.ndarray, scratch: Scratch
) -> tuple[int, float]:
    """Multiply the messages into ``local``; return its columns and its log scale."""
    inbox, beliefs, volumes, totals = state
    blocks, columns, heard, local = scratch[:4]
    n_layers, n_steps, width = len(totals), len(local), inbox.shape[1]
    first, n_columns, scale = entries.indptr[u * n_layers], 1, 0.0
    for step in range(n_steps):
        local[step, 0] = 1.0
    for layer in range(n_layers):
        step, row = min(layer, n_steps - 1), u * n_layers + layer
        degree = entries.indptr[row + 1] - entries.indptr[row]
        _add_volume(volumes, layer, beliefs[u, step], -degree)
        for e in range(entries.indptr[row], entries.indptr[row + 1]):
            prefetch(inbox, entries.reverse[e])
            # Each share is taken as if this node were in that block.
            rest, volume, n_named = 1.0, totals[layer], 0
            while n_named < width and inbox[e, n_named, 0] >= 0:
                chance = np.float64(inbox[e, n_named, 1])
                others = max(volumes[layer, int(inbox[e, n_named, 0])], 0.0)
                heard[e - first, n_named] = chance * totals[layer] / (others + degree)
                rest, volume, n_named = rest - chance, volume - others, n_named + 1
            rest = max(rest, 0.0) * totals[layer] / max(volume, degree)
            heard[e - first, width] = rest
            strength = strengths[layer, entries.grades[e]]
            pull = strength / (1 - strength + strength * rest)
            for j in range(n_named):
                block = int(inbox[e, j, 0])
                if columns[block] == 0:
                    blocks[n_columns], columns[block] = block, n_columns
                    for other in range(n_steps):
                        local[other, n_columns] = local[other, 0]
                    n_columns += 1
                factor = 1 + pull * (heard[e - first, j] - rest)
                product = local[step, columns[block]] * factor + _TINY
                local[step, columns[block]] = product
                if product > _HUGE:
                    scale += np.log(_HUGE)
                    for column in range(n_columns):
                        local[step, column] = local[step, column] / _HUGE + _TINY
    return n_columns, scale


@inline
def _smooth(n_columns: int, model: Model, counts: Counts, scratch: Scratch) -> float:
    """Turn ``local`` into posteriors in ``forward``; return the log of their norm."""
    _, keep, arrive = model
    blocks, _, _, local, forward, backward, unnamed, _ = scratch
    log_norm, leaving = 0.0, 1.0
    for step in range(len(local)):
        unnamed[step], norm = 1.0, 0.0
        for column in range(n_columns - 1, -1, -1):
            block = blocks[column]
            arriving = arrive[step, block] if column else max(unnamed[step], 1e-12)
            unnamed[step] = unnamed[step] - arriving if column else arriving
            before = leaving * arriving
            if step:
                before += forward[step - 1, column] * keep[step, block]
            forward[step, column] = before * local[step, column]
            norm += forward[step, column]
        log_norm += np.log(norm)
        following, inverse, leaving = min(step + 1, len(local) - 1), 1 / norm, 0.0
        for column in range(n_columns):
            forward[step, column] *= inverse
            local[step, column] *= inverse
            leaving += forward[step, column] * (1 - keep[following, blocks[column]])

    for column in range(n_columns):
        backward[column] = 1.0
    for step in range(len(local) - 1, -1, -1):
        afresh = 0.0
        for column in range(n_columns):
            forward[step, column] *= backward[column]
            backward[column] *= local[step, column]
            arriving = arrive[step, blocks[column]] if column else unnamed[step]
            afresh += arriving * backward[column]
        for column in range(n_columns):
            block, stayed = blocks[column], 0.0
            if step:
                staying = keep[step, block] * backward[column]
                going = (1 - keep[step, block]) * afresh
                stayed = forward[step - 1, column] * staying
                counts.kept[step, block] += stayed
                counts.left[step, block] += forward[step - 1, column] * going
                backward[column] = staying + going
            counts.arrived[step, block] += forward[step, column] - stayed
    return log_norm


@inline
def _shortlist(chances: np.ndarray, n_columns: int, best: np.ndarray) -> None:
    """Write the likeliest named columns to ``best``, in order, and then zeros."""
    size, width = 0, len(best)
    for j in range(width):
        best[j] = 0
    for column in range(1, n_columns):
        chance = chances[column]
        if chance > (_NEGLIGIBLE if size < width else chances[best[width - 1]]):
            place = min(size, width - 1)
            while place > 0 and chances[best[place - 1]] < chance:
                best[place] = best[place - 1]
                place -= 1
            best[place], size = column, size + 1


@inline
def _believe(
    entries: Entries,
    u: int,
    step: int,
    layers: tuple[int, int],
    state: State,
    scratch: Scratch,
) -> float:
    """Store the shortlist as a node's belief; return how far its favourite moved."""
    belief, chances, best = state.beliefs[u, step], scratch.forward[step], scratch.best
    change = 0.0
    if belief[0, 0] >= 0:
        column = scratch.columns[int(belief[0, 0])]
        change = abs(belief[0, 1] - (chances[column] if column else 0.0))
    for j in range(len(best)):
        belief[j, 0] = scratch.blocks[best[j]] if best[j] else -1
        belief[j, 1] = chances[best[j]] if best[j] else 0.0
    for layer in range(layers[0], layers[1]):
        row = u * len(state.totals) + layer
        degree = entries.indptr[row + 1] - entries.indptr[row]
        _add_volume(state.volumes, layer, belief, degree)
    return change


@inline
def _answer(
    entries: Entries,
    u: int,
    step: int,
    layers: tuple[int, int],
    state: State,
    strengths: np.ndarray,
    counts: Counts,
    scratch: Scratch,
) -> float:
    """Send each neighbour the belief without its message; return the edges' terms."""
    inbox, n_layers = state.inbox, len(state.totals)
    blocks, columns, heard, _, forward, without, _, best = scratch
    first, width = entries.indptr[u * n_layers], len(best)
    logs, product = 0.0, 1.0
    for layer in range(layers[0], layers[1]):
        row = u * n_layers + layer
        for e in range(entries.indptr[row], entries.indptr[row + 1]):
            grade, rest = entries.grades[e], heard[e - first, width]
            strength = strengths[layer, grade]
            base = 1 - strength + strength * rest
            for j in range(width):
                without[best[j]] = forward[step, best[j]]
            unnamed, named, overlap = 1.0, 0.0, 0.0
            for j in range(width):
                if inbox[e, j, 0] < 0:
                    break
                column, favour = columns[int(inbox[e, j, 0])], heard[e - first, j]
                chance = forward[step, column]
                cavity = chance * base / (1 - strength + strength * favour)
                without[column] = cavity
                unnamed, named = unnamed - chance, named + cavity
                overlap += cavity * (favour - rest)
            norm = max(unnamed, 0.0) + named
            inverse, back = 1 / norm, entries.reverse[e]
            for j in range(width):
                if best[j] == 0:
                    inbox[back, j, 0] = -1
                    break
                inbox[back, j, 0] = blocks[best[j]]
                inbox[back, j, 1] = without[best[j]] * inverse

            # The edge's own likelihood is base / norm, and both its ends counted it.
            slope = (rest + overlap * inverse - 1) * norm / base
            counts.slope[layer, grade] += slope / 2
            counts.curvature[layer, grade] += slope * slope / 2
            product *= base * norm
            if not 1 / _HUGE < product < _HUGE:
                logs, product = logs + np.log(product), 1.0
    return (logs + np.log(product)) / 2


@inline
def _add_volume(
    volumes: np.ndarray, layer: int, belief: np.ndarray, degree: int
) -> None:
    """Share a node's degree among the blocks that its belief names."""
    if degree:
        size, total = 0, 0.0
        while size < len(belief) and belief[size, 0] >= 0:
            size, total = size + 1, total + belief[size, 1]
        for j in range(size):
            volumes[layer, int(belief[j, 0])] += degree / total * belief[j, 1]


@kernel
def read_favourites(inbox: np.ndarray, blocks: np.ndarray) -> None:
    """Write the likeliest block of each message, if it names any."""
    for e in range(len(inbox)):
        best = 0.0
        for j in range(inbox.shape[1]):
            if inbox[e, j, 0] < 0:
                break
            if inbox[e, j, 1] > best:
                blocks[e], best = inbox[e, j, 0], np.float64(inbox[e, j, 1])
