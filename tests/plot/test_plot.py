import io
import sys
from xml.etree import ElementTree

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist, pdist

from skcommunity import PACE, BlockModel, Louvain, datasets, plot

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def ax():
    """Axes that must still render when the test is done."""
    ax = Figure().subplots()
    yield ax
    ax.figure.savefig(io.BytesIO(), dpi=20)


def image(ax):
    return np.asarray(ax.images[0].get_array())


def dots(ax):
    nodes = ax.collections[1]
    return np.asarray(nodes.get_offsets()), nodes.get_facecolors()


@pytest.mark.parametrize("sizes", [[30, 20, 10], [900, 600, 300]])
def test_communities_lie_apart_in_colours_of_their_own(sizes, ax):
    graph, labels = datasets.make_sbm(
        sizes, 9 / sizes[2], 0.05 / sizes[2], random_state=0
    )
    assert plot.communities(graph, labels, ax=ax) is ax
    points, colours = dots(ax)
    _, kinds, counts = np.unique(
        colours, axis=0, return_inverse=True, return_counts=True
    )
    kinds = kinds.ravel()  # numpy 2.0.0 gives a column.
    assert sorted(counts) == sorted(sizes)
    centres = [points[kinds == kind].mean(axis=0) for kind in range(3)]
    assert np.mean(cdist(points, centres).argmin(axis=1) == kinds) > 0.95
    assert pdist(points).min() > 0.5


def test_given_positions_and_a_model_fitted_in_another_order(ax):
    graph = nx.barbell_graph(5, 0)
    shuffled = nx.empty_graph([0, 9, 1, 8, 2, 7, 3, 6, 4, 5])
    shuffled.add_edges_from(graph.edges)
    pos = {node: (node, node % 3) for node in graph}
    plot.communities(graph, Louvain(random_state=0).fit(shuffled), pos=pos, ax=ax)
    points, colours = dots(ax)
    assert len({(x < 5, *c) for x, c in zip(points[:, 0], colours, strict=True)}) == 2


AWKWARD = {
    "one node": nx.empty_graph(1),
    "no edges": nx.empty_graph(50),
    "loops and arcs": nx.DiGraph([(0, 0), (0, 1), (2, 1), (3, 3)]),
    "pieces": nx.disjoint_union_all([nx.path_graph(n) for n in (9, 3, 2, 2, 1)]),
    "formulas": nx.path_graph([r"$\nonsense{$", "_hidden", (1, 2), "a\nb" * 30]),
}


@pytest.mark.parametrize("draw", [plot.communities, plot.adjacency, plot.block_matrix])
@pytest.mark.parametrize("graph", AWKWARD.values(), ids=AWKWARD)
def test_awkward_graphs_render(graph, draw, ax):
    draw(graph, {node: node for node in graph}, ax=ax)
    assert np.isfinite(image(ax) if ax.images else dots(ax)[0]).all()


def test_the_legend_uses_the_given_labels(ax):
    plot.communities(nx.path_graph(3), ["_a", "b", "b"], ax=ax)
    assert [text.get_text() for text in ax.get_legend().texts] == [
        "b: 2 nodes",
        "_a: 1 node",
    ]


def test_a_large_graph_is_sampled_and_says_so(ax):
    graph, labels = datasets.make_sbm([20_000] * 2, 1e-4, 1e-5, random_state=0)
    plot.communities(graph, labels, ax=ax)
    assert len(dots(ax)[0]) == 30_000
    assert "30,000 of 40,000 nodes" in ax.texts[0].get_text()


def test_adjacency_orders_by_community_then_degree(ax):
    graph = nx.DiGraph(
        [("x", "a", {"weight": 2}), ("a", "b"), ("c", "b", {"weight": 5})]
    )
    plot.adjacency(graph, [{"x"}, {"a", "b", "c"}], ax=ax)
    assert [tick.get_text() for tick in ax.get_yticklabels()] == list("bcax")
    np.testing.assert_array_equal(image(ax), nx.to_numpy_array(graph, list("bcax")))


def test_bins_and_blocks_show_the_planted_densities(ax):
    graph, labels = datasets.make_sbm([600, 300], 0.2, 0.02, random_state=0)
    cells = image(plot.adjacency(graph, labels, bins=3, ax=ax))
    np.testing.assert_allclose(cells[2], [0.02, 0.02, 0.2], rtol=0.15)
    assert cells.mean() == pytest.approx(graph.mean())
    blocks = image(plot.block_matrix(graph, labels, ax=Figure().subplots()))
    np.testing.assert_allclose(blocks, [[0.2, 0.02], [0.02, 0.2]], rtol=0.05)


def test_fitted_matrices(ax):
    graph, _ = datasets.make_sbm([90, 60], 0.4, 0.02, random_state=0)
    model = BlockModel(2, random_state=0).fit(graph)
    np.testing.assert_allclose(
        image(plot.block_matrix(model, ax=ax)), model.block_matrix_
    )

    model = PACE(n_clusters=2, random_state=0).fit(graph)
    together = image(plot.comembership(model, ax=Figure().subplots()))
    assert together[:90, :90].mean() > 0.8 > 0.2 > together[:90, 90:].mean()
    some = image(plot.comembership(model, [3, 5], ax=Figure().subplots()))
    np.testing.assert_allclose(some, model.comembership([3, 5]))
    with pytest.raises(ValueError, match="999"):
        plot.comembership(model, [999])


def test_a_new_figure_by_default():
    plt.close("all")
    plt.switch_backend("agg")
    ax = plot.adjacency(nx.path_graph(2), [0, 1])
    assert ax.figure is plt.gcf()
    plt.close(ax.figure)


def test_clear_errors(monkeypatch):
    graph = nx.path_graph(3)
    with pytest.raises(ValueError, match="2 entries for 3 nodes"):
        plot.communities(graph, [0, 1])
    with pytest.raises(ValueError, match="pos leaves out the node 1"):
        plot.communities(graph, [0, 1, 1], pos={0: (0, 0)}, ax=Figure().subplots())
    with pytest.raises(ValueError, match="not fitted"):
        plot.adjacency(graph, Louvain())
    with pytest.raises(TypeError, match="PACE"):
        plot.comembership(Louvain())
    with pytest.raises(TypeError, match="labels"):
        plot.block_matrix(graph)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        plot.communities(graph, [0, 1, 1])


def test_control_characters_leave_an_svg_file_readable():
    graph = nx.Graph([("a\x1b[31m", "b\0"), ("b\0", "c")])
    labels = ["red\x07", "red\x07", "blue"]
    figure = Figure()
    left, right = figure.subplots(1, 2)
    plot.communities(graph, labels, ax=left)
    plot.adjacency(graph, labels, ax=right)
    figure.savefig(content := io.BytesIO(), format="svg")
    assert ElementTree.fromstring(content.getvalue()).tag.endswith("svg")
    assert "a\N{REPLACEMENT CHARACTER}[31m" in [text.get_text() for text in left.texts]
