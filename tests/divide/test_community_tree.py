import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.cluster import SpectralClustering

from skcommunity import (
    CommunityTree,
    FunctionClusterer,
    IsingSwap,
    Leiden,
    Louvain,
    Spectral,
)
from skcommunity._divide.tree.splitting import MAX_LEVELS
from tests.helpers.real_graphs import load

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def members(model):
    """Return the nodes of every community, from the leaves and the parents alone."""
    parent, found = model.tree_["parent"].to_dict(), {}
    for node, community in zip(model.nodes_.tolist(), model.labels_, strict=True):
        while community >= 0:
            found.setdefault(community, set()).add(node)
            community = parent[community]
    return found


def check(model):
    tree, nodes = model.tree_, members(model)
    assert tree["size"].to_dict() == {c: len(each) for c, each in nodes.items()}
    assert set(tree.index[tree["is_leaf"]]) == set(model.labels_)
    assert tree["is_leaf"].equals(tree["size"] <= model.max_size)
    assert (tree["parent"].value_counts().drop(-1) >= 2).all()
    assert tree["level"].equals(
        tree["parent"].map(tree["level"] + 1).fillna(0).astype(int)
    )
    for community, level in tree["level"].items():
        assert set(model.nodes_[model.levels_[level] == community]) == nodes[community]
    return nodes


def update(model, graph):
    """Refit, check the tree and its marks, and return the old and new communities."""
    before, after = members(model), check(model.fit(graph))
    changed = {c: before.get(c) != nodes for c, nodes in after.items()}
    assert model.tree_["changed"].to_dict() == changed
    return before, after


def warm(graph, base=None, **options):
    return CommunityTree(base, warm_start=True, random_state=0, **options).fit(graph)


def nested():
    """Return 4 groups of 4 groups of 6 nodes, in which weights mark the levels."""
    graph = nx.Graph()
    for u, v in nx.complete_graph(96).edges:
        graph.add_edge(
            u, v, weight=30 if u // 6 == v // 6 else 10 if u // 24 == v // 24 else 0.1
        )
    return graph


def hubs_and_crumbs(seed=0):
    graph = nx.powerlaw_cluster_graph(300, 2, 0.6, seed=seed)
    graph = nx.disjoint_union_all([graph, nx.empty_graph(3), nx.star_graph(25)])
    rng = np.random.default_rng(seed)
    nx.set_edge_attributes(
        graph, {e: rng.integers(1, 5) for e in graph.edges}, "weight"
    )
    graph.add_edge(5, 5)
    return graph


def networkx_louvain(graph):
    return nx.community.louvain_communities(graph, seed=0)


@pytest.mark.parametrize(
    "base", [None, Louvain(), Spectral(4), FunctionClusterer(networkx_louvain)]
)
def test_finds_planted_levels(base):
    nodes = check(CommunityTree(base, max_size=6, random_state=0).fit(nested()))
    planted = [set(range(i, i + n)) for n in (6, 24) for i in range(0, 96, n)]
    assert sorted(map(sorted, nodes.values())) == sorted(map(sorted, planted))


@pytest.mark.parametrize("max_size", [1, 3, 10])
@pytest.mark.parametrize(
    "base",
    [
        None,
        Leiden(0.1),
        Leiden(5, objective="cpm"),
        Leiden(fixed={299: "a", 0: "b"}),
        IsingSwap(5),
        SpectralClustering(8, affinity="precomputed", n_init=1),
    ],
    ids=repr,
)
def test_the_cap_holds(base, max_size):
    check(CommunityTree(base, max_size=max_size, random_state=0).fit(hubs_and_crumbs()))


@pytest.mark.parametrize("graph", [nx.star_graph(30), nx.complete_graph(31)])
def test_stars_and_cliques_are_cut_evenly(graph):
    model = CommunityTree(random_state=0).fit(graph)
    assert model.tree_["size"].tolist() == [31, 8, 8, 8, 7]


def test_an_even_cut_follows_the_weights():
    graph = nx.complete_graph(12)
    graph.add_edges_from(((u, v) for u, v in graph.edges if u % 3 == v % 3), weight=2)
    whole = FunctionClusterer(lambda graph: [set(graph)])
    model = CommunityTree(whole, max_size=4).fit(graph)
    assert model.labels_.tolist() == [0, 1, 2] * 4


def test_a_base_that_peels_makes_no_deep_tree():
    peel = FunctionClusterer(lambda graph: [int(node < 2) for node in graph])
    model = warm(nx.path_graph(150), peel)
    assert len(model.levels_) == MAX_LEVELS
    before, after = update(model, nx.path_graph(150))
    assert before == after


def test_one_pass_is_as_good_as_a_fit_for_each(monkeypatch):
    graph = nx.powerlaw_cluster_graph(1500, 3, 0.7, seed=0)
    calls, fit = [], Leiden.fit
    monkeypatch.setattr(Leiden, "fit", lambda *args: calls.append(1) or fit(*args))
    at_once = CommunityTree(random_state=0).fit(graph)
    assert len(calls) == 1
    one_by_one = CommunityTree(Leiden(max_size=1500), random_state=0).fit(graph)
    assert len(calls) > 30
    assert at_once.modularity_ > one_by_one.modularity_ - 0.02


def test_leaves_of_a_real_graph():
    graph = load("CA-CondMat")[0]
    model = CommunityTree(random_state=0).fit(graph)
    assert np.bincount(model.labels_).max() == 10
    assert model.modularity_ > 0.37


def test_an_unchanged_graph_in_another_order_changes_nothing():
    graph = hubs_and_crumbs()
    model = warm(graph)
    backwards = nx.empty_graph(list(graph)[::-1])
    backwards.add_edges_from(graph.edges(data=True))
    before, after = update(pickle.loads(pickle.dumps(model)), backwards)
    assert before == after


def test_a_newcomer_changes_only_the_path_to_its_leaf():
    graph = nested()
    model = warm(graph)
    graph.add_edges_from([("new", 40), ("new", 41), ("new", 90)])
    before, after = update(model, graph)
    assert after == {
        c: nodes | {"new"} if 40 in nodes else nodes for c, nodes in before.items()
    }


def test_a_new_group_founds_a_community():
    graph = nested()
    model = warm(graph)
    graph.add_edges_from(nx.complete_graph("abcdefghijkl").edges, weight=30)
    graph.add_edge("a", 0)
    before, after = update(model, graph)
    assert before.items() < after.items()
    assert set("abcdefghijkl") in after.values()


def test_a_node_follows_its_links_however_slowly_they_move():
    graph = nested()
    model = warm(graph)
    for weight in range(20, 200, 20):
        graph.add_edges_from(((0, v) for v in range(90, 96)), weight=weight)
        update(model, graph)
    assert model.communities_[model.labels_[0]] == {0, *range(90, 96)}


def test_numbers_return_at_every_level_and_never_go_to_strangers():
    graph = nested()
    model = warm(graph)
    first, _ = update(model, graph.subgraph(range(72)))
    strangers = nx.relabel_nodes(graph, {u: -u for u in range(72, 96)})
    without, others = update(model, strangers)
    assert min(others.keys() - without.keys()) > max(first)
    assert update(model, graph)[1] == first


def test_a_community_keeps_its_number_at_another_level():
    graph = nested()
    model = warm(graph.subgraph(range(24)))
    before, after = update(model, graph)
    assert before.items() < after.items()
    assert (model.tree_.loc[list(before), "level"] == 1).all()


@pytest.mark.parametrize("seed", range(6))
def test_random_changes_leave_a_sound_tree_that_then_rests(seed):
    rng = np.random.default_rng(seed)
    whole = hubs_and_crumbs(seed)
    whole = nx.DiGraph(whole.edges) if seed % 2 else whole
    model, spent = warm(whole), set()
    for share in (0.02, 0.1, 0.02, 0.7, 0.3, 0):
        graph = whole.subgraph(u for u in whole if rng.random() >= share).copy()
        graph.add_edges_from(rng.choice(list(graph), (int(share * 200), 2)).tolist())
        model.set_params(max_size=int(rng.integers(4, 12)))
        before, after = update(model, graph)
        spent |= before.keys()
        assert all(c > max(spent) for c in after.keys() - spent)
        assert update(model, graph)[1] == after


def test_a_warm_start_needs_a_known_node_and_loses_nothing():
    model = warm(nested())
    tree = model.tree_.copy()
    with pytest.raises(ValueError, match="none of its nodes"):
        model.fit(nx.path_graph("abc"))
    pd.testing.assert_frame_equal(model.tree_, tree)
    assert clone(model).fit(nx.path_graph("abc")).tree_["changed"].all()


def test_a_small_component_joins_the_community_that_it_gets_linked_to():
    graph = nested()
    graph.add_edges_from(["ab", "bc", "ca"], weight=10)
    model = warm(graph)
    graph.add_edges_from([("a", 0), ("b", 1)], weight=15)
    _, after = update(model, graph)
    assert after[model.levels_[0][0]] == {*range(24), *"abc"}


def test_a_growing_hub_does_not_sink_level_by_level():
    model = warm(nx.star_graph(100))
    for size in range(104, 260, 4):
        update(model, nx.star_graph(size))
        assert len(model.levels_) <= 10
