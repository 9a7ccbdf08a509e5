from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from skcommunity import Leiden, to_adjacency
from skcommunity._adapters import as_graph
from skcommunity._modularity.objective import modularity_objective
from skcommunity._multilevel.moves import Mover
from skcommunity._runtime.run import Run
from skcommunity.datasets import make_dcsbm
from tests.helpers.modularity import all_partitions, assert_connected, pair_scores


@pytest.fixture(scope="module")
def faint_blocks():
    return make_dcsbm([50] * 6, 0.05, 0.01, random_state=0)[0]


@pytest.mark.parametrize(
    "options", [{}, {"max_size": 20, "fixed": {0: 0, 1: 0, 2: 1}}, {"min_size": 45}]
)
def test_more_effort_is_never_worse_and_soon_better(faint_blocks, options):
    gains = []
    for seed in range(5):
        models = [Leiden(**options, effort=e, random_state=seed) for e in (1, 2, 6, 20)]
        scores = [model.fit(faint_blocks).modularity_ for model in models]
        assert all(less <= more + 1e-12 for less, more in pairwise(scores))
        gains.append(scores[-1] - scores[0])
    assert np.mean(gains) > 0.003


def test_the_search_is_the_same_on_any_threads(faint_blocks):
    serial = Leiden(effort=20, random_state=0).fit_predict(faint_blocks)
    assert_connected(faint_blocks, serial)
    threaded = Leiden(effort=20, n_jobs=3, random_state=0).fit_predict(faint_blocks)
    assert_array_equal(threaded, serial)


def test_effort_reaches_a_proven_optimum():
    model = Leiden(effort=20, weight=None, random_state=0)
    # The optimum is that of igraph's integer program, which takes many seconds.
    assert model.fit(nx.les_miserables_graph()).modularity_ == pytest.approx(0.5600084)


def test_progress_counts_up_to_the_effort(faint_blocks, capsys):
    Leiden(effort=6, verbose=True).fit(faint_blocks)
    assert "5/5" in capsys.readouterr().err


def test_shaking_visits_partitions_by_boltzmanns_law():
    graph, heat = nx.complete_graph(3), 0.6
    objective = modularity_objective(as_graph(graph), 1.0)
    mover = Mover(objective, np.zeros(3, np.int32), Run(np.random.default_rng(0)))
    counts = []
    for _ in range(3000):
        mover.shake(np.array([heat]))
        counts.append(len(set(mover.ledger.labels)))

    partitions, scores = all_partitions(3), pair_scores(to_adjacency(graph).toarray())
    weights = [3 * scores[np.equal.outer(p, p)].sum() for p in partitions]
    odds = np.bincount(np.max(partitions, axis=1), np.exp(np.array(weights) / heat))
    assert np.bincount(counts)[1:] / 3000 == pytest.approx(odds / odds.sum(), abs=0.03)
