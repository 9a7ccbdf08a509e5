"""Values by node, from the columns and tables of any library and from AnnData."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from matplotlib.figure import Figure

from skcommunity import IsingSwap, Leiden, plot
from skcommunity._adapters.labels import as_labels
from skcommunity.metrics import misclustering_rate, modularity
from tests.helpers.reading import in_every_library

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

GRAPH = nx.Graph(["ab", "bc", "ca", "cd", "de", "ef", "fd"])
NODES = np.array(list(GRAPH), object)
SIDES = list("xxxyyy")


@pytest.mark.parametrize("column", [pl.Series(SIDES), pa.chunked_array([SIDES])])
def test_a_column_without_an_index_goes_by_position(column):
    assert as_labels(column, NODES).tolist() == [0, 0, 0, 1, 1, 1]
    assert misclustering_rate(column, list("yyyxxy")) == pytest.approx(1 / 6)


@in_every_library
def test_a_table_of_nodes_and_values_goes_by_node(convert):
    rows = pd.DataFrame({"name": list("fadbec"), "team": list("yxyxyx")})
    assert modularity(GRAPH, convert(rows)) == pytest.approx(5 / 14)
    assert misclustering_rate(Leiden().fit(GRAPH), convert(rows)) == 0
    loads = convert(rows.assign(team=[1, 5, 1, 1, 1, 1]))
    assert {"a"} in IsingSwap(node_weight=loads).fit(GRAPH).communities_

    with pytest.raises(ValueError, match="several rows for the node 'a'"):
        modularity(GRAPH, convert(rows.replace({"b": "a"})))
    with pytest.raises(TypeError, match="the node and its value"):
        modularity(GRAPH, convert(rows.assign(age=3)))


@in_every_library
def test_a_table_of_positions_stays_one(convert):
    points = pd.DataFrame({"x": np.arange(6.0), "y": np.arange(6.0) ** 2})
    ax = plot.communities(GRAPH, SIDES, pos=convert(points), ax=Figure().subplots())
    drawn = np.concatenate([dots.get_offsets() for dots in ax.collections]).tolist()
    assert [5, 25] in drawn


@pytest.fixture
def adata():
    """Twelve types of cells, in sizes that rise."""
    anndata = pytest.importorskip("anndata")
    graph = nx.disjoint_union_all(nx.complete_graph(size) for size in range(4, 16))
    types = pd.Categorical([f"type {degree}" for _, degree in graph.degree])
    obs = pd.DataFrame({"type": types}, [f"AAC{i}-1" for i in graph])
    links = nx.to_scipy_sparse_array(graph, dtype="float32")
    return anndata.AnnData(obs=obs, obsp={"connectivities": links})


def test_anndata_is_fitted_and_annotated_by_its_names(adata):
    model = Leiden(random_state=0).fit(adata)
    assert model.nodes_.tolist() == adata.obs_names.tolist()
    assert model.summary(adata)["size"].tolist() == list(range(15, 3, -1))
    adata.obs["assigned"] = model.to_frame()["community"]
    turned = adata[::-1].copy()
    assert model.annotate(turned, "leiden") is turned
    column = turned.obs["leiden"]
    assert column.cat.categories.tolist() == list(map(str, range(12)))
    assert column.astype(int).equals(turned.obs["assigned"].rename("leiden"))
    assert misclustering_rate(adata.obs["type"], column) == 0
    assert (model.predict(turned) == turned.obs["assigned"]).all()


def test_its_columns_serve_as_labels(adata):
    types = adata.obs["type"]
    model = Leiden(init=types, random_state=0).fit(adata)
    assert modularity(adata, types) == pytest.approx(model.modularity_)
    pins = types.where(types.isin(["type 3", "type 4"])).map(lambda _: "same", "ignore")
    labels = Leiden(fixed=pins).fit_predict(adata)
    assert len(set(labels[:9])) == 1 < len(set(labels))
    ax = plot.communities(adata, types, ax=Figure().subplots())
    assert ax.get_legend().get_texts()[0].get_text() == "type 14: 15 nodes"


def test_the_advice_for_its_columns_beside_a_bare_matrix(adata):
    matrix, types = adata.obsp["connectivities"], adata.obs["type"]
    for use in lambda t: modularity(matrix, t), lambda t: Leiden(init=t).fit(matrix):
        with pytest.raises(ValueError, match=r"pass its to_numpy\(\)"):
            use(types)
        assert use(types.to_numpy())


@pytest.mark.filterwarnings("ignore:Observation names are not unique")
def test_anndata_that_is_not_ready(adata):
    adata.obs_names = ["same"] * len(adata)
    with pytest.raises(ValueError, match=r"adata\.obs_names_make_unique\(\)"):
        Leiden().fit(adata)
    adata.obs_names_make_unique()
    assert Leiden().fit(adata).n_clusters_ == 12
    adata.obsp["spatial"] = adata.obsp.pop("connectivities")
    with pytest.raises(ValueError, match=r"scanpy\.pp\.neighbors\(adata\).*'spatial'"):
        Leiden().fit(adata)
