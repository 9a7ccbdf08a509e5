"""A tree of communities with small leaves.

A tree is held as its ``paths``, of shape (n_levels, n_nodes): each node's community at
each level from the top, and -1 below its leaf. No two communities share a number.
"""

from skcommunity._divide.tree.estimator import CommunityTree

__all__ = ["CommunityTree"]
