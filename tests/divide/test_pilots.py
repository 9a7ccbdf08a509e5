"""The size of random subgraphs follows the evidence."""

from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score, matthews_corrcoef

from skcommunity import GALE, PACE, SDP, FunctionClusterer, Spectral
from skcommunity._divide import votes
from skcommunity._divide.pilots import agreement, weakest_agreement
from skcommunity._inference.sdp import estimator as sdp
from tests.helpers.divided import median_error, names_in, planted

both = pytest.mark.parametrize("cls", [PACE, GALE])
pytestmark = pytest.mark.filterwarnings("error:Random subgraphs")

# A mean degree of 12 would be a quarter of the nodes, far too few for the first.
FAINT, FAINT_TRUTH = planted([1000, 1000], 48, 0.55)
EASY, EASY_TRUTH = planted([1000, 1000], 48, 0.1)


@pytest.mark.parametrize("seed", range(3))
def test_agreement_is_the_adjusted_rand_index_of_the_overlap(seed):
    rng = np.random.default_rng(seed)
    first = rng.integers(4, size=60)
    second = np.where(rng.random(60) < 0.3, rng.integers(5, size=60), 3 - first)
    ballots = [
        votes.Ballot(np.arange(50), first[:50], None),
        votes.Ballot(np.arange(15, 60), second[15:], None),
    ]
    expected = adjusted_rand_score(first[15:50], second[15:50])
    assert agreement(ballots) == pytest.approx(expected)


def test_the_weakest_cluster_is_judged_unless_it_is_negligible():
    def with_a_small_cluster(size):
        first = np.repeat([2, 0, 1], [size, 500 - size, 500])
        second = first.copy()
        second[:500] = np.roll(first[:500], size // 2)
        ballots = [votes.Ballot(np.arange(1000), x, None) for x in (first, second)]
        return ballots, matthews_corrcoef(first == 2, second == 2)

    ballots, correlation = with_a_small_cluster(40)
    assert agreement(ballots) > 0.9
    assert weakest_agreement(ballots) == pytest.approx(correlation**2)
    assert weakest_agreement(with_a_small_cluster(10)[0]) > 0.9


@both
def test_subgraphs_grow_until_a_small_community_shows(cls):
    adjacency, truth = planted([1000, 1000, 1000, 150], 60, 0.1)
    assert median_error(cls(Spectral(4)), adjacency, truth) <= 0.01


@both
def test_subgraphs_grow_until_faint_communities_show(cls):
    whole = median_error(Spectral(2), FAINT, FAINT_TRUTH)
    assert whole <= 0.05
    assert median_error(cls(Spectral(2)), FAINT, FAINT_TRUTH) <= whole + 0.02


@both
def test_pilots_that_agree_cost_nothing(cls, monkeypatch):
    monkeypatch.setattr(votes, "run_base", run_base := Mock(wraps=votes.run_base))
    model = cls(Spectral(2))
    assert median_error(model, EASY, EASY_TRUTH) == 0
    assert model.subgraph_size_ < 520
    assert run_base.call_count == model.n_subgraphs_


def test_the_number_of_communities_is_counted_at_each_size():
    model = GALE()
    assert median_error(model, *planted([400] * 4, 60, 0.33)) <= 0.02
    assert model.n_clusters_ == 4


def test_pilots_that_find_one_community_show_nothing():
    def timid(matrix):
        if matrix.shape[0] < 1000:
            return np.zeros(matrix.shape[0], int)
        return Spectral(2, random_state=0).fit_predict(matrix)

    model = GALE(FunctionClusterer(timid, input="sparse"))
    assert median_error(model, EASY, EASY_TRUTH) == 0
    assert 1000 <= model.subgraph_size_ < 1500


def test_a_scout_finds_the_community_that_all_pilots_leave_out():
    def by_position(subgraph):
        limits = [1000, 1900] if len(subgraph) > 600 else [1000]
        return np.searchsorted(limits, names_in(subgraph), "right")

    model = GALE(FunctionClusterer(by_position), random_state=0).fit(EASY)
    assert np.bincount(model.labels_).tolist() == [1000, 900, 100]
    assert 600 < model.subgraph_size_ < 800


def test_a_scout_counts_again_for_the_default_base():
    adjacency, _ = planted([1500, 800, 400, 200], 40, 0.15, seed=5)
    assert GALE(subgraph_size=870, random_state=0).fit(adjacency).n_clusters_ == 2
    assert GALE(random_state=0).fit(adjacency).n_clusters_ == 3


def test_subgraphs_stop_at_the_limit_of_the_base(monkeypatch):
    monkeypatch.setattr(sdp, "MAX_NODES", 600)
    with pytest.warns(UserWarning, match="600 nodes disagree.*takes no larger"):
        assert GALE(SDP(2), random_state=0).fit(FAINT).subgraph_size_ == 600


@both
def test_a_given_size_warns_only_if_it_does_not_work(cls):
    model = cls(Spectral(2), subgraph_size=500)
    assert median_error(model, EASY, EASY_TRUTH) == 0
    with pytest.warns(UserWarning, match="500 nodes disagree.*Leave subgraph_size"):
        assert median_error(model, FAINT, FAINT_TRUTH) > 0.1


@pytest.mark.filterwarnings("ignore:The subgraphs settled")
@pytest.mark.parametrize(
    ("degree", "size", "count", "message"),
    [
        (10, 100, 30, "fall apart"),
        (100, 100, 10, "once or never"),
        (100, 30, 70, "too few to join"),
    ],
)
def test_hopeless_sizes_warn(degree, size, count, message):
    adjacency, _ = planted([500, 500], degree, 0.1)
    model = GALE(n_clusters=2, subgraph_size=size, n_subgraphs=count, n_traversals=1)
    with pytest.warns(UserWarning, match=f"{message}.*Leave subgraph_size"):
        model.fit(adjacency)


@pytest.mark.parametrize("cls", [PACE, GALE])
def test_a_count_that_reaches_its_cap_is_reported(cls):
    ring = nx.ring_of_cliques(120, 6)
    with pytest.warns(UserWarning, match="reached its cap"):
        model = cls(random_state=0).fit(ring)
    assert model.modularity_ > 0.85


def test_subgraphs_that_are_most_of_a_large_graph_are_reported():
    adjacency, _ = planted([6000] * 2, 4, 0.05)
    with pytest.warns(UserWarning, match="saves neither time nor memory"):
        GALE(n_clusters=2, random_state=0).fit(adjacency)
