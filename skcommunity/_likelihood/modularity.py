"""Modularity, from the graph of the communities."""

from skcommunity._graph import Graph


def modularity_of_blocks(blocks: Graph, resolution: float = 1.0) -> float:
    """Return the modularity of the labels that ``blocks`` aggregates; 0 if edgeless."""
    total = blocks.degrees.sum()
    if total == 0:
        return 0.0
    inside = blocks.loops.sum() * (1 if blocks.directed else 2)
    expected = (blocks.degrees / total * (blocks.in_degrees / total)).sum()
    return float(inside / total - resolution * expected)
