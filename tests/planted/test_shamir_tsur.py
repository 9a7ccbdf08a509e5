import networkx as nx
import numpy as np
import pytest

from skcommunity import ShamirTsur
from skcommunity._adapters import as_graph
from skcommunity._planted import estimator
from skcommunity._planted.evidence import Weights
from skcommunity._planted.pivot_search import (
    PivotSearch,
    _is_dense,
    _partition,
    _telling_size,
)
from skcommunity._runtime.run import Run
from skcommunity.datasets import make_sbm
from tests.helpers.planted import blocks, errors

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("sizes", "p", "q"),
    [
        ([100] * 20, 0.7, 0.2),
        ([1000, 500, 250, 125, 125], 0.6, 0.25),
        ([1500, 300, 200], 0.5, 0.2),
    ],
)
def test_many_and_unequal_blocks(sizes, p, q):
    assert not errors(ShamirTsur(), blocks(sizes, p, q), 2).any()
    assert errors(ShamirTsur(refine=False), blocks(sizes, p, q), 2).max() <= 0.02


def test_find_with_a_random_pivot():
    assert not errors(ShamirTsur(equal_sizes=True), blocks([80] * 8, 0.7, 0.2)).any()


def test_sparse_blocks():
    assert not errors(ShamirTsur(3), blocks([1500] * 3, 0.03, 0.003)).any()


@pytest.mark.parametrize(("n_nodes", "p"), [(30, 0.5), (100, 0.9), (1000, 0.004)])
def test_noise_is_one_community(n_nodes, p):
    assert not errors(ShamirTsur(), blocks([n_nodes], p, 0), 10).any()


def test_min_gap_joins_close_communities():
    densities = [[0.9, 0.6, 0.05], [0.6, 0.9, 0.05], [0.05, 0.05, 0.9]]
    graph = nx.stochastic_block_model([100] * 3, densities, seed=0)
    model = ShamirTsur(random_state=0).fit(graph)
    assert model.n_clusters_ == 3
    assert model.min_gap_ == pytest.approx(0.3, abs=0.02)
    assert model.set_params(min_gap=0.3).fit(graph).n_clusters_ == 3
    model.set_params(min_gap=0.8).fit(graph)
    assert model.communities_ == [set(range(200)), set(range(200, 300))]
    assert model.min_gap_ == 0.8


def test_min_gap_ends_the_search_itself(monkeypatch):
    monkeypatch.setattr(estimator, "merge_until_apart", lambda _, labels, *__: labels)
    adjacency, _ = make_sbm([150] * 2, 0.6, 0.3, random_state=0)
    for min_gap, n_found in [(0.3, 2), (0.95, 1)]:
        model = ShamirTsur(min_gap=min_gap, random_state=0).fit(adjacency)
        assert model.n_clusters_ == n_found
    assert model.set_params(n_clusters=2).fit(adjacency).modularity_ > 0.15


@pytest.mark.parametrize("min_gap", [1e-200, 0.01, 0.5, 0.9])
def test_any_true_bound_finds_the_clusters(min_gap):
    # Half of these clusters together show only a fifteenth of their gap.
    draw = blocks([12] * 30, 1, 0.005)
    assert not errors(ShamirTsur(min_gap=min_gap, n_init=2), draw, 1).any()


def test_a_wider_gap_needs_a_smaller_subcluster():
    adjacency, _ = make_sbm([400] * 2, 0.9, 0.1, random_state=0)
    graph, run = as_graph(adjacency, None), Run(np.random.default_rng(0))

    def size(min_gap):
        search = PivotSearch(min_gap, 0, True, 1, 100)
        return search._find_subcluster(graph, _telling_size(graph, min_gap), run)[
            0
        ].sum()

    # The variance of an edge is 1/4, and 8 / 4 * ln(800) / 0.8**2 is 20.9.
    assert [size(0), size(0.1), size(0.8)] == pytest.approx([50, 50, 21], abs=1)


def test_a_subcluster_must_show_the_gap():
    adjacency, truth = make_sbm([100] * 4, 0.6, 0.2, random_state=0)
    graph = as_graph(adjacency, None)  # Chance would give a density of 0.3.
    assert _is_dense(graph, truth == 0, Weights(), 0.25)
    assert not _is_dense(graph, truth == 0, Weights(), 0.35)


def test_partition_halves_the_nodes_and_favours_high_values():
    sides = _partition(np.arange(10_000.0), np.random.default_rng(0))
    assert (sides.sum(), sides[0], sides[-1]) == (0, -1, 1)
    # A node of the upper half beats three opponents in four.
    assert (sides[5000:] == 1).mean() == pytest.approx(0.75, abs=0.02)
