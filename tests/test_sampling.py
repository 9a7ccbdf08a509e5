import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from skcommunity import to_adjacency
from skcommunity.sampling import Ego, Hops, Onion, RandomNodes

KARATE = nx.karate_club_graph()


def draw(sampler, graph, count, size=None, seed=0):
    return list(sampler(to_adjacency(graph), count, size, np.random.default_rng(seed)))


@pytest.mark.parametrize("size", [1, 7, 17, 33, 34, 50])
def test_random_nodes_are_distinct_and_used_equally_often(size):
    subsets = draw(RandomNodes(), KARATE, 40, size)
    assert len(subsets) == 40
    for nodes in subsets:
        assert len(nodes) == min(size, 34)
        assert (np.diff(nodes) > 0).all()
    assert np.ptp(np.bincount(np.concatenate(subsets), minlength=34)) <= 1


def test_random_nodes_meet_every_pair_equally_often():
    inside = np.zeros((3000, 5))
    for row, nodes in zip(
        inside, draw(RandomNodes(), nx.empty_graph(5), 3000, 3), strict=True
    ):
        row[nodes] = 1
    together = (inside.T @ inside / 3000)[np.triu_indices(5, 1)]
    assert_allclose(together, 3 / 5 * 2 / 4, atol=0.03)


@pytest.mark.parametrize(
    ("sampler", "radius", "center"),
    [
        (Hops(1), 1, True),
        (Hops(2), 2, True),
        (Hops(40), 40, True),
        (Ego(), 1, False),
        (Onion(1), 1, False),
        (Onion(3), 3, False),
    ],
)
def test_neighbourhoods_equal_those_of_networkx(sampler, radius, center):
    graph = nx.disjoint_union(KARATE, nx.empty_graph(1))
    expected = [sorted(nx.ego_graph(graph, u, radius, center)) for u in graph]
    found = [nodes.tolist() for nodes in draw(sampler, graph, len(graph))]
    assert sorted(found) == sorted(expected)


@pytest.mark.parametrize(
    ("roots", "share"), [("uniform", 0.2), ("degree", 0.5), ("high_degree", 1)]
)
def test_how_often_the_hub_of_a_star_is_the_root(roots, share):
    sizes = [len(nodes) for nodes in draw(Ego(roots), nx.star_graph(4), 400)]
    assert sizes.count(4) / 400 == pytest.approx(share, abs=0.08)


@pytest.mark.parametrize(("kind", "inner"), [(Hops, range(5)), (Onion, range(1, 5))])
def test_size_thins_only_the_outermost_shell(kind, inner):
    spider = nx.star_graph(4)
    spider.add_edges_from((leg, leg + 4) for leg in range(1, 5))
    subsets = draw(kind(2, roots="high_degree"), spider, 20, size=6)
    assert all(len(nodes) == 6 and set(inner) < set(nodes) for nodes in subsets)
    assert len(set(map(tuple, subsets))) > 1


@pytest.mark.parametrize("sampler", [RandomNodes(), Hops(roots="degree"), Onion()])
def test_the_generator_decides(sampler):
    first, again, other = (
        np.concatenate(draw(sampler, KARATE, 5, 8, seed)) for seed in (0, 0, 1)
    )
    assert_array_equal(first, again)
    assert first.tolist() != other.tolist()


@pytest.mark.parametrize(
    ("sampler", "size", "name"),
    [
        (Hops(0), None, "n_hops"),
        (Hops(), -3, "subgraph_size"),
        (Ego("hubs"), None, "roots"),
        (RandomNodes(), None, "subgraph_size"),
    ],
)
def test_bad_parameters_are_named(sampler, size, name):
    with pytest.raises(ValueError, match=name):
        draw(sampler, KARATE, 3, size)
