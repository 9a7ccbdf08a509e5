import itertools
import math

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import ConvergenceWarning

from skcommunity import BlockModel, Leiden, read_graph, to_adjacency
from skcommunity._adapters import as_graph
from skcommunity._graph import aggregate
from skcommunity._graph.labels import close_gaps
from skcommunity._inference.block_model import fitting
from skcommunity._inference.block_model.beliefs import Parameters, PropagatedBeliefs
from skcommunity._inference.block_model.observed import Observed, links_alone
from skcommunity._inference.block_model.planted import PlantedPartition
from skcommunity._inference.block_model.weights import Weights
from skcommunity._runtime.run import Run
from skcommunity.datasets import make_dcsbm, make_sbm
from skcommunity.metrics import description_length, misclustering_rate, recovery_regime
from tests.helpers import shapes
from tests.helpers.block_models import (
    PLANTED,
    calibration_error,
    lognormal,
    power_law_graph,
    with_weights,
)
from tests.helpers.real_graphs import data_path, load

pytestmark = pytest.mark.filterwarnings("error")


def fit(graph, n_clusters=None, **parameters):
    return BlockModel(n_clusters, random_state=0, **parameters).fit(graph)


@pytest.mark.parametrize(
    ("case", "bound"),
    [
        *zip(
            PLANTED.values(), [0.108, 0.078, 0.085, 0.092, 0.038, 0, 0, 0], strict=True
        ),
        (([500, 1500, 3000], 0.005, 0.0006), 0.02),  # The spectrum misses one block.
        (([300] * 4, 0.35, 0.26), 0.04),
        (([60] * 50, 0.3, 0.002), 0),
    ],
)
def test_finds_planted_blocks_with_calibrated_memberships(case, bound):
    adjacency, truth = make_sbm(*case, random_state=0)
    model = fit(adjacency)
    assert (model.n_clusters_, model.degree_corrected_) == (len(case[0]), False)
    assert misclustering_rate(truth, model.labels_) <= bound
    assert calibration_error(truth, model.membership_) <= 0.03


def test_many_blocks_are_exact_from_any_seed():
    adjacency, truth = make_sbm([100] * 20, 0.7, 0.2, random_state=100)
    for seed in range(3):
        labels = BlockModel(20, random_state=seed).fit_predict(adjacency)
        assert misclustering_rate(truth, labels) == 0


def test_blocks_that_differ_in_degree_need_the_plain_model():
    adjacency, truth = make_sbm([1000, 4000], 9.6 / 5000, 1.44 / 5000, random_state=1)
    model = fit(adjacency, 2)
    assert misclustering_rate(truth, model.labels_) <= 0.038
    assert_allclose(model.block_matrix_ * 5000, [[9.6, 1.44], [1.44, 9.6]], rtol=0.12)
    assert fit(adjacency, 2, degree_corrected=True).degree_corrected_


@pytest.mark.parametrize(("p", "q"), [(0.008, 0.001), (0.001, 0.008)])
def test_uneven_degrees_need_correcting(p, q):
    adjacency, truth = make_dcsbm([1500, 1500], p, q, random_state=0)
    model = fit(adjacency)
    assert (model.n_clusters_, model.degree_corrected_) == (2, True)
    assert misclustering_rate(truth, model.labels_) < 0.04
    assert calibration_error(truth, model.membership_) <= 0.03


@pytest.mark.parametrize(
    "draw",
    [
        lambda seed: make_sbm([1000], 0.003, 0, random_state=seed)[0],
        lambda seed: make_sbm([100], 0.5, 0, random_state=seed)[0],
        lambda seed: make_sbm([100], 0.9, 0, random_state=seed)[0],
        lambda seed: power_law_graph(1000, 2.1, seed),
        lambda seed: power_law_graph(1000, 2.8, seed),
        lambda seed: with_weights(power_law_graph(1000, 4, seed), lognormal(2)),
    ],
)
def test_noise_is_one_community(draw):
    assert sum(fit(draw(seed)).n_clusters_ == 1 for seed in range(20)) >= 19


def test_mean_field_takes_over_from_messages(monkeypatch):
    adjacency, truth = make_sbm([1000] * 3, 0.01, 0.001, random_state=0)
    monkeypatch.setattr(fitting, "_MAX_MESSAGE_CELLS", 0)
    monkeypatch.delattr(PropagatedBeliefs, "__init__")
    model = fit(adjacency)
    assert misclustering_rate(truth, model.labels_) < 0.015
    assert calibration_error(truth, model.membership_) <= 0.03


@pytest.mark.parametrize("k", [2, 5])
def test_belief_propagation_is_exact_on_a_tree(k):
    edges = [(0, 1, 1), (1, 2, 2), (1, 3, 1), (3, 4, 3)]
    tree = as_graph(nx.Graph([(u, v, {"weight": w}) for u, v, w in edges]), "weight")
    observed = Observed(tree.with_weights(1.0), tree.weights.astype(np.uint8) - 1, 3)
    rng = np.random.default_rng(0)
    prior, rates = rng.dirichlet([3] * k), rng.uniform(0.1, 1, (k, k))
    rates += rates.T
    odds = rng.uniform(0.2, 2, (2, 3))
    joint = np.empty([k] * 5)
    for state in np.ndindex(joint.shape):
        factors = [
            rates[state[u], state[v]] * odds[int(state[u] == state[v]), weight - 1]
            for u, v, weight in edges
        ]
        joint[state] = prior[[*state]].prod() * math.prod(factors)

    # Without propensities there is no field, and only the tree's edges act.
    labels = np.arange(5, dtype=np.int32) % k
    beliefs = PropagatedBeliefs(observed, labels, np.zeros(5))
    parameters = Parameters(np.log(prior), rates, np.log(odds))
    for _ in range(6):
        log_likelihood, _ = beliefs.sweep(parameters, Run(rng))
    marginals = [np.einsum(joint, range(5), [u]) / joint.sum() for u in range(5)]
    assert_allclose(beliefs.marginals, marginals, rtol=1e-5)
    assert log_likelihood == pytest.approx(np.log(joint.sum()), abs=1e-5)


@pytest.mark.parametrize("degree_corrected", [False, True])
def test_merge_gains_are_the_real_changes(degree_corrected):
    karate, labels = as_graph(nx.karate_club_graph(), "weight"), np.arange(34) % 5
    observed = Weights(karate).graded(links_alone(karate))
    planted = PlantedPartition(observed, degree_corrected=degree_corrected)
    blocks = [aggregate(graph, labels) for graph in planted.graphs]
    pairs = np.array(list(itertools.combinations(range(5), 2)))
    gains = planted._merge_gains(blocks, planted._tally(labels), pairs)
    for (first, second), gain in zip(pairs, gains, strict=True):
        merged = close_gaps(np.where(labels == second, first, labels))[0]
        assert gain == pytest.approx(planted.gain(merged) - planted.gain(labels))
    assert planted.gain(0 * labels) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("n_clusters", [None, 3, 20])
def test_attributes_follow_the_labels(n_clusters):
    graph = nx.les_miserables_graph()
    model = fit(nx.barbell_graph(5, 0))
    assert model.membership_.shape == (10, 2)
    model.set_params(n_clusters=n_clusters).fit(graph)
    assert model.membership_.shape == (77, model.n_clusters_)
    assert_allclose(model.membership_.sum(axis=1), 1)
    assert_array_equal(model.membership_.argmax(axis=1), model.labels_)
    assert model.description_length_ == description_length(
        graph, model.labels_, degree_corrected=model.degree_corrected_
    )


def test_block_matrix_follows_the_labels():
    adjacency, _ = make_sbm([100, 300, 200], [0.6, 0.2, 0.4], 0.05, random_state=0)
    expected = 0.05 + np.diag([0.15, 0.35, 0.55])
    assert_allclose(fit(adjacency).block_matrix_, expected, atol=0.02)


@pytest.mark.parametrize(
    ("graph", "expected"),
    [
        (nx.karate_club_graph(), 2),
        (nx.Graph(nx.karate_club_graph().edges), 2),
        (nx.barbell_graph(4, 0), 2),
        (nx.ring_of_cliques(30, 5), 30),
        (nx.complete_graph(30), 1),
        (nx.star_graph(30), 1),
        (nx.empty_graph(3), 1),
    ],
)
def test_small_graphs(graph, expected):
    assert fit(graph).n_clusters_ == expected


def test_political_blogs():
    graph, truth = load("polblogs", largest_component=True)
    adjacency = to_adjacency(graph)
    assert misclustering_rate(truth, fit(adjacency, 2).labels_) <= 62 / 1222
    assert fit(adjacency).modularity_ > 0.25


def test_warns_at_max_iter():
    adjacency, _ = make_sbm([500, 500], 0.01, 0.002, random_state=0)
    with pytest.warns(ConvergenceWarning):
        fit(adjacency, 2, max_iter=1)


def test_description_length_by_hand():
    # The labels: 1 of 4 numbers of blocks, 3 pairs of sizes and 6 orders. The 3
    # edges fall among 3 pairs of blocks in 1 of 10 ways, and then among the nodes
    # with chances of 1/2 inside each block and 1/4 between.
    length = description_length(nx.path_graph(4), [*"aabb"], degree_corrected=False)
    assert length == pytest.approx(math.log(4 * 3 * 6 * 10 * 2 * 2 * 4))


def test_description_length_is_least_for_the_planted_blocks():
    adjacency, truth = make_sbm([100] * 4, 0.2, 0.02, random_state=0)
    rivals = [truth // 2, 2 * truth + np.arange(400) % 2, 0 * truth]
    shortest = min(description_length(adjacency, labels) for labels in rivals)
    assert description_length(adjacency, truth) < shortest


@pytest.mark.parametrize(
    ("a", "b", "regime"),
    [
        (12, 8, "undetectable"),
        (20, 5, "detectable"),
        (5, 20, "detectable"),
        (70, 10, "exact"),
    ],
)
def test_recovery_regime_matches_the_formulas(a, b, regime):
    result = recovery_regime(*make_sbm([5000] * 2, a / 1e4, b / 1e4, random_state=0))
    assert result.regime == regime
    assert result.detection == pytest.approx((a - b) ** 2 / (2 * (a + b)), rel=0.1)
    exact = (math.sqrt(a) - math.sqrt(b)) ** 2 / 2 / math.log(1e4)
    assert result.exact_recovery == pytest.approx(exact, rel=0.1)


def test_metrics_on_odd_input():
    assert recovery_regime(nx.path_graph(3), [0, 0, 0]) == ("undetectable", 0, 0)
    with pytest.raises(ValueError, match="the limit is 2000"):
        recovery_regime(nx.path_graph(3000), range(3000))
    with pytest.raises(ValueError, match="degree_corrected"):
        description_length(nx.path_graph(3), [0, 0, 0], degree_corrected="auto")
    for metric in (description_length, recovery_regime):
        with pytest.raises(ValueError, match="no nodes"):
            metric(nx.Graph(), [])
        with pytest.raises(ValueError, match="2 entries for 3 nodes"):
            metric(nx.path_graph(3), [0, 1])


def test_dense_faint_blocks_need_the_correction_for_echoes():
    right, sure = [], []
    for seed in range(3):
        adjacency, truth = make_sbm([300] * 2, 0.325, 0.275, random_state=seed)
        model = BlockModel(2, random_state=0).fit(adjacency)
        right.append(1 - misclustering_rate(truth, model.labels_))
        sure.append(model.membership_.max(axis=1).mean())
    assert np.mean(right) > 0.75
    assert np.mean(sure) == pytest.approx(np.mean(right), abs=0.05)


@pytest.mark.parametrize("n_hubs", [1, 5])
def test_hubs_hide_no_blocks(n_hubs):
    adjacency, truth = make_sbm([400] * 3, 0.02, 0.0015, random_state=3)
    for seed in range(n_hubs):
        adjacency = shapes.hub(adjacency, np.random.default_rng(seed), 1 - seed / 10)
    labels = BlockModel(random_state=0).fit_predict(adjacency)
    assert misclustering_rate(truth, labels[:1200]) < 0.05


@pytest.mark.parametrize("k", [2, 4])
def test_a_given_count_is_not_spent_on_whiskers(k):
    graph = read_graph(data_path("modularity/PGPgiantcompo.graph.gz"))
    reference = Leiden(n_clusters=k, random_state=0).fit(graph).modularity_
    assert BlockModel(k, random_state=0).fit(graph).modularity_ > 0.8 * reference


def test_a_weighted_triangle_is_one_community():
    triangle = np.array([[0, 5, 4], [5, 0, 3], [4, 3, 0]])
    assert BlockModel().fit(triangle).n_clusters_ == 1
