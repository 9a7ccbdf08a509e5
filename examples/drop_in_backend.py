"""Speed up existing networkx code with one keyword, or with none."""

import networkx as nx

from skcommunity import CondonKarp

G = nx.planted_partition_graph(4, 100, p_in=0.3, p_out=0.03, seed=0)
planted = G.graph["partition"]

# networkx warns each time it reuses a conversion; ours are checked before use.
nx.config.warnings_to_ignore.add("cache")

# %% Name the backend in a call.
found = nx.community.louvain_communities(G, seed=0, backend="skcommunity")
print("Louvain finds the planted blocks:", found == planted)

# %% Or let it take every call that it does faster.
with nx.config.backend_priority(algos=["skcommunity"]):
    found = nx.community.louvain_communities(G, seed=0)
    print(f"Their modularity is {nx.community.modularity(G, found):.3f}")

# %% Any other method is one more keyword away.
found = nx.community.louvain_communities(
    G, seed=0, backend="skcommunity", estimator=CondonKarp()
)
print("CondonKarp finds them too:", sorted(found, key=min) == planted)
