"""The numbers behind each figure of the page, which its script hands to plotly."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from skcommunity._graph import Graph, aggregate, group_nodes
from skcommunity._graph.quotient import value_by_group
from skcommunity._output.findings import Findings
from skcommunity._output.flows import lay_out
from skcommunity._output.steps import read_steps
from skcommunity.plot._layout import pack_discs

_MAX_DISCS, _LINES_PER_DISC = 80, 3
_MAX_INSIDES, _MAX_MEMBERS, _MAX_LINKS = 300, 80, 400
_MAX_BOXES, _MAX_STEPS, _MAX_RIBBONS, _MAX_EVENTS, _MAX_PAIRS = 600, 100, 4000, 300, 15


def community_map(
    graph: Graph, found: Findings, largest: pd.Index, count: int, left_out: list[str]
) -> dict[str, Any]:
    """Return a disc for each of the ``largest`` communities, and their main links."""
    shown = largest[:_MAX_DISCS].to_numpy()
    if len(shown) < count:
        left_out.append(
            f"The map has the largest {len(shown)} of {count:,} communities."
        )
    if len(shown) == 0:
        return {"ids": [], "centres": [], "radii": [], "links": []}
    labels = found.labels if found.tree is None else found.levels[0]
    discs = pd.Index(shown).get_indexer(labels) + 1
    links = aggregate(graph, discs, len(shown) + 1).to_scipy()[1:, 1:].toarray()
    np.fill_diagonal(links, 0)
    radii = np.sqrt(np.bincount(found.memberships()[1])[shown])
    radii = np.maximum(radii / radii.max(), 0.08)
    centres = pack_discs(1.25 * radii + 0.08, links)
    strongest = np.argsort(-links, axis=1, kind="stable")[:, :_LINES_PER_DISC]
    pairs = {
        (min(a, b), max(a, b)) for a, row in enumerate(strongest.tolist()) for b in row
    }
    return {
        "ids": shown.tolist(),
        "centres": centres.round(3).tolist(),
        "radii": radii.round(3).tolist(),
        "links": [
            [a, b, round(links[a, b] / links.max(), 3)]
            for a, b in sorted(pairs)
            if links[a, b] > 0
        ],
    }


def insides(
    graph: Graph,
    found: Findings,
    largest: pd.Index,
    rank: np.ndarray,
    n_listed: int,
    left_out: list[str],
) -> dict[int, Any]:
    """Return the central members of the ``largest`` communities, and their links.

    Nodes go by their ``rank``, and only the first ``n_listed`` have names on the page.
    """
    members, labels = found.memberships()
    order = np.argsort(rank[members], kind="stable")
    groups, matrix = group_nodes(labels[order]), graph.to_scipy()
    members, result = members[order][groups.members], {}
    for label in largest[:_MAX_INSIDES].tolist():
        central = members[groups.indptr[label] : groups.indptr[label + 1]][
            :_MAX_MEMBERS
        ]
        central = central[rank[central] < n_listed]
        rows, ascending = matrix[central].tocoo(), np.argsort(central)
        spots = central[ascending].searchsorted(rows.col).clip(max=len(central) - 1)
        ends = ascending[spots]
        kept = np.flatnonzero((central[ends] == rows.col) & (rows.row < ends))
        # Links to the least central go first, so that every member keeps some.
        turn = pd.Series(ends[kept]).groupby(ends[kept]).cumcount().to_numpy()
        kept = kept[np.argsort(turn, kind="stable")[:_MAX_LINKS]]
        pairs = np.column_stack([rows.row[kept], ends[kept]])
        result[label] = [rank[central].tolist(), pairs.ravel().tolist()]
    if len(largest) > _MAX_INSIDES:
        left_out.append(
            f"Members are drawn for the largest {_MAX_INSIDES} communities."
        )
    return result


def tree(found: Findings, left_out: list[str]) -> dict[str, Any] | None:
    """Return the largest boxes of the levels, each after its parent."""
    if len(found.levels) < 2:
        return None
    levels = found.levels if found.tree is not None else found.levels[::-1]
    frames, above = [], np.full(len(found.labels), -1)
    for depth, labels in enumerate(levels):
        sizes = np.bincount(labels)
        parents = value_by_group(above, labels)
        frame = pd.DataFrame({"size": sizes, "parent": parents, "depth": depth})
        # Below its leaf, a node of a tree repeats the leaf's number.
        repeats = (parents == frame.index) & (found.tree is not None)
        opens = found.tree is not None or np.array_equal(labels, found.labels)
        frames.append(frame[(sizes > 0) & ~repeats].assign(opens=opens))
        above = labels
    boxes = pd.concat(frames).rename_axis("label").reset_index()
    if len(boxes) > _MAX_BOXES:
        left_out.append(
            f"The tree has the largest {_MAX_BOXES} of its {len(boxes):,} communities."
        )
    boxes = boxes.sort_values("size", ascending=False, kind="stable").head(_MAX_BOXES)
    return boxes.to_dict("list")


def flow(found: Findings, left_out: list[str]) -> dict[str, Any] | None:
    """Return the bars and ribbons of an alluvial diagram, and the events."""
    if found.steps is None or found.events is None:
        return None
    frame, events = found.steps, found.events
    if frame.shape[1] > _MAX_STEPS:
        stride = -(-frame.shape[1] // _MAX_STEPS)
        left_out.append(f"The flow shows one period in {stride}.")
        frame = frame.iloc[:, ::stride]
    steps = read_steps(frame, "labels")
    columns, passages = lay_out(steps)
    numbers = [
        np.append(values.to_numpy(np.int64), -1)[step.codes].tolist()
        for values, step in zip(steps.values, columns, strict=True)
    ]
    bars = [
        [t, number, size, round(top, 1)]
        for t, step in enumerate(columns)
        for number, size, top in zip(
            numbers[t], step.sizes.tolist(), step.tops.tolist(), strict=True
        )
    ]
    ribbons = [
        [t, numbers[t][a], numbers[t + 1][b], size, round(start, 1), round(end, 1)]
        for t, passage in enumerate(passages)
        for a, b, size, start, end in zip(*(x.tolist() for x in passage), strict=True)
    ]
    if len(ribbons) > _MAX_RIBBONS:
        left_out.append(
            f"The flow has the widest {_MAX_RIBBONS:,} of {len(ribbons):,} ribbons."
        )
    if len(events) > _MAX_EVENTS:
        left_out.append(
            f"The first {_MAX_EVENTS} of {len(events):,} events are listed."
        )
    listed = events.head(_MAX_EVENTS).astype({"step": str})
    return {
        "times": steps.names.astype(str).tolist(),
        "bars": bars,
        "ribbons": sorted(ribbons, key=lambda ribbon: -ribbon[3])[:_MAX_RIBBONS],
        "events": listed.to_numpy().tolist(),
    }


def overlaps(found: Findings) -> list[list[int]] | None:
    """Return the pairs of communities that share most nodes, with that number."""
    if found.cover is None or found.steps is not None:
        return None
    indptr, labels = found.cover
    matrix = sparse.csr_array((np.ones(len(labels), int), labels, indptr))
    shared = sparse.triu(matrix.T @ matrix, 1, "coo")
    most = np.argsort(-shared.data, kind="stable")[:_MAX_PAIRS]
    return np.column_stack([*shared.coords, shared.data])[most].tolist() or None
