"""The rule for components when the number of communities is given.

Tiny components use up no community: they are set aside, and join one afterwards.
No community spans two large components, unless there are too many of those.
"""

import heapq

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from skcommunity._graph import Graph, aggregate
from skcommunity._graph.graph import compact
from skcommunity._graph.labels import close_gaps

TINY = -1

# A component is tiny below the first share of a mean community's links, and below
# the second if it is also under modularity's resolution limit.
_ALWAYS_TINY, _NEVER_TINY = 0.02, 0.2


def components_of(graph: Graph) -> np.ndarray:
    """Return each node's weakly connected component."""
    # Without directions strong components are the same, and need no transposed copy.
    connection = "weak" if graph.directed else "strong"
    return connected_components(graph.to_scipy(), connection=connection)[1]


def large_components(
    graph: Graph, n_clusters: int, min_size: int = 1, pinned: np.ndarray | None = None
) -> np.ndarray:
    """Return each node's component, numbered from the most links, or ``TINY``.

    Enough components count as large to fill every community to ``min_size``, and so
    do those that hold a ``pinned`` node.
    """
    components = components_of(graph)
    if not components.any():
        return components
    n_links = np.diff(graph.indptr) - (graph.loops != 0)
    ends = np.bincount(components, n_links) * (1 + graph.directed)
    order = np.argsort(-ends, kind="stable")
    components, ends = np.argsort(order)[components], ends[order]

    usual = min(ends.sum() / n_clusters, ends[0])
    least = np.clip(np.sqrt(ends.sum()), _ALWAYS_TINY * usual, _NEVER_TINY * usual)
    large = (ends >= least) & (ends > 0)
    linked = ends[ends > 0]
    no_gap = (linked[1:] >= _NEVER_TINY * linked[:-1]).all()
    if len(linked) == n_clusters and (no_gap or large.sum() > 1):
        large = ends > 0  # There are just as many as were asked for.

    free = components if pinned is None else components[~pinned]
    n_free = np.bincount(free, minlength=len(ends)).cumsum()
    large[: n_free.searchsorted(n_clusters * min_size) + 1] = True
    if pinned is not None:
        large[components[pinned]] = True
    return np.where(large, large.cumsum() - 1, TINY)[components]


def large_part(graph: Graph, components: np.ndarray) -> Graph:
    """Return the graph without its tiny components; nodes keep their names."""
    kept = np.flatnonzero(components != TINY)
    if len(kept) == graph.n_nodes:
        return graph
    part = graph.subgraph(kept)
    return Graph(*part.csr[:2], compact(part.weights), part.directed, graph.nodes[kept])


def keep_apart(
    graph: Graph, labels: np.ndarray, components: np.ndarray, n_clusters: int
) -> np.ndarray:
    """Return at most ``n_clusters`` communities that respect the large components.

    A community that spans components is cut along them. The surplus is merged
    inside components, beginning with the pairs whose links are nearest to chance.
    Nodes of ``TINY`` components must have been set aside.
    """
    n_components = int(components.max()) + 1
    if n_components == 1:
        return labels
    keys = labels.astype(np.int64) * n_components + components
    keys, cells = np.unique(keys, return_inverse=True)
    n_used = len(close_gaps(labels)[1])
    if n_components >= n_clusters:
        if (len(keys), n_used) == (n_components, n_clusters):
            return labels
        return _pack(np.bincount(components), n_clusters)[components]
    if len(keys) == n_used:
        return labels

    # Weights become shares of their component, which is all that chance can reach.
    blocks, homes = aggregate(graph.normalized(), cells), keys % n_components
    ends = np.bincount(homes, blocks.degrees)[homes]
    blocks = blocks.with_weights(blocks.weights / ends[blocks.rows()])
    while (surplus := blocks.n_nodes - n_clusters) > 0:
        a, b, between = blocks.without_loops().edges()
        closeness = between / blocks.degrees[a] / blocks.degrees[b]
        # Many at once while the end is far, which keeps the rounds few.
        best = np.argsort(-closeness, kind="stable")[: 1 + surplus // 16]
        pairs = sparse.coo_array(
            (np.ones(len(best)), (a[best], b[best])), (blocks.n_nodes,) * 2
        )
        step = connected_components(pairs, directed=False)[1]
        blocks, cells = aggregate(blocks, step), step[cells]
    return cells


def with_tiny(
    labels: np.ndarray,
    components: np.ndarray,
    host: int | None = None,
    max_size: int | None = None,
) -> np.ndarray:
    """Extend the labels of the large components to all nodes.

    The others join ``host``, or else the largest communities that have room.
    """
    tiny, sizes = components == TINY, np.bincount(labels)
    whole = np.empty(len(components), np.int32)
    whole[~tiny] = labels
    if max_size is None:
        whole[tiny] = sizes.argmax() if host is None else host
    else:
        order = np.argsort(-sizes, kind="stable")
        room = np.cumsum(max_size - sizes[order])
        whole[tiny] = order[room.searchsorted(np.arange(tiny.sum()), side="right")]
    return whole


def parents_with_tiny(
    parents: list[np.ndarray], graph: Graph, tiny: np.ndarray, labels: np.ndarray
) -> list[np.ndarray]:
    """Extend a hierarchy of the large components to all nodes, and up to ``labels``.

    The ``tiny`` nodes stay in their components until that last level.
    """
    keys = components_of(graph)[tiny].astype(np.int64) * len(labels) + labels[tiny]
    keys, cells = np.unique(keys, return_inverse=True)
    first = np.empty(len(labels), np.int32)
    first[~tiny], first[tiny] = parents[0], parents[0].max() + 1 + cells
    later = [np.append(up, up.max() + 1 + np.arange(len(keys))) for up in parents[1:]]
    last = np.append(np.arange(parents[-1].max() + 1), keys % len(labels))
    return [first, *later, last]


def _pack(sizes: np.ndarray, n_bins: int) -> np.ndarray:
    """Put each item in turn, from the largest, into the emptiest bin."""
    loads, bins = [(0, number) for number in range(n_bins)], np.empty_like(sizes)
    for item in np.argsort(-sizes, kind="stable"):
        load, bins[item] = loads[0]
        heapq.heapreplace(loads, (load + sizes[item], loads[0][1]))
    return bins
