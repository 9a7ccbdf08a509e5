"""Every estimator keeps its answer when a graph takes the shapes that real ones have.

``SKCOMMUNITY_DRAWS=50`` draws 50 times as many cases.
"""

import os
from zlib import crc32

import networkx as nx
import numpy as np
import pytest

from skcommunity._graph.labels import close_gaps
from skcommunity.metrics import misclustering_rate
from tests.helpers import shapes
from tests.helpers.estimators import ESTIMATORS, having, make, takes

DRAWS = range(int(os.environ.get("SKCOMMUNITY_DRAWS", "1")))

pytestmark = [
    pytest.mark.filterwarnings("ignore::UserWarning"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.parametrize("draw", DRAWS),
]


def start(shape, draw):
    """Return a generator, so that every method gets the same graphs."""
    return np.random.default_rng([crc32(shape.encode()), draw])


def finds_k(cls):
    try:
        given = {"n_clusters": None} if takes(cls, "n_clusters") else {}
        make(cls, **given)._check_parameters()
    except ValueError:
        return False
    return True


def fit(cls, adjacency, k):
    given = {"n_clusters": k} if takes(cls, "n_clusters") else {}
    model = make(cls, **given).fit(adjacency)
    # A tree's leaves are small by design; the communities are at its top.
    return close_gaps(model.levels_[0])[0] if hasattr(model, "tree_") else model.labels_


MODES = [
    *(pytest.param(c, True, id=f"{c.__name__}-given") for c in having("n_clusters")),
    *(
        pytest.param(c, False, id=f"{c.__name__}-found")
        for c in ESTIMATORS
        if finds_k(c)
    ),
]


@pytest.mark.parametrize("change", shapes.CHANGES)
@pytest.mark.parametrize("core", shapes.CORES)
@pytest.mark.parametrize(("cls", "given"), MODES)
def test_a_change_leaves_the_answer(cls, given, core, change, draw):
    rng = start(change.__name__, draw)
    adjacency, truth = core(rng)
    labels = fit(cls, change(adjacency, rng), truth.max() + 1 if given else None)
    assert misclustering_rate(truth, labels[: len(truth)]) <= 0.05


@pytest.mark.parametrize("joined", [False, True], ids=["apart", "joined"])
@pytest.mark.parametrize("wide", shapes.WIDE)
@pytest.mark.parametrize("cls", having("n_clusters"))
def test_copies_are_the_communities(cls, wide, joined, draw):
    rng = start(f"{wide.__name__} {'joined' if joined else 'apart'}", draw)
    adjacency, truth = shapes.copies(wide, rng, joined=joined)
    assert misclustering_rate(truth, fit(cls, adjacency, truth.max() + 1)) <= 0.02


@pytest.mark.parametrize("cls", [cls for cls in ESTIMATORS if finds_k(cls)])
def test_a_complete_graph_is_one_community(cls, draw):
    size = start("complete", draw).integers(20, 60)
    assert not fit(cls, nx.complete_graph(size), None).any()


@pytest.mark.parametrize(("cls", "given"), MODES)
def test_any_graph_gets_an_answer(cls, given, draw):
    rng = start("anything", draw)
    for _ in range(20):
        adjacency = shapes.anything(rng)
        k = int(rng.integers(1, 4)) if given else None
        labels = fit(cls, adjacency, k)
        assert len(labels) == adjacency.shape[0]
        assert set(labels) == set(range(k or labels.max() + 1))
