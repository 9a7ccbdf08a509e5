"""Find the hubs that link to everyone alike, as the ego of an ego network does."""

import numpy as np

from skcommunity._graph import Graph
from skcommunity._inference.bethe import are_hubs


def indifferent_hubs(graph: Graph) -> np.ndarray:
    """Mark the largest hubs, down to the first whose neighbours are no random sample.

    No block model describes them, and they would tie every block to one of them.
    A random sample has its share of the links between ordinary nodes, and of the
    nodes that have no other link.
    """
    marked, hubs = np.zeros(graph.n_nodes, bool), are_hubs(graph)
    if not hubs.any():
        return marked
    links, n_links = graph.with_weights(1.0).to_scipy(), np.diff(graph.indptr)
    degrees = (links @ ~hubs) * ~hubs
    if (n_ends := degrees.sum()) == 0:
        return marked
    # Schwarz's criterion: a larger graph shows smaller effects, which matter less.
    n_errors = np.sqrt(np.log(n_ends))
    for count, hub in enumerate(np.argsort(-n_links, kind="stable")[: hubs.sum()]):
        chosen = links[[hub]].toarray()[0] * ~hubs
        n_links = n_links - chosen
        share, isolated = chosen @ degrees / n_ends, n_links[~hubs] == 0
        inner = chosen @ (links @ chosen) - n_ends * share**2
        if abs(inner) > n_errors * np.sqrt(2 * n_ends) * share * (1 - share):
            break
        chosen = chosen[~hubs] - chosen[~hubs].mean()
        if chosen @ isolated > n_errors * np.sqrt(isolated.sum()) * chosen.std():
            break
        if 4 * count**2 > graph.n_nodes:  # So many are a core, which is a block.
            return np.zeros_like(marked)
        marked[hub] = True
    return marked
