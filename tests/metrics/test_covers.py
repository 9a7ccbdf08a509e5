import itertools
import math

import networkx as nx
import numpy as np
import pytest
from sklearn.exceptions import NotFittedError

from skcommunity import Louvain
from skcommunity.metrics import (
    cover_f1,
    modularity,
    overlapping_modularity,
    overlapping_nmi,
)
from tests.helpers.small_graphs import random_graph


def random_cover(rng, n_nodes):
    """Return communities from one node to nearly all, which cover every node."""
    sizes = np.ceil(n_nodes * rng.random(rng.integers(1, 7)) ** 3).astype(int)
    cover = [set(rng.choice(n_nodes, size, replace=False).tolist()) for size in sizes]
    return [c for c in [*cover, set(range(n_nodes)).difference(*cover)] if c]


def pairs_of_covers():
    rng = np.random.default_rng(0)
    for n_nodes in rng.integers(5, 200, 60).tolist():
        yield n_nodes, random_cover(rng, n_nodes), random_cover(rng, n_nodes)


def nmi_by_definition(first, second, n):
    def h(count):
        return -count * math.log2(count / n) if count else 0

    def entropy(x):
        return h(len(x)) + h(n - len(x))

    def left_over(x, y):
        a, b, c, d = h(n - len(x | y)), h(len(y - x)), h(len(x - y)), h(len(x & y))
        return a + b + c + d - entropy(y) if a + d >= b + c else entropy(x)

    information = sum(
        entropy(x) - min(left_over(x, y) for y in other)
        for one, other in ((first, second), (second, first))
        for x in one
    )
    return information / 2 / max(sum(map(entropy, c)) for c in (first, second))


def test_nmi_follows_its_definition():
    # Here the single node is best explained by a community that lacks it.
    apart = 100, [{0}, set(range(1, 100))], [set(range(30)), set(range(30, 100))]
    for n_nodes, first, second in [apart, *pairs_of_covers()]:
        expected = nmi_by_definition(first, second, n_nodes)
        assert overlapping_nmi(first, second) == pytest.approx(expected, abs=1e-12)


def test_nmi_and_f1_equal_networkit():
    nk = pytest.importorskip("networkit")

    def as_cover(communities, n_nodes):
        cover = nk.Cover(n_nodes)
        cover.setUpperBound(len(communities))
        for label, members in enumerate(communities):
            for node in members:
                cover.addToSubset(label, node)
        return cover

    n_compared = 0
    for n_nodes, *covers in pairs_of_covers():
        graph, theirs = nk.Graph(n_nodes), [as_cover(c, n_nodes) for c in covers]
        distance = nk.community.OverlappingNMIDistance().getDissimilarity(
            graph, *theirs
        )
        # NetworKit passes over pairs of communities that have no node in common.
        if all(
            x & y or 2 * len(x | y) < n_nodes for x, y in itertools.product(*covers)
        ):
            assert overlapping_nmi(*covers) == pytest.approx(1 - distance)
            n_compared += 1
        one_way = [
            nk.community.CoverF1Similarity(graph, *pair).run().getUnweightedAverage()
            for pair in (theirs, theirs[::-1])
        ]
        assert cover_f1(*covers) == pytest.approx(np.mean(one_way))
    assert n_compared >= 10


def test_hand_worked_agreement():
    assert overlapping_nmi([{0, 1}, {2, 3}], [{0, 2}, {1, 3}]) == pytest.approx(0)
    assert overlapping_nmi([{0, 1}, {2, 3}], [{0, 1}]) == pytest.approx(0.5)
    assert overlapping_nmi([{0, 1}, {2, 3}], [{0, 1, 2, 3}]) == pytest.approx(0)
    # The best matches score 4/5 and 0 one way, and 4/5 the other.
    assert cover_f1([{"a", "b"}, {(1, 2)}], [["a", "b", "c", "c"]]) == pytest.approx(
        0.6
    )


@pytest.mark.parametrize("measure", [overlapping_nmi, cover_f1])
def test_kinds_of_cover(measure):
    model = Louvain(random_state=0).fit(nx.barbell_graph(4, 0))
    assert measure(model, iter([range(4, 8), np.arange(4), []])) == pytest.approx(1)
    assert measure([{0, 1}], [{0, 1}]) == measure([], []) == 1
    assert measure([], [{0}]) == 0
    with pytest.raises(NotFittedError):
        measure(Louvain(), model)
    for labels in (model.labels_, ["a", "b"], {(0, 1): 1}, None):
        with pytest.raises(TypeError, match="second must list each community's nodes"):
            measure(model, labels)


@pytest.mark.parametrize("directed", [False, True])
def test_modularity_follows_its_definition(directed):
    rng = np.random.default_rng(0)
    for seed in range(5):
        graph = random_graph(20, seed, directed)
        graph.add_edge(3, 3, weight=2)
        cover = random_cover(rng, 20)[: 3 + seed]
        matrix = nx.to_numpy_array(graph, range(20))
        matrix += np.diag(matrix.diagonal()) * (not directed)
        matrix /= matrix.sum()
        surplus = matrix - 0.7 * np.outer(matrix.sum(axis=1), matrix.sum(axis=0))
        counts = np.bincount([u for members in cover for u in members])
        expected = sum(
            surplus[u, v] / counts[u] / counts[v]
            for members in cover
            for u, v in itertools.product(members, members)
        )
        found = overlapping_modularity(graph, cover, resolution=0.7)
        assert found == pytest.approx(expected)
        parts = [set(range(start, 20, 3)) for start in range(3)]
        found = overlapping_modularity(graph, parts, weight=None)
        assert found == pytest.approx(modularity(graph, parts, weight=None))


def test_hand_worked_modularity():
    triangle = nx.cycle_graph(3)
    assert overlapping_modularity(triangle, [{0, 1}, {1, 2}]) == pytest.approx(-1 / 6)
    assert overlapping_modularity(triangle, []) == 0
    assert overlapping_modularity(nx.empty_graph(2), [{0, 1}]) == 0
    with pytest.raises(ValueError, match="the node 'x', which is not in the graph"):
        overlapping_modularity(triangle, [{0, "x"}])
