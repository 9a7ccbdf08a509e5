"""Choose the number of communities by cross-validation, without any labels."""

import networkx as nx
from sklearn.model_selection import GridSearchCV

from skcommunity import Spectral, to_adjacency
from skcommunity.model_selection import GraphSearchCV

G = nx.planted_partition_graph(5, 80, p_in=0.3, p_out=0.03, seed=0)
grid = {"n_clusters": range(2, 8)}

# %% This graph lists its nodes block by block. GridSearchCV does not shuffle, so
# each fold holds out a whole block, and the scores mean nothing.
search = GridSearchCV(Spectral(random_state=0), grid).fit(to_adjacency(G))
print("Unshuffled scores:", search.cv_results_["mean_test_score"].round(2))

# %% GraphSearchCV shuffles, takes the graph as it is, and keeps the node names.
search = GraphSearchCV(Spectral(random_state=0), grid, random_state=0).fit(G)
print("Shuffled scores:  ", search.cv_results_["mean_test_score"].round(2))
print(search.best_params_, "with sizes", [len(c) for c in search.communities_])
