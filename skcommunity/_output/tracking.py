"""Follow communities through a sequence of results, and name what happens to them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._graph.matching import overlaps
from skcommunity._output.history import History
from skcommunity._output.steps import Tracking, read_steps

# Numbers are int32, and must leave room for those to come.
_MAX_FIRST_NUMBER = 2**30


def track_communities(labelings: Any) -> Tracking:
    """Give communities numbers that last over steps, and list what happens to them.

    No partition changes. A community inherits the number of the earlier one that it
    continues, one that comes back gets its number back, and any other gets a number
    that has never been used.

    Parameters
    ----------
    labelings : list, mapping or DataFrame
        The results of any method, in order: fitted estimators, Series or mappings by
        node, lists of sets, or arrays in one order of nodes. A frame has a row for
        each node and a column for each step. A step may lack nodes, and a label that
        is missing or -1 also marks a node as absent.

    Returns
    -------
    labels : DataFrame of shape (n_nodes, n_steps)
        The lasting numbers, with -1 where a step lacks the node. The first step keeps
        its labels if they are whole numbers from 0.
    events : DataFrame
        A row for each change after the first step, with its ``step``, ``event``,
        ``community`` and a list of ``others``:

        - ``"split"``: the others are new or back, and each took most of its nodes
          from the community;
        - ``"merge"``: the others have ended, and each gave most of its nodes to the
          community;
        - ``"birth"`` and ``"death"``: the community began or ended in any other way;
        - ``"return"``: the community is back.

    Examples
    --------
    >>> from skcommunity import track_communities
    >>> abc, de, xyz = set("abc"), set("de"), set("xyz")
    >>> steps = {"May": [abc, de], "June": [abc | de, xyz], "July": [de, abc]}
    >>> tracked = track_communities(steps)
    >>> tracked.labels.loc[["a", "d", "x"]]
          May  June  July
    node
    a       0     0     0
    d       1     0     1
    x      -1     2    -1
    >>> tracked.events
       step   event  community others
    0  June   birth          2     []
    1  June   merge          0    [1]
    2  July   split          0    [1]
    3  July  return          1     []
    4  July   death          2     []
    """
    names, nodes, numbers, values = read_steps(labelings, "labelings")
    first = values[0]
    if first.dtype.kind in "iu" and ((first >= 0) & (first < _MAX_FIRST_NUMBER)).all():
        numbers[0] = np.append(first.to_numpy(np.int64), -1)[numbers[0]]
    history = History.start(nodes.to_numpy(), numbers[0])
    for row in numbers[1:]:
        row[:] = history.number(row)
        history = history.record(row)
    labels = pd.DataFrame(numbers.T, nodes, names, copy=False)
    return Tracking(labels, event_table(numbers, names))


def event_table(numbers: np.ndarray, names: pd.Index) -> pd.DataFrame:
    """List the events in lasting ``numbers`` of shape (n_steps, n_nodes)."""
    rows = []
    seen: set[int] = set()
    sizes: dict[int, int] = {}
    for step, row in enumerate(numbers):
        distinct, counts = np.unique(row[row >= 0], return_counts=True)
        earlier, sizes = (
            sizes,
            dict(zip(distinct.tolist(), counts.tolist(), strict=True)),
        )
        if step > 0 and sizes.keys() != earlier.keys():
            events = _events(numbers[step - 1], row, earlier, sizes, seen)
            rows += [(step, *event) for event in events]
        seen.update(sizes)
    table = pd.DataFrame(rows, columns=["step", "event", "community", "others"])
    table["step"] = names[table["step"].to_numpy(np.intp)]
    return table.astype({"community": np.int64})


def _events(
    before: np.ndarray,
    after: np.ndarray,
    sizes_before: dict[int, int],
    sizes_after: dict[int, int],
    seen: set[int],
) -> Iterator[tuple[str, int, list[int]]]:
    begun = sizes_after.keys() - sizes_before.keys()
    ended = sizes_before.keys() - sizes_after.keys()
    splits, unsplit = _by_partner(begun, after, before, sizes_after)
    merges, unmerged = _by_partner(ended, before, after, sizes_before)
    yield from (("birth", number, []) for number in sorted(unsplit - seen))
    yield from (("split", *split) for split in sorted(splits.items()))
    yield from (("return", number, []) for number in sorted(begun & seen))
    yield from (("merge", *merge) for merge in sorted(merges.items()))
    yield from (("death", number, []) for number in sorted(unmerged))


def _by_partner(
    chosen: set[int], own: np.ndarray, other: np.ndarray, sizes: dict[int, int]
) -> tuple[dict[int, list[int]], set[int]]:
    """Group communities by the one in ``other`` that has most of their nodes.

    Also returns those whose nodes no one community has most of.
    """
    members = np.isin(own, list(chosen))
    pairs = overlaps(own[members], other[members])
    groups, rest = defaultdict(list), set(chosen)
    for number, partner, count in zip(*(c.tolist() for c in pairs), strict=True):
        if 2 * count > sizes[number]:
            groups[partner].append(number)
            rest.remove(number)
    return groups, rest
