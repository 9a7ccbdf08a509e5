"""The older methods, against networkx's own."""

import inspect
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from sklearn.exceptions import ConvergenceWarning

pytestmark = pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")

CLASSES = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
RANDOM = ["asyn_lpa_communities", "fast_label_propagation_communities"]


def untidy_graph(cls, seed, n_nodes=40):
    """Return a graph with shuffled names, loops, isolates and repeated edges."""
    rng = np.random.default_rng(seed)
    names = [f"n{u}" if seed % 2 else u for u in rng.permutation(n_nodes).tolist()]
    graph = nx.empty_graph(names, cls)
    for u, v in rng.integers(n_nodes, size=(rng.integers(20, 120), 2)):
        weights = {"weight": rng.uniform(0.1, 5), "count": int(rng.integers(3))}
        graph.add_edge(names[u], names[v], **weights)
    return graph


def outcome(name, *args, **kwargs):
    """Return a call's result with all its types, or its error."""
    try:
        result = getattr(nx.community, name)(*args, **kwargs)
        return type(result), [(type(item), item) for item in result]
    except (ValueError, ZeroDivisionError, nx.NetworkXException) as error:
        return type(error), str(error)


def assert_agree(name, *args, **kwargs):
    expected = outcome(name, *args, backend="networkx", **kwargs)
    assert outcome(name, *args, backend="skcommunity", **kwargs) == expected


@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("weight", ["weight", "count", None])
def test_greedy_modularity_is_networkx_own_even_in_ties(cls, weight):
    options = [{}, {"resolution": 0.3}, {"resolution": 4, "best_n": 3}, {"cutoff": 17}]
    for seed in range(8):
        graph = untidy_graph(cls, seed)
        assert_agree(
            "greedy_modularity_communities", graph, weight, **options[seed // 2]
        )


@pytest.mark.parametrize("cutoff", [0, 1, 2.5, 7, 8])
@pytest.mark.parametrize("best_n", [None, 0, 1, 2, 7, 8])
def test_greedy_modularity_checks_its_counts_as_networkx_does(cutoff, best_n):
    for graph in (nx.Graph([(0, 1), (2, 3), (4, 5), (5, 6)]), nx.empty_graph(3)):
        assert_agree(
            "greedy_modularity_communities", graph, cutoff=cutoff, best_n=best_n
        )


def test_greedy_modularity_where_networkx_fails():
    find = nx.community.greedy_modularity_communities
    mixed = nx.relabel_nodes(nx.barbell_graph(3, 0), {0: "a", 4: (1, 2)})
    assert find(mixed, backend="skcommunity") == [{"a", 1, 2}, {3, (1, 2), 5}]
    weightless = nx.Graph([(0, 1, {"weight": 0}), (1, 2, {"weight": 0})])
    assert find(weightless, "weight", backend="skcommunity") == [{0}, {1}, {2}]


@pytest.mark.parametrize("cls", CLASSES)
def test_label_propagation_is_networkx_own(cls):
    for seed in range(20):
        assert_agree("label_propagation_communities", untidy_graph(cls, seed))


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
def test_girvan_newman_is_networkx_own_to_the_last_edge(cls):
    graphs = [untidy_graph(cls, seed, 20) for seed in range(4)]
    for graph in [*graphs, cls(nx.grid_2d_graph(4, 5)), cls(nx.petersen_graph())]:
        assert_agree("girvan_newman", graph)


def test_girvan_newman_is_lazy_and_keeps_to_the_graph_it_began_with():
    graph = nx.karate_club_graph()
    expected = list(islice(nx.community.girvan_newman(graph), 2))
    splits = nx.community.girvan_newman(graph, backend="skcommunity")
    assert inspect.isgenerator(splits)
    assert next(splits) == expected[0]
    graph.clear()
    assert next(splits) == expected[1]


@pytest.mark.parametrize(
    "arguments",
    [(nx.path_graph(3), lambda graph: next(iter(graph.edges))), (nx.MultiGraph(),)],
)
def test_girvan_newman_declines_what_it_cannot_do(arguments):
    with pytest.raises(NotImplementedError):
        nx.community.girvan_newman(*arguments, backend="skcommunity")


@pytest.mark.parametrize("cls", CLASSES)
def test_partition_quality_is_networkx_own(cls):
    for seed in range(4):
        graph = untidy_graph(cls, seed)
        parts = [set(list(graph)[start :: seed + 1]) for start in range(seed + 1)]
        assert_agree("partition_quality", graph, [*parts, set()])
        assert_agree("partition_quality", graph, parts[1:])


@pytest.mark.parametrize(
    "graph", [nx.Graph(), nx.empty_graph(1), nx.empty_graph(3), nx.Graph([(0, 0)])]
)
def test_graphs_without_links(graph):
    for name in ["greedy_modularity_communities", "label_propagation_communities"]:
        assert_agree(name, graph)
    for name in ["girvan_newman", *RANDOM]:
        assert_agree(name, graph)
    assert_agree("partition_quality", graph, [set(graph)])


@pytest.mark.parametrize("name", RANDOM)
@pytest.mark.parametrize("cls", CLASSES)
@pytest.mark.parametrize("weight", ["weight", None])
def test_random_methods_join_each_pair_as_often_as_networkx(name, cls, weight):
    graph = cls()
    links = "01 01 01 10 12 20 23 33 34 45 45 53 56 67 76 74 77"
    weights = np.random.default_rng(0).integers(1, 4, 17).tolist()
    graph.add_weighted_edges_from(
        (int(u), int(v), w) for (u, v), w in zip(links.split(), weights, strict=True)
    )
    find, n_runs = getattr(nx.community, name), 250

    def shares(backend):
        together = np.zeros((8, 8))
        for seed in range(n_runs):
            for members in find(graph, weight=weight, seed=seed, backend=backend):
                together[np.ix_(list(members), list(members))] += 1
        return together / n_runs

    assert shares("skcommunity") == pytest.approx(shares("networkx"), abs=0.16)


@pytest.mark.parametrize("name", RANDOM)
def test_random_methods_match_networkx_modularity_and_repeat(name):
    graph = nx.planted_partition_graph(20, 15, 0.6, 0.005, seed=0)

    def runs(backend):
        find = getattr(nx.community, name)
        return [list(find(graph, seed=seed, backend=backend)) for seed in range(30)]

    ours, theirs = runs("skcommunity"), runs("networkx")
    quality = [[nx.community.modularity(graph, r) for r in rs] for rs in (ours, theirs)]
    assert np.mean(quality[0]) == pytest.approx(np.mean(quality[1]), abs=0.01)
    assert runs("skcommunity") == ours != ours[:1] * 30


def test_label_propagation_ends_where_arcs_never_settle():
    graph = nx.DiGraph()
    for i in range(3):
        votes = {f"pole {i}": 7, f"pole {(i + 1) % 3}": 6, (i + 1) % 3: 2}
        graph.add_weighted_edges_from((i, v, weight) for v, weight in votes.items())
    with pytest.warns(ConvergenceWarning, match="did not settle"):
        found = list(
            nx.community.asyn_lpa_communities(graph, "weight", backend="skcommunity")
        )
    assert nx.community.is_partition(graph, found)


@pytest.mark.parametrize("scale", [1e-160, 1e-300])
def test_faint_weights_are_not_taken_for_zeros(scale):
    graph = nx.barbell_graph(4, 0)
    nx.set_edge_attributes(graph, scale, "weight")
    found = nx.community.greedy_modularity_communities(
        graph, "weight", backend="skcommunity"
    )
    assert set(found) == {frozenset(range(4)), frozenset(range(4, 8))}
