"""The four methods whose votes travel one link a round, on wide graphs."""

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.datasets import make_blobs
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline

from skcommunity import (
    GALE,
    PACE,
    CondonKarp,
    ExactRecovery,
    IsingSwap,
    LouvainSwap,
    ShamirTsur,
    to_adjacency,
)
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate
from tests.helpers.block_models import with_weights

FOUR = [LouvainSwap, CondonKarp, ShamirTsur, ExactRecovery]
SEVEN = [*FOUR, IsingSwap, PACE, GALE]


def grids(joined):
    graph = nx.disjoint_union_all([nx.grid_2d_graph(14, 12)] * 3)
    graph.add_edges_from([(100, 200), (300, 400)] * joined)
    return to_adjacency(graph), np.arange(504) // 168


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("cls", SEVEN)
def test_far_blobs_and_grids_are_exact(cls):
    X, truth = make_blobs(600, centers=40 * np.eye(3, 2), random_state=0)
    model = cls(n_clusters=3, random_state=0)
    pipeline = make_pipeline(KNeighborsTransformer(mode="connectivity"), model)
    assert misclustering_rate(truth, pipeline.fit_predict(X)) == 0
    for adjacency, truth in grids(False), grids(True):
        assert misclustering_rate(truth, model.fit_predict(adjacency)) == 0


@pytest.mark.parametrize("cls", FOUR)
def test_the_flat_method_alone_cannot(cls):
    adjacency, truth = grids(True)
    labels = cls(3, multilevel=False, random_state=0).fit_predict(adjacency)
    assert misclustering_rate(truth, labels) > 0.05


@pytest.mark.parametrize("cls", FOUR)
def test_weights_and_arcs(cls):
    adjacency, truth = grids(True)
    weighted = with_weights(adjacency, lambda rng, u, v: rng.uniform(1, 3, len(u)))
    for graph in weighted, sparse.csr_array(weighted + sparse.triu(weighted)):
        assert misclustering_rate(truth, cls(3, random_state=0).fit_predict(graph)) == 0


def test_balanced_parts_stay_equal():
    adjacency, truth = grids(True)
    labels = LouvainSwap(3, balanced=True, random_state=0).fit_predict(adjacency)
    assert misclustering_rate(truth, labels) == 0
    labels = LouvainSwap(4, balanced=True, random_state=0).fit_predict(adjacency)
    assert_array_equal(np.bincount(labels), [126] * 4)


@pytest.mark.parametrize("cls", FOUR)
def test_a_large_mesh_is_only_fitted_coarsened(cls):
    mesh = to_adjacency(nx.grid_2d_graph(40, 90))
    auto, coarse = (cls(2, multilevel=m, random_state=0) for m in ("auto", True))
    assert_array_equal(auto.fit_predict(mesh), coarse.fit_predict(mesh))
    assert auto.modularity_ > 0.48


@pytest.mark.parametrize("cls", FOUR)
def test_a_planted_graph_is_not_coarsened(cls, monkeypatch):
    adjacency, truth = make_sbm([1100] * 3, 0.03, 0.003, random_state=0)
    monkeypatch.delattr("skcommunity._multilevel.cycle.Cycle.solve")
    labels = cls(3, random_state=0).fit_predict(adjacency)
    assert misclustering_rate(truth, labels) == 0
