import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from sklearn.metrics import adjusted_mutual_info_score

from skcommunity import Louvain

GRAPH = nx.relabel_nodes(nx.barbell_graph(4, 0), dict(enumerate("abcdefgh")))
KNOWN = pd.DataFrame(
    {
        "team": ["x", "x", "x", "y", "y", "y", "z", None],
        "age": [1.0, 2, 3, np.nan, 10, 10, 10, 14],
        "floor": [1, 1, 1, 1, 2, 2, 2, 5],
    },
    list(GRAPH),
)
MODEL = Louvain(random_state=0).fit(GRAPH)


def test_by_hand():
    table = MODEL.summary(GRAPH, KNOWN)
    assert table.iloc[:, 6:].to_dict("list") == {
        "team_mode": ["x", "y"],
        "team_share": [0.75, 2 / 3],
        "age_mean": [2, 11],
        "floor_mode": [1, 2],
        "floor_share": [1, 0.75],
        "floor_mean": [1, 2.75],
    }
    agreement = table.attrs["agreement"]
    teams = adjusted_mutual_info_score(KNOWN["team"][:7], MODEL.labels_[:7])
    assert agreement["team"] == pytest.approx(teams)
    assert agreement["age"] == pytest.approx(1 - (14 / 5) / KNOWN["age"].var())


def test_names_and_tables_in_any_order_give_the_same():
    expected, graph = MODEL.summary(GRAPH, KNOWN), GRAPH.copy()
    for name, column in KNOWN.items():
        nx.set_node_attributes(graph, column.dropna().to_dict(), name)
    twin = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
    for source, attributes in [
        (graph, list(KNOWN)),
        (twin, list(KNOWN)),
        (GRAPH, KNOWN[::-1]),
        (GRAPH, KNOWN.reset_index(drop=True)),
        (GRAPH, pl.from_pandas(KNOWN[::-1].reset_index(names="node"))),
    ]:
        pd.testing.assert_frame_equal(MODEL.summary(source, attributes), expected)


def test_nodes_without_a_row_are_passed_over():
    table = MODEL.summary(GRAPH, KNOWN["floor"][:3])
    assert table.loc[0, ["floor_mode", "floor_share"]].tolist() == [1, 1]
    assert table.loc[1, ["floor_mode", "floor_mean"]].isna().all()


def test_errors_name_the_cause():
    with pytest.raises(ValueError, match="no node attribute 'team'"):
        MODEL.summary(GRAPH, "team")
    with pytest.raises(ValueError, match="none of the nodes"):
        MODEL.summary(GRAPH, KNOWN.rename(str.upper))
    with pytest.raises(ValueError, match="several rows for the node 'a'"):
        MODEL.summary(GRAPH, pd.concat([KNOWN, KNOWN]))
