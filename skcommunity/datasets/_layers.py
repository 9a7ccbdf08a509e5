"""Planted communities in several layers, and in slices of time."""

from typing import Any

import numpy as np
from scipy import sparse

from skcommunity._graph import from_edges, group_means
from skcommunity._runtime.parameters import check_parameters, integer, optional, real
from skcommunity._runtime.run import RandomStateLike, make_rng
from skcommunity.datasets._block_models import _checked_sizes, _probabilities
from skcommunity.datasets._draw import draw_edges
from skcommunity.datasets._memory import check_fits

_RULES = {
    "exponent": optional(real(1, exclusive=True)),
    "n_slices": integer(1),
    "switching": real(0, 1),
    "persistence": real(0, 1),
}


def make_multiplex(
    sizes: Any,
    degree: Any,
    strength: Any,
    *,
    exponent: float | None = None,
    random_state: RandomStateLike = None,
) -> tuple[list[sparse.csr_array], np.ndarray]:
    """Draw layers that follow the same blocks, each to its own extent.

    Parameters
    ----------
    sizes : array-like of int, of shape (n_blocks,)
        The number of nodes in each block.
    degree : float or array-like of shape (n_layers,)
        The mean degree of each layer.
    strength : array-like of shape (n_layers,)
        The share of each layer's edges that are drawn inside a block. The others go
        anywhere, so 0 is noise. :class:`~skcommunity.MultiplexModel` estimates this.
    exponent : float, optional
        If given, degrees follow a power law with this exponent, and each layer has
        its own hubs.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same graphs every time.

    Returns
    -------
    layers : list of scipy.sparse.csr_array of shape (n_nodes, n_nodes)
        Undirected graphs, with the nodes shuffled and no self-loops.
    labels : ndarray of shape (n_nodes,)
        Each node's block, as its position in ``sizes``.

    Examples
    --------
    >>> from skcommunity.datasets import make_multiplex
    >>> layers, labels = make_multiplex([50, 50], 8, [1, 0], random_state=0)
    >>> [int(layer[labels == 0][:, labels == 1].nnz > 0) for layer in layers]
    [0, 1]
    """
    check_parameters("make_multiplex", {"exponent": exponent}, _RULES)
    if np.ndim(strength) != 1 or len(strength) == 0:
        raise ValueError(f"strength must list a number for each layer: {strength!r}.")
    rng = make_rng(random_state)
    labels, settings = _plant(sizes, degree, strength, len(strength), rng)
    layers = []
    for setting in settings:
        propensity = None
        if exponent is not None:
            # Without the cap, two hubs would need more than one edge between them.
            drawn = 1 + rng.pareto(exponent - 1, len(labels))
            propensity = np.minimum(drawn, np.sqrt(len(labels)))
        layers.append(draw_layer(labels, *setting, rng, propensity))
    return layers, labels


def make_temporal(
    sizes: Any,
    degree: Any,
    strength: Any,
    *,
    n_slices: int = 10,
    switching: float = 0.05,
    persistence: float = 0.0,
    random_state: RandomStateLike = None,
) -> tuple[list[sparse.csr_array], np.ndarray]:
    """Draw slices of a graph whose nodes change blocks over time.

    Parameters
    ----------
    sizes : array-like of int, of shape (n_blocks,)
        The number of nodes in each block of the first slice.
    degree : float or array-like of shape (n_slices,)
        The mean degree of each slice.
    strength : float or array-like of shape (n_slices,)
        The share of new edges that are drawn inside a block. The others go anywhere.
    n_slices : int, default=10
        The number of slices.
    switching : float, default=0.05
        The probability that a node takes the block of a random node, which may be
        its own block, from one slice to the next.
    persistence : float, default=0.0
        The probability that an edge lasts into the next slice, whatever its ends do.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same graphs every time.

    Returns
    -------
    slices : list of scipy.sparse.csr_array of shape (n_nodes, n_nodes)
        Undirected graphs, with the nodes shuffled and no self-loops.
    labels : ndarray of shape (n_slices, n_nodes)
        Each node's block in each slice, as its position in ``sizes``.

    Examples
    --------
    >>> from skcommunity.datasets import make_temporal
    >>> slices, labels = make_temporal([50, 50], 8, 0.7, n_slices=4, random_state=0)
    >>> len(slices), labels.shape
    (4, (4, 100))
    """
    values = {"n_slices": n_slices, "switching": switching, "persistence": persistence}
    check_parameters("make_temporal", values, _RULES)
    rng = make_rng(random_state)
    labels, settings = _plant(sizes, degree, strength, n_slices, rng)
    history, slices = [labels], [draw_layer(labels, *settings[0], rng)]
    for mean_degree, share in settings[1:]:
        switches = rng.random(len(labels)) < switching
        labels = np.where(switches, rng.choice(labels, len(labels)), labels)
        new = draw_layer(labels, (1 - persistence) * mean_degree, share, rng)
        old = sparse.triu(slices[-1], format="csr")
        old.data[rng.random(old.nnz) >= persistence] = 0
        history.append(labels)
        slices.append((new + old + old.T).sign())
    return slices, np.array(history)


def draw_layer(
    labels: np.ndarray,
    degree: float,
    strength: float,
    rng: np.random.Generator,
    propensity: np.ndarray | None = None,
) -> sparse.csr_array:
    """Draw a graph in which ``strength`` is the share of edges that follow labels."""
    nodes = np.argsort(labels, kind="stable").astype(np.int32)
    sizes = np.unique(labels, return_counts=True)[1]
    if propensity is None:
        propensity = np.ones(len(labels))
    propensity = (propensity / group_means(propensity, labels))[nodes]
    across = propensity * degree * (1 - strength) / len(labels)
    inside = across + propensity * degree * strength / np.repeat(sizes, sizes)
    pieces = draw_edges(sizes, inside, across, propensity, False, rng)
    sources, targets = np.concatenate([nodes[piece] for piece in pieces]).T
    return from_edges(len(nodes), sources, targets, directed=False).to_scipy(copy=True)


def _plant(
    sizes: Any, degree: Any, strength: Any, n_graphs: int, rng: np.random.Generator
) -> tuple[np.ndarray, list[tuple[float, float]]]:
    """Return shuffled labels, and the checked degree and strength of each graph."""
    sizes, degrees = _checked_sizes(sizes), np.asarray(degree, float)
    valid = (degrees >= 0) & (degrees <= sizes.sum())
    if degrees.shape not in ((), (n_graphs,)) or not valid.all():
        raise ValueError(
            f"degree must be one number or {n_graphs} of them, from 0 to the number of "
            f"nodes; got {degree!r}."
        )
    check_fits(sizes.sum(), sizes.sum() * degrees.mean() * n_graphs)
    strengths = _probabilities("strength", strength, n_graphs)
    labels = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    return labels, list(zip(np.broadcast_to(degrees, n_graphs), strengths, strict=True))
