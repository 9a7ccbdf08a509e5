"""Tell the blocks of a block model from the slices of a continuum, such as a mesh.

In a block model the nodes of a block are all alike. A *slice* is an arbitrary region
of a spatial graph, and the links that leave it gather on the nodes of its border.
"""

import numpy as np

from skcommunity._graph import Graph
from skcommunity._inference.block_model.beliefs import as_one_hot

# The borders that chance gives a block model's blocks.
_SLACK = 1.5


def are_slices(graph: Graph, labels: np.ndarray) -> bool:
    """Tell whether the blocks have borders on the whole."""
    return bool(np.bincount(labels, graph.degrees) @ bordering(graph, labels) > 0)


def bordering(graph: Graph, labels: np.ndarray) -> np.ndarray:
    """Return the log of how far each block's outward links gather on a border.

    This is the chance that two links of one node lead to the same other block. Zero
    is a little more than a block model gives.
    """
    one_hot, degrees = as_one_hot(labels), np.diff(graph.indptr)
    to_blocks = graph.with_weights(1.0).to_scipy() @ one_hot
    between = one_hot.T @ to_blocks
    at_home = to_blocks[np.arange(len(labels)), labels]
    ones = np.ones(between.shape[0])
    to_blocks.data **= 2
    pairs = to_blocks @ ones - at_home**2 - (degrees - at_home)
    seen = np.bincount(labels, pairs / np.maximum(degrees - 1, 1))
    n_ends = np.bincount(labels, degrees)
    between.data **= 2
    chance = (between @ ones - between.diagonal()) / np.maximum(n_ends, 1) ** 2
    expected = chance * np.bincount(labels, degrees * (degrees > 1))
    # A tenth of a pair on each side keeps a block without outward links neutral.
    return np.log((seen + 0.1) / (expected + 0.1) / _SLACK)
