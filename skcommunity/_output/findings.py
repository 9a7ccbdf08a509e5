"""Any estimator's result in one form, for tables, files and the report."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcommunity._graph import Graph
from skcommunity._graph.cover import Cover
from skcommunity._output.attributes import agreements, describe_attributes
from skcommunity._output.tables import community_table, cover_table, level_columns


class Findings(NamedTuple):
    """A label for each node, and whatever more the method has found.

    ``levels`` are nested labellings, and ``tree`` their table of parents if they share
    one series of numbers. With a ``cover``, ``labels`` are the strongest communities.
    With ``steps``, a frame of nodes by times, they are those that a node is in longest,
    or -1, and the cover has all that it is ever in.
    """

    nodes: np.ndarray
    labels: np.ndarray
    levels: Sequence[np.ndarray] = ()
    tree: pd.DataFrame | None = None
    cover: Cover | None = None
    steps: pd.DataFrame | None = None
    events: pd.DataFrame | None = None

    def memberships(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the node and the community of each membership, at every tree level."""
        if self.cover is not None:
            return self.cover.members(), self.cover.labels
        if self.tree is None:
            return np.arange(len(self.labels)), self.labels
        levels = np.array(self.levels)
        new = np.diff(levels, axis=0, prepend=-1) != 0
        return new.nonzero()[1], levels[new]

    def further_columns(self) -> dict[str, Any]:
        """Return what a table of nodes lists beside ``community``."""
        if self.cover is not None:
            return {"communities": self.cover.lists()}
        return level_columns(self.levels)

    def summary(self, graph: Graph, attributes: pd.DataFrame) -> pd.DataFrame:
        """Return a row for each community; ``attributes`` has one for each node."""
        if self.cover is not None:
            table = cover_table(graph, self.nodes, self.cover)
        elif self.tree is None:
            table = community_table(graph, self.nodes, self.labels)
        else:
            rows = pd.concat(community_table(graph, self.nodes, x) for x in self.levels)
            table = self.tree.join(rows[~rows.index.duplicated()].drop(columns="size"))
        if len(attributes.columns):
            table = table.join(describe_attributes(attributes, *self.memberships()))
            top = self.labels if self.tree is None else self.levels[0]
            table.attrs["agreement"] = agreements(attributes, top)
        return table
