"""The objectives that the estimators optimise."""

from collections.abc import Hashable
from typing import Any

from skcommunity._adapters import as_graph
from skcommunity._adapters.labels import as_labels
from skcommunity._flow.objective import map_objective
from skcommunity._graph import Graph, aggregate, cut_of_blocks, energy_of_blocks
from skcommunity._likelihood.modularity import modularity_shares
from skcommunity._runtime.parameters import check_parameters


def modularity(
    graph: Any,
    labels: Any,
    *,
    weight: Hashable = "weight",
    resolution: float = 1.0,
    signed: bool = False,
) -> float:
    """Return the modularity of a partition, as networkx defines it.

    This is the share of the weight that lies inside communities, less
    ``resolution`` times the share expected from the degrees. Arcs are expected
    from out-degrees to in-degrees.

    Parameters
    ----------
    graph : graph
        Anything that an estimator's ``fit`` takes.
    labels : array-like of shape (n_nodes,), mapping, list of sets or estimator
        A label for each node in order, a mapping from node to label, the
        communities as sets of nodes, or a fitted estimator.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    resolution : float, default=1.0
        Higher values favour smaller communities.
    signed : bool, default=False
        Whether to accept negative weights. Their own modularity is subtracted from
        that of the positive ones, each in proportion to its total weight (Gómez,
        Jensen and Arenas, 2009).

    Returns
    -------
    modularity : float
        At most 1, and 0 for a graph without edges.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity.metrics import modularity
    >>> round(modularity(nx.barbell_graph(3, 0), [0, 0, 0, 1, 1, 1]), 4)
    0.3571
    """
    check_parameters("modularity", {"resolution": resolution, "signed": signed})
    graph = as_graph(graph, weight, signed=signed)
    shares = modularity_shares(graph, as_labels(labels, graph.nodes), resolution)
    return float(shares.sum())


def map_equation(graph: Any, labels: Any, *, weight: Hashable = "weight") -> float:
    """Return the two-level code length of a partition, as Infomap defines it.

    This is the number of bits that one step of a random walk takes to describe, with
    one codebook for entering communities and one within each (Rosvall and Bergstrom,
    2008). On a directed graph the walk teleports in 15% of its steps, which are not
    described.

    Parameters
    ----------
    graph : graph
        Anything that an estimator's ``fit`` takes.
    labels : array-like of shape (n_nodes,), mapping, list of sets or estimator
        As for :func:`modularity`.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.

    Returns
    -------
    codelength : float
        In bits; lower is better. It is 0 for a graph without edges.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity.metrics import map_equation
    >>> round(map_equation(nx.barbell_graph(3, 0), [0, 0, 0, 1, 1, 1]), 4)
    2.3207
    >>> round(map_equation(nx.barbell_graph(3, 0), [0] * 6), 4)
    2.5567
    """
    graph = as_graph(graph, weight)
    return map_objective(graph).codelength(as_labels(labels, graph.nodes))


def cut_size(graph: Any, labels: Any, *, weight: Hashable = "weight") -> float:
    """Return the total weight of the edges between communities.

    Parameters
    ----------
    graph : graph
        Anything that an estimator's ``fit`` takes. Arcs count in both directions.
    labels : array-like of shape (n_nodes,), mapping, list of sets or estimator
        As for :func:`modularity`.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.

    Returns
    -------
    cut : float
        In the unit of the weights.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity.metrics import cut_size
    >>> cut_size(nx.cycle_graph(6), [0, 0, 1, 1, 2, 2])
    3.0
    """
    return cut_of_blocks(_blocks(graph, labels, weight))


def ising_energy(graph: Any, labels: Any, *, weight: Hashable = "weight") -> float:
    """Return the weight between communities less the weight inside them.

    For two communities with spins of +1 and -1, this is minus the sum over edges
    of the product of the two spins. A self-loop lies inside its community.

    Parameters
    ----------
    graph : graph
        Anything that an estimator's ``fit`` takes. Arcs count in both directions.
    labels : array-like of shape (n_nodes,), mapping, list of sets or estimator
        As for :func:`modularity`.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.

    Returns
    -------
    energy : float
        Lower is better.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity.metrics import ising_energy
    >>> ising_energy(nx.barbell_graph(3, 0), [0, 0, 0, 1, 1, 1])
    -5.0
    """
    return energy_of_blocks(_blocks(graph, labels, weight))


def _blocks(graph: Any, labels: Any, weight: Hashable) -> Graph:
    graph = as_graph(graph, weight)
    return aggregate(graph, as_labels(labels, graph.nodes))
