"""Five ways to look at communities.

Each picture is saved in the current folder.
"""

import matplotlib.pyplot as plt
import networkx as nx

from skcommunity import PACE, BlockModel, CommunityTree, Leiden, datasets, plot

# %%
# A small graph is best seen as dots and lines. These are the characters of Les
# Misérables, linked when they share a chapter. Every function takes an `ax`, so
# the adjacency matrix can stand beside the drawing, in the same colours.
G = nx.les_miserables_graph()
model = Leiden(random_state=0).fit(G)

figure, (left, right) = plt.subplots(
    1, 2, figsize=(11, 4.8), width_ratios=[1.45, 1], layout="constrained"
)
plot.communities(G, model, with_labels=2, ax=left)
plot.adjacency(G, model, ax=right)
figure.savefig("communities.png", dpi=90)

# %%
# An alluvial diagram sets labellings side by side: first resolutions, and then the
# levels of a tree.
fits = {r: Leiden(r, random_state=0).fit(G) for r in (0.3, 0.6, 1, 2)}
plot.alluvial(fits).figure.savefig("alluvial.png", dpi=70)
tree = CommunityTree(max_size=6, random_state=0).fit(G)
levels = tree.to_frame().filter(like="level_")
plot.alluvial(levels).figure.savefig("levels.png", dpi=70)

# %%
# A drawing of a large graph shows only a sample, but the matrix takes in every
# edge. Labels need not come from an estimator: these are the planted ones.
A, planted = datasets.make_sbm(
    [40_000, 30_000, 20_000, 10_000], 4e-4, 4e-5, random_state=0
)
ax = plot.adjacency(A, planted, bins=100)
ax.figure.savefig("adjacency.png", dpi=70)

# %%
# The block matrix boils each pair of communities down to one number. Here it shows
# a structure that modularity cannot find: women link only to the events that they
# attended, so the diagonal is all but empty.
G = nx.davis_southern_women_graph()
ax = plot.block_matrix(BlockModel(4, random_state=0).fit(G))
ax.figure.savefig("block-matrix.png", dpi=60)

# %%
# A sparse graph leaves isolated nodes and tiny pieces, each a community of its own.
# The pictures pool them.
A, _ = datasets.make_dcsbm([260, 200, 140], 0.018, 0.0002, random_state=0)
model = Leiden(resolution=0.2, random_state=0).fit(A)
figure, (left, right) = plt.subplots(
    1, 2, figsize=(11, 4.4), width_ratios=[1.2, 1], layout="constrained"
)
plot.communities(A, model, ax=left)
plot.block_matrix(A, model, ax=right)
figure.savefig("pooled.png", dpi=80)

# %%
# PACE clusters many subgraphs and counts how often two nodes land together. Pale
# stripes inside a block are nodes on which the subgraphs disagree.
A, _ = datasets.make_sbm([120, 100, 80], 0.25, 0.04, random_state=0)
model = PACE(n_clusters=3, subgraph_size=120, n_subgraphs=100, random_state=0).fit(A)
ax = plot.comembership(model)
ax.figure.savefig("comembership.png", dpi=70)
