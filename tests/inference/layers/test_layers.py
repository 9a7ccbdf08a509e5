"""MultiplexModel and TemporalModel."""

import pickle
import warnings

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.base import clone

from skcommunity import Leiden, MultiplexModel, TemporalModel
from skcommunity._inference.layers import beliefs
from skcommunity.datasets import make_multiplex, make_sbm, make_temporal
from skcommunity.metrics import misclustering_rate
from tests.helpers import shapes
from tests.helpers.block_models import with_weights
from tests.helpers.layers import ami, mean_ami, planted_layers, planted_slices
from tests.helpers.real_graphs import load_layers

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("cls", [MultiplexModel, TemporalModel])


def fit(cls, graphs, n_clusters=None, **options):
    return cls(n_clusters, random_state=0, **options).fit(graphs)


def small_slices():
    return make_temporal([60] * 3, 8, 0.7, n_slices=4, random_state=0)


def test_generators_draw_what_they_are_asked():
    layers, labels = make_multiplex([500] * 4, [6, 12], [0.8, 0], random_state=0)
    for layer, degree, inside in zip(layers, (6, 12), (0.85, 0.25), strict=True):
        u, v = layer.nonzero()
        assert layer.nnz / 2000 == pytest.approx(degree, rel=0.05)
        assert (labels[u] == labels[v]).mean() == pytest.approx(inside, abs=0.02)
    slices, history = make_temporal(
        [500] * 4, 6, 0.5, switching=0.2, persistence=0.6, random_state=0
    )
    assert (np.diff(history, axis=0) != 0).mean() == pytest.approx(0.15, abs=0.01)
    assert (slices[4] * slices[5]).sum() / slices[4].sum() == pytest.approx(
        0.6, abs=0.03
    )


def test_noisy_layers_get_no_weight():
    layers, truth = planted_layers("noisy", 7)
    model = fit(MultiplexModel, dict(zip("abc", layers, strict=True)))
    assert_allclose(model.layer_weights_[["a", "b", "c"]], [0.7, 0, 0], atol=0.04)
    assert ami(truth, model.labels_) > 0.8
    assert ami(truth, Leiden(random_state=0).fit_predict(sum(layers))) < 0.2


@pytest.mark.parametrize(
    ("kind", "least"), [("faint", 0.84), ("fast", 0.72), ("sticky", 0.86)]
)
def test_slices_borrow_from_their_neighbours(kind, least):
    slices, truth = planted_slices(kind, 7)
    assert mean_ami(truth, fit(TemporalModel, slices).labels_, slices) > least


def test_events_are_found_when_they_happen():
    slices, _ = planted_slices("events", 7)
    events = fit(TemporalModel, slices).events_
    assert events[["step", "event"]].to_numpy().tolist() == [
        [5, "merge"],
        [9, "split"],
        [11, "birth"],
    ]


@pytest.mark.parametrize("name", ["highschool", "workplace"])
def test_lasting_labels_are_as_good_as_those_of_the_sum(name):
    slices, truth = load_layers(f"time/{name}")
    summed = Leiden(random_state=0).fit_predict(sum(slices))
    found = fit(TemporalModel, slices).labels_
    assert mean_ami(truth, found, slices) > mean_ami(truth, summed, slices) - 0.03


@both
@pytest.mark.parametrize("persistence", [0, 0.2, 0.8])
def test_noise_is_one_community_even_if_links_last(cls, persistence):
    slices, _ = make_temporal(
        [600], 6, 0, n_slices=6, persistence=persistence, random_state=1
    )
    assert fit(cls, slices).n_clusters_ == 1


@both
def test_weights_can_carry_the_communities(cls):
    layers, truth = make_multiplex([150] * 2, 14, [0.15] * 3, random_state=0)

    def heavier_inside(rng, u, v):
        return rng.lognormal(2.0 * (truth[u] == truth[v]), 0.7)

    layers = [with_weights(layer, heavier_inside) for layer in layers]
    scores = [
        mean_ami(truth, fit(cls, layers, 2, weight=weight).labels_, layers)
        for weight in ("weight", None)
    ]
    assert scores[0] > max(0.9, scores[1] + 0.2)


@both
@pytest.mark.parametrize("change", shapes.CHANGES)
@pytest.mark.parametrize("k", [None, 3])
def test_a_change_of_shape_leaves_the_answer(cls, change, k):
    layers, truth = make_multiplex([150] * 3, 8, [0.85] * 3, random_state=2)
    changed = [change(layer, np.random.default_rng(0)) for layer in layers]
    labels = np.atleast_2d(fit(cls, changed, k).labels_)[0, : len(truth)]
    assert misclustering_rate(truth[labels >= 0], labels[labels >= 0]) < 0.05


@both
def test_any_graphs_get_an_answer(cls):
    warnings.simplefilter("ignore", UserWarning)
    rng = np.random.default_rng(0)
    for _ in range(40):
        first = shapes.anything(rng)
        order = rng.permutation(first.shape[0])
        graphs = [first, first[order][:, order], first][: rng.integers(1, 4)]
        k = [None, 2][rng.integers(2)]
        try:
            model = fit(cls, graphs, k)
        except ValueError as error:
            assert "no node in common" in str(error)  # noqa: PT017
        else:
            assert model.labels_.shape[-1] == first.shape[0]
            assert len(model.summary(graphs)) >= (first.nnz > 0)


@both
def test_container_threads_and_unit_do_not_matter(cls):
    slices = [
        with_weights(g, lambda rng, u, v: rng.integers(1, 4, len(u)) * 1.0)
        for g in small_slices()[0]
    ]
    before = [graph.copy() for graph in slices]
    model = fit(cls, slices)
    for graphs, options in [
        (list(map(nx.from_scipy_sparse_array, slices)), {}),
        (np.array([graph.toarray() for graph in slices]), {}),
        ([graph * 2.0**-40 for graph in slices], {}),
        (slices, {"n_jobs": 2}),
    ]:
        assert_array_equal(fit(cls, graphs, **options).labels_, model.labels_)
    assert_array_equal(clone(model).fit_predict(slices), model.labels_)
    assert pickle.loads(pickle.dumps(model)).to_frame().equals(model.to_frame())
    assert all((a != b).nnz == 0 for a, b in zip(slices, before, strict=True))


@both
def test_a_leaner_fit_takes_over_when_messages_are_too_large(cls, monkeypatch):
    slices, truth = make_temporal(
        [100] * 4, 8, 0.7, n_slices=4, switching=0, random_state=0
    )
    monkeypatch.setattr(beliefs, "_MESSAGE_BYTES", 0)
    assert mean_ami(truth, fit(cls, slices).labels_, slices) > 0.95


def test_nodes_come_and_go_and_a_slice_may_be_empty():
    early = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(7))
    late = nx.relabel_nodes(early, {0: "new"})
    model = fit(TemporalModel, {"May": early, "June": nx.Graph(), "July": late})
    frame = model.to_frame()
    assert frame.loc[[0, 1, 8, "new"]].to_numpy().tolist() == [
        [0, -1, -1],
        [0, -1, 0],
        [1, -1, 1],
        [-1, -1, 0],
    ]
    sizes = model.summary([early, nx.Graph(), late])["size"]
    assert sizes.to_dict() == {
        ("May", 0): 8,
        ("May", 1): 7,
        ("July", 0): 8,
        ("July", 1): 7,
    }


def test_layers_may_have_different_nodes():
    layers, truth = make_multiplex([100] * 3, 12, [0.8] * 2, random_state=0)
    graphs = list(map(nx.from_scipy_sparse_array, layers))
    model = fit(
        MultiplexModel,
        [graphs[0].subgraph(range(200)), graphs[1].subgraph(range(100, 300))],
    )
    assert misclustering_rate(truth[model.nodes_.astype(int)], model.labels_) < 0.03


@both
def test_bad_input_names_its_cause(cls):
    graph = make_sbm([20], 0.3, 0, random_state=0)[0]
    with pytest.raises(ValueError, match="There are no"):
        fit(cls, [])
    for single in graph, nx.path_graph(3), graph.toarray():
        with pytest.raises(TypeError, match=r"single .*from_edges"):
            fit(cls, single)
    with pytest.raises(ValueError, match="no node in common"):
        fit(cls, [nx.path_graph("abc"), nx.path_graph(3)])
    with pytest.raises(ValueError, match=r"In \w+ 'b'.*nan"):
        fit(cls, {"a": graph, "b": sparse.csr_array(graph * np.nan)})
    with pytest.raises(ValueError, match="n_clusters=30 exceeds"):
        fit(cls, [graph], 30)
    with pytest.raises(ValueError, match="max_iter"):
        fit(cls, [graph], max_iter=0)
