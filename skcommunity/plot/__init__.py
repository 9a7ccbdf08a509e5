"""Pictures of graphs and their communities, drawn with matplotlib."""

from skcommunity.plot._graph import communities
from skcommunity.plot._matrices import adjacency, block_matrix, comembership

__all__ = ["adjacency", "block_matrix", "comembership", "communities"]
