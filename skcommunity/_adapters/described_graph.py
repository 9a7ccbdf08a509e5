"""The graph that users get back from ``read_graph``, ``from_edges`` and the like."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from skcommunity._graph.graph import Graph

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd


class DescribedGraph(Graph):
    """A graph that says where it came from; ``fit`` takes it without converting it.

    Attributes
    ----------
    nodes : ndarray of shape (n_nodes,)
        The name of each node, in the order of ``labels_``.
    n_nodes, n_edges : int
        The numbers of nodes and of distinct edges or arcs.
    directed : bool
        Whether edges have a direction.
    format : str
        The format of the input, as ``read_graph`` names it.
    weight : str, int or None
        The name or position of the column that gave the weights, if one did.
    node_attributes : DataFrame
        What else the input says of each node, indexed by ``nodes``.
    notes : list of str
        How the input was understood, where there is more to say.
    """

    format: str
    weight: str | int | None
    notes: list[str]
    _node_values: dict[str, list[Any]]

    @classmethod
    def _of(
        cls,
        graph: Graph,
        format: str,
        weight: str | int | None,
        notes: list[str],
        node_values: Mapping[str, list[Any]],
    ) -> Self:
        result = cls(*graph.csr, graph.directed, graph.names)
        result.format, result.weight, result.notes = format, weight, notes
        result._node_values = dict(node_values)
        return result

    def __reduce__(self) -> tuple[Any, ...]:
        described = ("format", "weight", "notes", "_node_values")
        return *super().__reduce__(), {name: vars(self)[name] for name in described}

    @property
    def node_attributes(self) -> pd.DataFrame:
        """What else the input says of each node, indexed by ``nodes``."""
        import pandas as pd

        return pd.DataFrame(self._node_values, pd.Index(self.nodes, name="node"))

    def to_networkx(self) -> nx.Graph:
        """Return the graph in networkx, with its weights and node attributes.

        Returns
        -------
        graph : networkx.Graph or networkx.DiGraph
            Each edge has a ``weight``.
        """
        import networkx as nx

        from skcommunity._adapters.from_networkx import to_networkx

        graph = to_networkx(self)
        for name, values in self._node_values.items():
            pairs = zip(graph, values, strict=True)
            given = {node: value for node, value in pairs if value is not None}
            nx.set_node_attributes(graph, given, name)
        return graph
