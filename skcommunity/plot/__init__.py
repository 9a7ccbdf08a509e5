"""Pictures of graphs and their communities, drawn with matplotlib."""

from skcommunity.plot._alluvial import alluvial
from skcommunity.plot._graph import communities
from skcommunity.plot._matrices import adjacency, block_matrix, comembership

__all__ = ["adjacency", "alluvial", "block_matrix", "comembership", "communities"]
