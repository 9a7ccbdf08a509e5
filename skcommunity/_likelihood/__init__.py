"""How well labels explain a graph, and the refinement that improves them."""

from skcommunity._likelihood.description import (
    are_spread,
    as_counts,
    description_length_of,
)
from skcommunity._likelihood.fill import fill_clusters, fill_loosest
from skcommunity._likelihood.link_model import LinkModel
from skcommunity._likelihood.modularity import modularity_of_blocks
from skcommunity._likelihood.refinement import refine_labels

__all__ = [
    "LinkModel",
    "are_spread",
    "as_counts",
    "description_length_of",
    "fill_clusters",
    "fill_loosest",
    "modularity_of_blocks",
    "refine_labels",
]
