"""A table means the same as a frame, as a file, and as pandas loads that file."""

import io

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_iris

from skcommunity._adapters import as_graph
from tests.helpers.reading import edges_of, links_in, outcome, read, saved, triangles

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CONTAINERS = {
    "frame": lambda frame: frame,
    "csv": lambda frame: read(frame.to_csv()),
    "read_csv": lambda frame: pd.read_csv(io.StringIO(frame.to_csv())),
    "parquet": lambda frame: read(frame.rename(columns=str).to_parquet()),
    "excel": lambda frame: read(saved(frame.to_excel, merge_cells=False)),
}
in_every_container = pytest.mark.parametrize(
    "load", CONTAINERS.values(), ids=CONTAINERS
)


def square(edges):
    return nx.to_pandas_adjacency(nx.from_pandas_edgelist(edges, "a", "b", "weight"))


LAYOUTS = {
    "as it is": lambda e: e,
    "unnamed": lambda e: e.set_axis([0, 1, 2], axis=1),
    "shuffled": lambda e: e.sample(frac=1, random_state=0),
    "weights first": lambda e: e[["weight", "a", "b"]],
    "typed, beside dates": lambda e: e.rename(columns={"weight": "weight:int"}).assign(
        on="01.02.2024"
    ),
    "value": lambda e: e.rename(columns={"weight": "Value"}),
    "usual names last": lambda e: e.set_axis(["to", "from", "weight"], axis=1).iloc[
        :, ::-1
    ],
    "index reset twice": lambda e: e.reset_index().reset_index(),
    "saved before": lambda e: pd.read_csv(io.StringIO(e.to_csv())),
    "saved by R": lambda e: e.set_axis(e.index + 1).rename_axis("X").reset_index(),
    "ids of edges": lambda e: (
        e.set_axis(7 * e.index + 100).rename_axis("Interaction ID").reset_index()
    ),
    "ends in the index": lambda e: e.set_index(["a", "b"]),
    "source in the index": lambda e: e.set_index("a"),
    "triples": lambda e: e.assign(relation="binds")[["a", "relation", "b", "weight"]],
    "matrix": square,
    "matrix in another order": lambda e: square(e).iloc[:, ::-1],
    "matrix with a named index": lambda e: square(e).rename_axis("name"),
    "matrix with R's column names": lambda e: square(e).add_prefix("X"),
}


@in_every_container
@pytest.mark.parametrize("nodes", ["abcdef", range(11, 17)], ids=["words", "numbers"])
@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_are_read_without_a_word(layout, nodes, load):
    edges = triangles("a", "b", "weight", nodes=[f"{node}0" for node in nodes])
    edges = edges.astype(int) if nodes[0] == 11 else edges
    assert edges_of(load(layout(edges))) == links_in(edges)


@in_every_container
@pytest.mark.parametrize("axis", [0, 1])
def test_a_matrix_goes_by_the_one_axis_that_has_names(axis, load):
    edges = triangles("a", "b", "weight")
    assert edges_of(load(square(edges).set_axis(range(6), axis=axis))) == links_in(
        edges
    )


RNG = np.random.default_rng(0)
PEOPLE = [f"p{i}" for i in range(40)]
EDGES = triangles("source", "target")
SUSPECTS = {
    "'count' holds numbers": EDGES.assign(count=3),
    r"edges \(1\) have no weight": EDGES.assign(weight=[np.nan, *range(1, 7)]),
    "'A' and 'a' look alike": EDGES.replace({"f": "A"}),
    "'a;b' .* list of others": EDGES.replace({"f": "a;b"}),
    "weight='combined_score'.* 'coexpression', 'fusion'": EDGES.assign(
        fusion=0, coexpression=0.1, combined_score=0.7
    ),
    "no value of 'name' appears twice": pd.DataFrame(
        {"name": PEOPLE, "group": RNG.integers(3, size=40)}
    ),
    "no value in common": pd.DataFrame(
        RNG.integers(30, size=(40, 3)) + np.array([20, 160, 50]),
        columns=["age", "height", "weight"],
    ),
    "share few values": pd.DataFrame(RNG.integers(999, size=(40, 2)), columns=[*"xy"]),
}


@in_every_container
@pytest.mark.parametrize("message", SUSPECTS)
def test_doubts_are_warned_of(message, load):
    with pytest.warns(UserWarning, match=message):
        as_graph(load(SUSPECTS[message]))


IMPLAUSIBLE = {
    "features": (load_iris(as_frame=True).data[::5], "features"),
    "people by events": (
        pd.DataFrame(RNG.integers(2, size=(40, 3)), PEOPLE, ["May", "June", "July"]),
        "from_biadjacency|bipartite=True",
    ),
    "few values": (
        pd.DataFrame({"name": PEOPLE, "sex": ["f", "m"] * 20, "age": range(20, 60)}),
        "'sex' has only a few values",
    ),
    "fractions": (
        triangles("p", "who", "whom").assign(
            p=np.arange(7) / 7, whom=list("bccdeff"), who=list("abacded")
        ),
        "'p' holds fractions",
    ),
    "times": (
        triangles("who", "whom").assign(year=1999)[["year", "who", "whom"]],
        "'year' holds times",
    ),
    "Cytoscape": (
        pd.DataFrame({"SUID": [7, 8], "shared name": ["a (pp) b", "b (pp) c"]}),
        "Cytoscape's edge table",
    ),
}


@in_every_container
@pytest.mark.parametrize("name", IMPLAUSIBLE)
def test_implausible_graphs_are_refused(name, load):
    frame, message = IMPLAUSIBLE[name]
    with pytest.raises(ValueError, match=message):
        as_graph(load(frame))


def test_a_crosstab_of_other_nodes_is_no_adjacency_matrix():
    path = nx.to_pandas_edgelist(nx.path_graph(6))
    for load in CONTAINERS.values():
        assert outcome(lambda: as_graph(load(pd.crosstab(path.source, path.target))))[1]  # noqa: B023


def test_three_unnamed_rows_of_words_are_edges():
    frame = pd.DataFrame([["a", "b", 1], ["b", "c", 2], ["c", "a", 3]])
    assert edges_of(frame) == links_in(frame)


@pytest.mark.parametrize("columns", [[0, 1, 2], ["V1", "V2", "V3"]])
def test_the_sources_of_a_ring_are_no_row_numbers(columns):
    ring = pd.DataFrame([(i, (i + 1) % 6, 1) for i in range(6)], columns=columns)
    assert outcome(lambda: ring)[0] == links_in(ring)


def test_times_stay_times():
    days = pd.date_range("2024-01-01", periods=3)
    matrix = pd.DataFrame(1 - np.eye(3), days, days)
    assert as_graph(matrix).nodes.tolist() == days.tolist()


def test_a_missing_weight_is_one_in_every_container():
    graph = nx.Graph([(0, 1, {"weight": 5}), (1, 2)])
    expected = {("0", "1"): 5, ("1", "2"): 1}
    assert edges_of(graph) == expected
    table = nx.to_pandas_edgelist(graph)
    unset = igraph.Graph([(0, 1), (1, 2)], edge_attrs={"weight": [5, np.nan]})
    for gappy in table, table.convert_dtypes(), unset:
        with pytest.warns(UserWarning, match="weigh 1.* fill the gaps"):
            assert edges_of(gappy) == expected
    assert edges_of(table.fillna(1)) == expected


@pytest.mark.parametrize("weight", ["weight", "cost", True])
@pytest.mark.parametrize("convert", [nx.Graph, igraph.Graph.from_networkx])
def test_a_weight_that_no_edge_has_lists_those_that_exist(convert, weight):
    graph = convert(nx.Graph([(0, 1, {"Weight": 5, "km": 2})]))
    with pytest.warns(UserWarning, match="'km'.* weight='Weight'") as caught:
        assert edges_of(graph, weight=weight) == {("0", "1"): 1}
    assert caught[0].filename.endswith("reading.py")  # The caller, not the library.
    assert edges_of(graph, weight="Weight") == {("0", "1"): 5}


@pytest.mark.parametrize("weight", ["cost", True])
def test_a_weight_that_no_column_has(weight):
    with pytest.warns(UserWarning, match="edges have 'km'"):
        assert edges_of(EDGES.assign(km=2), weight=weight) == links_in(EDGES)


@in_every_container
@pytest.mark.parametrize("n_rows", [8, 19, 20, 60])
def test_a_few_clubs_are_nodes_at_any_length(n_rows, load):
    rows = [(f"u{i // 2}", f"club{i % 3}", f"role{i % 4}") for i in range(n_rows)]
    table = pd.DataFrame(rows, columns=["user", "club", "role"])
    assert outcome(lambda: load(table))[0] == links_in(table[["user", "club"]])


@in_every_container
@pytest.mark.parametrize("name", ["parent", "Manager ID"])
def test_an_id_beside_the_id_of_another_row_is_an_end(name, load):
    table = pd.DataFrame(
        {"id": range(2, 8), name: [1, 1, 2, 2, 3, 3], "calls": range(9, 3, -1)}
    )
    found, said = outcome(lambda: load(table))
    assert found == links_in(table[["id", name]])
    assert "weight='calls'" in said[0]


@in_every_container
def test_an_id_beside_a_parent_and_a_child_is_not(load):
    table = triangles("parent", "child")
    assert edges_of(load(table.rename_axis("id").reset_index())) == links_in(table)


@pytest.mark.parametrize("size", [290_000_000, 310_000_000, 2_100_000_000, 10**14])
def test_an_unnamed_third_column_is_judged_alike_at_any_size(size):
    log = triangles(0, 1, 2)
    log[2] += size
    weights = log.iloc[::-1].reset_index(drop=True)

    def as_file(table):
        return read(table.to_csv(header=False, index=False))

    for load in lambda: weights, lambda: as_file(weights):
        found, [said] = outcome(load)
        assert found == links_in(weights)
        assert "may be times" in said
    with pytest.warns(UserWarning, match="not taken as the weights"):
        assert edges_of(log) == links_in(log[[0, 1]])
    with pytest.raises(ValueError, match="may be times"):
        as_file(log)


@pytest.mark.parametrize("leading", [{"slice": [0, 0, 1, 1]}, {"layer": list("aabb")}])
def test_u_and_v_are_the_ends_after_another_column(leading):
    table = pd.DataFrame(leading | {"u": [0, 1, 2, 3], "v": [1, 2, 3, 0]})
    assert as_graph(table, None).degrees.tolist() == [2] * 4


def test_u_and_v_may_be_measurements():
    table = pd.DataFrame({"a": ["p", "q"], "b": ["q", "r"], "u": [1, 2], "v": [2, 1]})
    assert as_graph(table, None).nodes.tolist() == ["p", "q", "r"]
