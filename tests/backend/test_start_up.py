"""What a call through networkx may import."""

from tests.helpers.processes import run_python

HEAVY = """
heavy = {"numpy", "numba", "pandas", "sklearn", "scipy.sparse", "scipy.special"}
print(sorted(heavy & set(sys.modules)))
"""


def test_a_declined_call_imports_nothing():
    script = f"""
import sys, networkx as nx
assert "skcommunity" in nx.community.louvain_communities.backends
G = nx.ring_of_cliques(30, 10)
nx.shortest_path(G, 0, 2)
nx.community.modularity(G, nx.community.louvain_communities(G, seed=0))
nx.community.partition_quality(G, nx.community.greedy_modularity_communities(G))
list(nx.community.label_propagation_communities(G))
list(nx.community.asyn_lpa_communities(G))
list(nx.community.fast_label_propagation_communities(G))
list(nx.community.k_clique_communities(G, 3))
next(nx.community.girvan_newman(nx.karate_club_graph()))
{HEAVY}
"""
    assert run_python(script, NETWORKX_BACKEND_PRIORITY="skcommunity") == "[]\n"


def test_our_functions_need_neither_scikit_learn_nor_pandas(tmp_path):
    script = f"""
import sys, networkx as nx
from skcommunity.backend._catalogue import FUNCTIONS
G = nx.ring_of_cliques(3, 4)
for name in FUNCTIONS.keys() & vars(nx.community).keys():
    function = getattr(nx.community, name)
    measures = name.endswith(("modularity", "quality"))
    second = [[set(G)]] * measures + [3] * name.startswith("k_")
    result = function(G, *second, backend="skcommunity")
    measures or list(result)
{HEAVY}
"""
    assert run_python(script, NUMBA_CACHE_DIR=str(tmp_path)) == "['numpy']\n"
