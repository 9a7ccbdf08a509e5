import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from skcommunity import LocalSearch
from skcommunity._adapters import as_graph
from skcommunity._overlap.local_kernels import make_room, push
from skcommunity.datasets import make_sbm
from tests.helpers import shapes
from tests.helpers.covers import REAL, load_cover, local_f1

GRAPH, TRUTH = make_sbm([30] * 40, 0.4, 0.002, random_state=0)
BLOCKS = [frozenset(np.flatnonzero(b == TRUTH).tolist()) for b in range(40)]


def test_pushing_converges_to_networkx_pagerank():
    graph = nx.karate_club_graph()
    walk, seeds = as_graph(graph), np.array([3, 20], np.int32)
    nodes, scores, whole = push(
        walk.csr, walk.degrees, seeds, 0.25, 1e-12, make_room(34)
    )
    ranks = nx.pagerank(graph, 0.75, {3: 1, 20: 1}, tol=1e-12, max_iter=500)
    assert whole
    assert scores * walk.degrees[nodes] == pytest.approx([ranks[u] for u in nodes])


@pytest.mark.parametrize("n_seeds", [1, 3])
@pytest.mark.parametrize("change", shapes.CHANGES)
def test_planted_communities_of_any_shape(change, n_seeds):
    search = LocalSearch().fit(change(GRAPH, np.random.default_rng(0)))
    assert local_f1(lambda seeds: search.query(seeds).index, BLOCKS, n_seeds, 30) > 0.95


def test_real_graphs():
    cases = [
        (LocalSearch().fit(graph), truth) for graph, truth in map(load_cover, REAL)
    ]
    scores = [local_f1(lambda u, s=s: s.query(u).index, t, 1, 60) for s, t in cases]
    assert np.mean(scores) > 0.63


def test_scores_fall_from_the_seeds():
    seeds = sorted(BLOCKS[0])[:2]
    scores = LocalSearch().fit(GRAPH).query(seeds)
    assert scores.index[:2].tolist() == seeds
    assert scores.is_monotonic_decreasing
    assert 0 < scores.iloc[-1] < scores.iloc[0] == 1


def test_size_is_met_as_far_as_the_graph_allows():
    search = LocalSearch().fit(nx.disjoint_union(nx.path_graph(200), nx.path_graph(5)))
    assert search.query(0, size=120).index.tolist() == list(range(120))
    assert len(search.query(200, size=50)) == 5
    with pytest.raises(ValueError, match="size=1 is less than the 2 seeds"):
        search.query([0, 1], size=1)


def test_weights_choose_the_side():
    graph = nx.complete_graph(12)
    nx.set_edge_attributes(
        graph, {(u, v): 20 if u % 2 == v % 2 else 1 for u, v in graph.edges}, "weight"
    )
    assert set(LocalSearch().fit(graph).query(0).index) == set(range(0, 12, 2))


def test_seeds_of_any_kind():
    graph = nx.grid_2d_graph(2, 2)
    graph.add_edge("alone", "alone")
    search = LocalSearch().fit(graph)
    assert search.query((0, 1)).index[0] == (0, 1)
    assert search.query("alone").to_dict() == {"alone": 1}
    assert search.query(["alone", (0, 0)], size=3).index[:2].tolist() == [
        "alone",
        (0, 0),
    ]
    with pytest.raises(ValueError, match="seed 'nobody' is not a node"):
        search.query([(0, 0), "nobody"])
    with pytest.raises(ValueError, match="seeds is empty"):
        search.query([])
    with pytest.raises(NotFittedError):
        clone(search).query("alone")


def test_threads_and_pickles_give_the_same_answers():
    search = LocalSearch().fit(GRAPH)
    expected = [search.query(u) for u in range(200)]
    with ThreadPoolExecutor(4) as pool:
        for copy in search, pickle.loads(pickle.dumps(search)):
            assert all(
                map(
                    lambda a, b: a.equals(b), pool.map(copy.query, range(200)), expected
                )
            )


def test_any_graph_gets_an_answer():
    rng = np.random.default_rng(0)
    for _ in range(60):
        scores = (
            LocalSearch().fit(shapes.anything(rng)).query([0, 2][: rng.integers(1, 3)])
        )
        assert 0 in scores.index
        assert scores.between(0, 1).all()
