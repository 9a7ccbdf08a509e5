"""Give the communities of a tree their lasting numbers, and list them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from skcommunity._divide.tree.splitting import leaves_of
from skcommunity._output.history import History


class Communities(NamedTuple):
    """Facts by number, and a last entry that -1 picks; an unused number has size 0."""

    parents: np.ndarray
    levels: np.ndarray
    sizes: np.ndarray
    is_leaf: np.ndarray


def describe(paths: np.ndarray, n_spent: int = 0) -> Communities:
    """Return the facts of all numbers below ``n_spent``, and of any above in use."""
    length = max(n_spent, int(paths.max()) + 1) + 1
    parents, levels = np.full(length, -1), np.zeros(length, np.intp)
    for level in range(1, len(paths)):
        row = paths[level].astype(np.intp)
        parents[row], levels[row] = paths[level - 1], level
    parents[-1], levels[-1] = -1, 0
    sizes = np.bincount(paths[paths >= 0], minlength=length)
    is_leaf = sizes > 0
    is_leaf[parents] = False
    return Communities(parents, levels, sizes, is_leaf)


def paths_of(levels: np.ndarray, leaves: np.ndarray) -> np.ndarray | None:
    """Return the paths that ``levels_`` stand for, or None if they form no tree."""
    if len(levels) == 0 or levels.min() < 0 or not np.array_equal(levels[-1], leaves):
        return None
    paths = levels.astype(np.int32)
    paths[1:][levels[1:] == levels[:-1]] = -1
    facts, depths = describe(paths), np.arange(len(paths))[:, np.newaxis]
    parents = np.vstack([np.full_like(paths[0], -1), paths[:-1]])
    fits = (facts.levels[paths] == depths) & (facts.parents[paths] == parents)
    fits &= (parents >= 0) | (depths == 0)
    return paths if fits[paths >= 0].all() and facts.is_leaf[leaves].all() else None


def retire_unused(
    history: History, last: np.ndarray, positions: np.ndarray, paths: np.ndarray
) -> History:
    """Retire what ``paths`` lack of the ``last`` tree, which is at ``positions``."""
    in_use = np.zeros(max(history.n_spent, int(paths.max()) + 1) + 1, bool)
    in_use[paths] = in_use[-1] = True
    levels, nodes = np.nonzero(~in_use[last])
    rows = np.full((len(last), len(history.nodes)), -1, np.int32)
    rows[levels, positions[nodes]] = last[levels, nodes]
    return history.retire(rows[::-1])


def number_new(
    paths: np.ndarray, history: History, positions: np.ndarray
) -> tuple[np.ndarray, History]:
    """Return the paths with their final numbers, and the history after them.

    Those below the history's ``n_spent`` stay. Another community gets back the retired
    number that it had, at whatever level. The rest follow: the leaves from the largest,
    and then the others from the top. ``positions`` are the nodes' in the history.
    """
    _, levels, sizes, is_leaf = describe(paths, history.n_spent)
    numbers = np.arange(len(sizes), dtype=np.int32)
    numbers[history.n_spent :] = -1
    present = np.zeros(len(history.nodes), bool)
    present[positions] = True
    for row in (leaves_of(paths)[0], *paths[::-1]) if len(history.former) else ():
        waiting = np.flatnonzero((row >= 0) & (numbers[row] < 0))
        if len(waiting):
            labels = np.full(len(present), -1)
            wanted, labels[positions[waiting]] = np.unique(row[waiting], False, True)
            numbers[wanted] = history.inherited(labels, present)
            history = history.revive(numbers[wanted])

    new = np.flatnonzero((numbers < 0) & (sizes > 0))
    new = new[np.lexsort((-sizes[new], np.where(is_leaf, -1, levels)[new]))]
    numbers[new] = history.n_spent + np.arange(len(new))
    return numbers[paths], replace(
        history.trimmed(), n_spent=history.n_spent + len(new)
    )


def tree_table(paths: np.ndarray) -> pd.DataFrame:
    """List the communities from the top down, all marked as changed."""
    facts = describe(paths)
    used = np.flatnonzero(facts.sizes)
    used = used[np.argsort(facts.levels[used], kind="stable")]
    names = "parent", "level", "size", "is_leaf"
    columns = {name: values[used] for name, values in zip(names, facts, strict=True)}
    return pd.DataFrame(columns | {"changed": True}, pd.Index(used, name="community"))


def find_changed(
    paths: np.ndarray, last: np.ndarray, earlier: np.ndarray
) -> np.ndarray:
    """Tell by number whose members differ from those in the ``last`` tree.

    ``earlier`` holds the last tree's paths for the nodes of ``paths``.
    """
    before = describe(last, int(paths.max()) + 1)
    changed = (
        np.bincount(paths[paths >= 0], minlength=len(before.sizes)) != before.sizes
    )
    for depth, row in enumerate(paths):
        moved = np.flatnonzero(row != (earlier[depth] if depth < len(earlier) else -1))
        numbers = row[moved]
        # A community may have kept its members at another level.
        changed[numbers[earlier[before.levels[numbers], moved] != numbers]] = True
    return changed
