"""Read graphs from files, and write communities to them."""

from skcommunity._io.read import read_graph

__all__ = ["read_graph"]
