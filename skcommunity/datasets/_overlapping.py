"""A block model in which some nodes are in several blocks."""

from typing import Any

import numpy as np
from scipy import sparse

from skcommunity._graph import from_edges, label_sets
from skcommunity._runtime.parameters import check_parameters, integer, real
from skcommunity._runtime.run import RandomStateLike, make_rng
from skcommunity.datasets._block_models import _checked_sizes, _probabilities
from skcommunity.datasets._draw import draw_edges, expected_entries
from skcommunity.datasets._memory import check_fits

_RULES = {"overlap": real(0, 1), "n_memberships": integer(2)}


def make_overlapping_sbm(
    sizes: Any,
    p: Any,
    q: float,
    *,
    overlap: float = 0.1,
    n_memberships: int = 2,
    random_state: RandomStateLike = None,
) -> tuple[sparse.csr_array, list[set[int]]]:
    """Draw an undirected graph whose blocks share nodes.

    Each block links each pair of its members with probability ``p``, and any two
    nodes are linked with probability ``q`` besides. This is Yang and Leskovec's
    affiliation graph model (2012).

    Parameters
    ----------
    sizes : array-like of int, of shape (n_blocks,)
        The number of nodes that start in each block; their sum is ``n_nodes``.
    p : float or array-like of shape (n_blocks,)
        The probability that a block links two of its members.
    q : float
        The probability of a link that no block explains.
    overlap : float, default=0.1
        The share of the nodes that also join other blocks, chosen uniformly.
    n_memberships : int, default=2
        The number of blocks that each of those nodes is in.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same graph every time.

    Returns
    -------
    adjacency : scipy.sparse.csr_array of shape (n_nodes, n_nodes)
        The graph, with its nodes shuffled and no self-loops.
    communities : list of set of int
        The members of each block.

    Raises
    ------
    MemoryError
        Before drawing, if the graph cannot fit in memory.

    Examples
    --------
    >>> from skcommunity.datasets import make_overlapping_sbm
    >>> adjacency, (a, b) = make_overlapping_sbm([50, 50], 0.3, 0.01, random_state=0)
    >>> adjacency.shape, len(a & b)
    ((100, 100), 10)
    """
    given = {"overlap": overlap, "n_memberships": n_memberships}
    check_parameters("make_overlapping_sbm", given, _RULES)
    sizes = _checked_sizes(sizes)
    within, between = _probabilities("p", p, len(sizes)), _probabilities("q", q, 1)
    if overlap > 0 and n_memberships > len(sizes):
        raise ValueError(
            f"n_memberships={n_memberships} exceeds the {len(sizes)} blocks of sizes."
        )
    rng, n_nodes = make_rng(random_state), int(sizes.sum())
    members, blocks = _memberships(sizes, round(overlap * n_nodes), n_memberships, rng)
    sizes = np.bincount(blocks)
    inside, never = within[blocks], np.zeros(len(blocks))
    n_entries = expected_entries(sizes, inside, never) + between[0] * n_nodes**2
    check_fits(n_nodes, n_entries)

    everyone, anywhere = np.array([n_nodes]), np.repeat(between, n_nodes)
    in_blocks = draw_edges(sizes, inside, never, np.ones(len(blocks)), False, rng)
    besides = draw_edges(everyone, anywhere, never, np.ones(n_nodes), False, rng)
    edges = np.concatenate([*(members[piece] for piece in in_blocks), *besides])
    graph = from_edges(n_nodes, *edges.T, directed=False).with_weights(1.0)
    return graph.to_scipy(copy=True), label_sets(blocks, members)


def _memberships(
    sizes: np.ndarray, n_shared: int, n_memberships: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the node and the block of each membership, block by block."""
    homes = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    shared = rng.choice(len(homes), n_shared, replace=False)
    held = homes[shared, None]
    for n_held in range(1, n_memberships if n_shared else 1):
        # Draw among the blocks that are left, then skip over those already held.
        joined = rng.integers(len(sizes) - n_held, size=n_shared)
        for taken in np.sort(held).T:
            joined += joined >= taken
        held = np.column_stack([held, joined])
    members = np.append(np.arange(len(homes)), np.repeat(shared, held.shape[1] - 1))
    blocks = np.append(homes, held[:, 1:])
    order = np.argsort(blocks, kind="stable")
    return members[order].astype(np.int32), blocks[order]
