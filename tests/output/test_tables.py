import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from skcommunity import (
    BlockModel,
    CommunityTree,
    Leiden,
    Louvain,
    from_biadjacency,
    read_graph,
)
from skcommunity._adapters import as_graph
from skcommunity._output.tables import community_table, node_table
from tests.helpers.random_graphs import every_class, random_labels, untidy_graph


@every_class
@pytest.mark.parametrize("seed", range(8))
def test_the_summary_agrees_with_networkx(cls, seed):
    graph = untidy_graph(cls, seed)
    labels, communities = random_labels(graph, seed)
    table = community_table(as_graph(graph), np.array(list(graph), object), labels)
    assert table["modularity"].sum() == pytest.approx(
        nx.community.modularity(graph, communities)
    )
    for members, row in zip(communities, table.itertuples(), strict=True):
        inside = nx.subgraph(graph, members).copy()
        boundary = nx.edge_boundary(graph, members, data="weight", default=1)
        assert row.size == len(members)
        assert row.weight_inside == inside.size("weight")
        assert row.weight_leaving == sum(weight for *_, weight in boundary)
        try:
            expected = nx.conductance(graph, members, weight="weight")
        except ZeroDivisionError:
            expected = np.nan
        assert row.conductance == pytest.approx(expected, nan_ok=True)
        inside.remove_edges_from(list(nx.selfloop_edges(inside)))
        ranked = [node for node in graph if node in members]
        ranked.sort(key=lambda node: -inside.degree(node, "weight"))
        assert row.central_nodes == ranked[:3]


def test_an_unused_number_has_no_row():
    graph = as_graph(nx.lollipop_graph(3, 2))
    table = community_table(graph, np.arange(5)[::-1], np.array([1, 1, 4, 4, 4]))
    assert table.index.tolist() == [1, 4]
    assert table["modularity"].tolist() == pytest.approx([0.2 - 0.09, 0.6 - 0.49])


@pytest.mark.parametrize("names", [[(0, 1), (0, 2)], [1, 2.5], ["007", "NA"]])
def test_nodes_stay_what_they_are(names):
    table = node_table(np.fromiter(names, object), np.array([1, 0]))
    assert repr(table["community"].to_dict()) == repr({names[0]: 1, names[1]: 0})


def test_a_read_graph_is_annotated_by_node():
    model = Louvain(random_state=0).fit(nx.Graph(["de", "ab", "bc"]))
    graph = read_graph(io.StringIO("source,target\na,b\nb,c\nd,e"))
    assert model.annotate(graph, "group") is graph
    expected = {"a": 0, "b": 0, "c": 0, "d": 1, "e": 1}
    assert graph.node_attributes["group"].to_dict() == expected
    assert dict(graph.to_networkx().nodes(data="group")) == expected
    with pytest.raises(TypeError, match=r"to_frame\(\)"):
        model.annotate(np.eye(5))


def test_each_side_of_a_two_sided_graph():
    rows = pd.DataFrame({"user": [1, 1, 2, 3], "film": [1, 2, 2, 3]})
    graph, labels = from_biadjacency(rows), np.array([0, 0, 1, 0, 1, 1])
    table = node_table(graph.nodes, labels)
    assert table.loc["user", "community"].to_dict() == {1: 0, 2: 0, 3: 1}
    assert table.loc["film", "community"].to_dict() == {1: 0, 2: 1, 3: 1}
    summary = community_table(graph, graph.nodes, labels)
    assert summary["weight_leaving"].tolist() == [2, 2]
    assert summary["conductance"].tolist() == [0.5, 0.5]
    # Barber: the share inside, less the product of the two sides' shares.
    assert summary["modularity"].tolist() == [1 / 4 - 3 / 16, 1 / 4 - 3 / 16]


def test_a_signed_graph():
    graph = nx.Graph()
    friends = [(0, 1, 3), (1, 2, 3), (3, 4, 3), (2, 3, 1)]
    graph.add_weighted_edges_from([*friends, (0, 2, -1), (0, 3, -2), (1, 4, -2)])
    model = Leiden(signed=True, random_state=0).fit(graph)
    table = model.summary(graph)
    assert model.communities_ == [{0, 1, 2}, {3, 4}]
    assert table["weight_inside"].tolist() == [5, 3]
    assert table["weight_leaving"].tolist() == [-3, -3]
    assert table["conductance"].tolist() == [1 / 7, 1 / 7]
    assert table["modularity"].sum() == pytest.approx(model.modularity_)


def test_the_probability_is_that_of_the_label():
    graph = nx.karate_club_graph()
    model = BlockModel(2, random_state=0).fit(graph)
    expected = [row[c] for row, c in zip(model.membership_, model.labels_, strict=True)]
    assert model.to_frame()["probability"].tolist() == expected
    assert "probability" not in Louvain().fit(graph).to_frame()


@pytest.mark.parametrize("cls", [Louvain, Leiden, CommunityTree])
def test_every_level_has_a_column_and_a_summary(cls):
    graph = nx.ring_of_cliques(60, 4)
    model = cls(random_state=0).fit(graph)
    frame = model.to_frame()
    assert list(frame)[1:] == [f"level_{i}" for i in range(len(model.levels_))]
    for level, labels in enumerate(model.levels_):
        assert frame[f"level_{level}"].tolist() == labels.tolist()
        inside = model.summary(graph, level=level)["weight_inside"]
        for label, nodes in frame.groupby(f"level_{level}").groups.items():
            assert inside[label] == graph.subgraph(nodes).size()
    for level in (len(model.levels_), 0.5, "top"):
        with pytest.raises(ValueError, match="level must be an integer from 0 to"):
            model.summary(graph, level=level)
