"""The engine's moves, under the name that PACE and GALE import."""

from skcommunity._multilevel.moves import move_nodes as move_nodes
