"""What PACE and GALE have in common."""

import copyreg
import itertools

import igraph
import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse
from sklearn.base import clone
from sklearn.cluster import AgglomerativeClustering, KMeans, SpectralClustering
from sklearn.exceptions import FitFailedWarning
from sklearn.manifold import SpectralEmbedding
from sklearn.pipeline import make_pipeline
from sklearn.utils import check_random_state

from skcommunity import (
    GALE,
    PACE,
    SDP,
    FunctionClusterer,
    IsingSwap,
    Leiden,
    Spectral,
    to_adjacency,
)
from skcommunity._divide.bases import clusters_asked_of
from skcommunity.metrics import misclustering_rate
from skcommunity.sampling import Hops
from tests.helpers.divided import Coin, median_error, names_in, planted, scripted
from tests.helpers.real_graphs import load

both = pytest.mark.parametrize("cls", [PACE, GALE])

EASY, TRUTH = planted([70, 60, 50], 40, 0.03)


class Unclonable:
    """Converts its arguments, hides its seed and takes only ``csr_matrix``."""

    def __init__(self, name="three", random_state=None):
        self.name = name.upper()
        self.random_state = check_random_state(random_state)

    def get_params(self, deep=True):
        return {"name": self.name}

    def fit(self, matrix):
        assert type(matrix) is sparse.csr_matrix
        seed = self.random_state.randint(1000)
        self.labels_ = Spectral(3, random_state=seed).fit_predict(matrix)


class UnclonableCoin(Coin):
    def __init__(self, random_state=None):
        self.n_clusters = 2
        self.random_state = np.random.RandomState(0)


@pytest.mark.parametrize(
    ("model", "limit"),
    [
        (PACE(sampler=Hops(2, roots="high_degree"), n_subgraphs=10), 0.0679),
        (PACE(subgraph_size=300, n_subgraphs=50), 0.1334),
        (GALE(subgraph_size=300, n_subgraphs=50), 0.1162),
    ],
)
@pytest.mark.parametrize("refine", [False, True])
def test_political_blogs(model, limit, refine):
    graph, truth = load("polblogs", largest_component=True)
    model = clone(model).set_params(base=Spectral(2), refine=refine)
    assert median_error(model, to_adjacency(graph), truth, 3) <= (
        0.055 if refine else limit
    )


@pytest.mark.parametrize(
    ("cls", "base", "limit"),
    [(PACE, Spectral(4), 0.002), (GALE, Spectral(4), 0.012), (GALE, SDP(4), 0.012)],
)
def test_four_blocks(cls, base, limit):
    count = 30 if isinstance(base, SDP) else 100
    model = cls(base, subgraph_size=500, n_subgraphs=count)
    assert median_error(model, *planted([1250] * 4, 128, 0.1)) <= limit


@both
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sizes", [[50, 50], [2500, 2500], [200] * 5])
def test_defaults(cls, sizes):
    adjacency, truth = planted(sizes, 25, 0.05)
    model = cls()
    assert median_error(model, adjacency, truth) <= 0.01
    assert model.base_.n_clusters == len(sizes)
    assert model.subgraph_size_ < sum(sizes)
    assert model.coverage_ > 0.99


@both
@pytest.mark.parametrize("name", ["cora", "polblogs"])
def test_leiden_keeps_its_modularity(cls, name):
    adjacency = to_adjacency(load(name)[0])
    whole = Leiden(random_state=0).fit(adjacency).modularity_
    for refine, share in (False, 0.88), (True, 0.97):
        model = cls(Leiden(), refine=refine, random_state=0).fit(adjacency)
        assert model.modularity_ >= share * whole


@both
def test_refining_follows_the_objective_of_the_base(cls):
    # Refined under the block model, these communities fall to about 0.40.
    graph = nx.Graph(nx.karate_club_graph().edges)
    assert cls(Leiden(), refine=True, random_state=0).fit(graph).modularity_ > 0.415


@both
def test_karate_club(cls):
    graph = nx.karate_club_graph()
    clubs = [club for _, club in graph.nodes(data="club")]
    assert median_error(cls(), graph, clubs, 3) <= 2 / 34


@both
@pytest.mark.parametrize(
    "base",
    [
        Leiden(),
        SpectralClustering(3, affinity="precomputed"),
        make_pipeline(SpectralEmbedding(2, affinity="precomputed"), KMeans(3)),
        AgglomerativeClustering(3),
        Unclonable(),
        FunctionClusterer(nx.community.louvain_communities),
        FunctionClusterer(igraph.Graph.community_multilevel, input="igraph"),
    ],
    ids=lambda base: type(base).__name__,
)
def test_kinds_of_base(cls, base):
    model = cls(base, subgraph_size=100, n_subgraphs=9, random_state=0).fit(EASY)
    assert model.n_clusters_ == 3
    assert misclustering_rate(TRUTH, model.labels_) <= 0.02
    assert not hasattr(base, "labels_")


@pytest.mark.parametrize(
    ("base", "count"),
    [(IsingSwap(sizes=[1, 2, 3]), 3), (make_pipeline(KMeans(5)), 5), (Leiden(), None)],
)
def test_the_number_of_clusters_of_a_base(base, count):
    assert clusters_asked_of(base) == count


def test_the_stand_in_does_not_survive_clone():
    with pytest.raises(RuntimeError, match="Cannot clone"):
        clone(Unclonable())


@pytest.mark.parametrize(
    "base", [Coin(random_state=3), make_pipeline(Coin()), UnclonableCoin()]
)
def test_each_subgraph_gets_a_seed_from_ours(base):
    first, again, other = (
        PACE(base, subgraph_size=180, n_subgraphs=4, random_state=seed)
        .fit(EASY)
        .comembership()
        for seed in (0, 0, 1)
    )
    assert_array_equal(first, again)
    assert (first != other).any()
    # Equal seeds would make the four equal subgraphs unanimous.
    assert (first == 0.5).any()


@both
def test_nested_parameters(cls):
    model = cls(Spectral(), sampler=Hops(1), n_subgraphs=4, random_state=0)
    model.set_params(base__n_clusters=3, sampler__n_hops=3)
    assert misclustering_rate(TRUTH, clone(model).fit_predict(EASY)) == 0


@both
@pytest.mark.parametrize("sampler", ["hops", "ego", "onion"])
def test_named_samplers(cls, sampler):
    model = cls(n_clusters=2, sampler=sampler)
    assert median_error(model, *planted([40, 40], 40, 0.25)) <= 0.02


@both
def test_nodes_without_votes_follow_their_neighbours(cls):
    graph = nx.disjoint_union(nx.complete_graph(5), nx.complete_graph(4))
    graph.add_weighted_edges_from([(9, 0, 1), (9, 1, 1), (9, 8, 3), (10, 9, 1)])
    graph.add_node(11)
    ballot = {node: int(node > 4) for node in range(9)} | {9: -1}
    model = cls(**scripted(ballot)).fit(graph)
    assert model.communities_ == [{5, 6, 7, 8, 9, 10, 11}, {0, 1, 2, 3, 4}]
    assert model.coverage_ == 9 / 12


def test_the_base_sees_no_fragments_and_no_small_subgraphs():
    graph = nx.disjoint_union_all(map(nx.path_graph, [30, 10, 2, 1]))
    seen = []

    def record(subgraph):
        seen.append(names_in(subgraph))
        return [set(subgraph)]

    PACE(
        FunctionClusterer(record),
        sampler=lambda *_: [range(43), range(5), {5, 4, 3, 2, 1, 0}, []],
        n_subgraphs=4,
        min_subgraph_size=6,
    ).fit(graph)
    assert seen == [list(range(40)), list(range(6))]


@both
def test_some_failures_give_one_warning(cls):
    calls = itertools.count()

    def flaky(matrix):
        if (call := next(calls)) % 4 == 1:
            raise ArithmeticError(f"call {call}")
        return Spectral(3, random_state=0).fit_predict(matrix)

    model = cls(FunctionClusterer(flaky, input="sparse"), n_subgraphs=12)
    with pytest.warns(
        FitFailedWarning, match="3 of 12.*ArithmeticError: call 1"
    ) as log:
        assert median_error(model, EASY, TRUTH) == 0
    assert len(log) == 1


class UnpicklableError(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def test_failure_on_all_subgraphs_raises_the_cause(monkeypatch):
    # Importing Dask teaches pickle every exception that exists by then.
    monkeypatch.delitem(copyreg.dispatch_table, UnpicklableError, raising=False)
    with pytest.raises(ValueError, match="'matrix' parameter of Spectral") as caught:
        GALE(Spectral(matrix="none")).fit(EASY)
    assert "failed on all 9 subgraphs" in caught.value.__notes__[0]

    def fail(graph):
        raise UnpicklableError("this", "that")

    with pytest.raises(RuntimeError, match="UnpicklableError: this and that"):
        GALE(FunctionClusterer(fail)).fit(EASY)


@both
@pytest.mark.parametrize("parameters", [{"tau": 100}, {"min_subgraph_size": 1000}])
def test_low_coverage_warns(cls, parameters):
    with pytest.warns(UserWarning, match="settled only 0%"):
        assert cls(n_clusters=3, **parameters).fit(EASY).n_clusters_ == 3


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"base": nx.community.louvain_communities}, "FunctionClusterer"),
        ({"base": Spectral}, "an instance"),
        ({"sampler": lambda *_: [[0, 180]]}, "index 180 lies outside"),
        ({"sampler": lambda *_: [[0.5]]}, "must be integers"),
        ({"sampler": lambda *_: [0, 1]}, "for each subgraph"),
        ({"sampler": lambda *_: []}, "no subgraphs"),
    ],
)
def test_bad_bases_and_samplers(parameters, message):
    with pytest.raises(ValueError, match=message):
        PACE(**parameters).fit(EASY)
