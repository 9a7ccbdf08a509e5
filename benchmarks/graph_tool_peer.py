"""Fit graph-tool's degree-corrected block model, in an interpreter of its own.

Reads the number of nodes, the edges and a seed as JSON, and prints the labels.
"""

import json
import sys

import graph_tool.all as graph_tool
import numpy as np

if __name__ == "__main__":
    n_nodes, edges, seed = json.load(sys.stdin)
    graph_tool.seed_rng(seed + 1)  # Zero would ask for a seed from the system.
    graph_tool.openmp_set_num_threads(1)
    np.random.seed(seed)  # noqa: NPY002
    graph = graph_tool.Graph(directed=False)
    graph.add_vertex(n_nodes)
    graph.add_edge_list(edges)
    print(graph_tool.minimize_blockmodel_dl(graph).get_blocks().a.tolist())
