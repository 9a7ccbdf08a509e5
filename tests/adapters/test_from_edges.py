"""Tables of any library give one graph, and ``from_edges`` says what columns mean."""

import pickle
from collections import Counter
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from skcommunity import Adjacency, Leiden, from_biadjacency, from_edges
from skcommunity._adapters import as_graph
from skcommunity._adapters.tables import arrow
from skcommunity._adapters.tables import table as tables
from tests.helpers.reading import (
    LIBRARIES,
    edges_of,
    in_every_library,
    links,
    links_in,
    read,
    to_arrow,
    triangles,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WEIGHTED = triangles("source", "target", "weight")


def with_views(frame):
    return to_arrow(frame, pa.string_view())


def with_categories(frame):
    table = LIBRARIES["polars"](frame)
    return table.with_columns(pl.col(pl.String).cast(pl.Categorical))


CONTAINERS = LIBRARIES | {
    "string views": with_views,
    "pandas on views": lambda f: with_views(f).to_pandas(types_mapper=pd.ArrowDtype),
    "pandas on Arrow": lambda f: f.convert_dtypes(dtype_backend="pyarrow"),
    "categories": with_categories,
    "stream": lambda frame: to_arrow(frame).to_reader(7),
    "record batch": lambda frame: to_arrow(frame).to_batches()[0],
}


def graphs_of(frame, **options):
    for convert in CONTAINERS.values():
        yield from_edges(convert(frame), **options)
    yield read(frame.to_parquet(index=False), **options)
    yield read(frame.to_csv(index=False), **options)


def arrays(graph):
    return [a.tolist() for a in (graph.nodes, *graph.csr)], graph.directed


def draw(rng):
    """Return a table with repeats and loops, and options for reading it."""
    n_nodes, n_rows = rng.integers(2, 30), rng.integers(1, 90)
    ids = [
        rng.choice(10**6, n_nodes, replace=False) * 10**10 - 7,
        np.array([f"{'né語' * rng.integers(1, 6)}{i}" for i in range(n_nodes)], object),
    ][rng.integers(2)]
    who, whom = ids[rng.integers(n_nodes, size=(2, n_rows))]
    n = rng.integers(1, 99, n_rows) / 10
    frame = pd.DataFrame({"note": "x", "whom": whom, "n": n, "who": who})
    options = {
        "source": "who",
        "target": "whom",
        "weight": [None, "n"][rng.integers(2)],
    }
    return frame, options | [{}, {"directed": True}, {"bipartite": True}][
        rng.integers(3)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_the_same_edges_give_the_same_graph(seed, monkeypatch):
    monkeypatch.setattr(arrow, "_BATCH_ROWS", 16)
    frame, options = draw(np.random.default_rng(seed))
    first, *others = graphs_of(frame, **options)
    assert all(arrays(graph) == arrays(first) for graph in others)

    expected = Counter()
    for u, v, n in zip(frame.who, frame.whom, frame.n, strict=True):
        ends = [("who", u), ("whom", v)] if "bipartite" in options else [u, v]
        ends = map(str, ends) if first.directed else sorted(map(str, ends))
        expected[tuple(ends)] += n if options["weight"] else 1
    assert links(first) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20, 35))
def test_with_sorted_nodes_any_order_of_rows_does(seed):
    frame, options = draw(np.random.default_rng(seed))
    first = from_edges(frame, sort_nodes=True, **options)
    assert links(first) == pytest.approx(links(from_edges(frame, **options)))
    assert first.nodes.tolist() == sorted(first.nodes.tolist())
    shuffled = frame.sample(frac=1, random_state=seed)
    for graph in graphs_of(shuffled, sort_nodes=True, **options):
        assert arrays(graph) == arrays(first)


def test_sorting_keeps_attributes_and_takes_mixed_ids():
    text = (
        "graph [ node [ id 2 age 20 ] node [ id 1 age 10 ] edge [ source 2 target 1 ] ]"
    )
    assert read(text, sort_nodes=True).node_attributes.age.to_dict() == {1: 10, 2: 20}
    graph = from_edges([("b", 10), (9, "a")], sort_nodes=True)
    assert graph.nodes.tolist() == [9, 10, "a", "b"]


def test_a_table_of_every_edge_both_ways_is_read_as_its_file_is():
    turned = WEIGHTED.rename(columns={"source": "target", "target": "source"})
    for graph in graphs_of(pd.concat([WEIGHTED, turned])):
        assert links(graph) == links_in(WEIGHTED)


@pytest.mark.parametrize("convert", CONTAINERS.values(), ids=CONTAINERS)
def test_fit_takes_them_all(convert):
    model = Leiden(random_state=0).fit(convert(WEIGHTED))
    assert model.nodes_.tolist() == list("abcdef")
    assert model.communities_ == [set("abc"), set("def")]
    assert_array_equal(model.predict(convert(WEIGHTED)), model.labels_)
    step = Adjacency().fit(convert(WEIGHTED))
    assert step.transform(convert(WEIGHTED)).sum() == 2 * 28


@in_every_library
def test_numbers_are_edges_or_a_matrix_as_in_pandas(convert):
    three = pd.DataFrame({"a": [5, 6, 7], "b": [6, 7, 5], "weight": [1, 2, 3]})
    assert edges_of(convert(three)) == links_in(three)
    seen = pd.DataFrame({"user": [1, 1, 2], "film": [1, 2, 3], "rating": [5, 3, 4]})
    assert arrays(from_biadjacency(convert(seen))) == arrays(from_biadjacency(seen))


@pytest.mark.parametrize("names", [None, list("abcde")])
def test_a_square_table_without_an_index_is_a_matrix(names):
    matrix = np.random.default_rng(0).random((5, 5))
    graph = as_graph(pl.DataFrame(matrix, names, orient="row"))
    assert_array_equal(graph.to_scipy().toarray(), matrix)
    assert graph.nodes.tolist() == (names or list(range(5)))


def test_awkward_text_stays_apart():
    ids = [
        "",
        "\0",
        "\0\0",
        "a",
        "\0a",
        "a\0",
        "1",
        "01",
        "x" * 8,
        "x" * 9,
        "\1" + "x" * 8,
    ]
    table = pa.table({"source": ids, "target": ids[1:] + ids[:1]})
    assert from_edges(table).nodes.tolist() == ids


def test_many_ids_agree_with_pandas():
    ends = np.random.default_rng(0).integers(50_000, size=(70_000, 2))
    frame = pd.DataFrame(ends, columns=["source", "target"]).map("user_{}".format)
    expected = from_edges(frame.astype(object))
    assert arrays(from_edges(LIBRARIES["polars"](frame))) == arrays(expected)


def test_only_the_columns_named_are_computed():
    broken = pl.col("source").cast(pl.Int64).alias("other")
    lazy = LIBRARIES["lazy polars"](WEIGHTED).with_columns(broken)
    relation = LIBRARIES["duckdb"](WEIGHTED).project("*, source::INT AS other")
    for table in lazy, relation:
        graph = from_edges(table, source="source", target="target", weight="weight")
        assert links(graph) == links_in(WEIGHTED)


def test_polars_needs_no_pyarrow(monkeypatch):
    table = LIBRARIES["lazy polars"](WEIGHTED)
    monkeypatch.setattr(tables, "_has_pyarrow", lambda: False)
    monkeypatch.setattr(tables, "arrow", None)
    assert arrays(from_edges(table))[0][0] == list("abcdef")
    assert edges_of(table) == links_in(WEIGHTED)


def test_the_types_of_sql():
    rows = duckdb.sql(
        "SELECT a, b, sum(n) AS weight, sum(price) AS paid FROM (VALUES "
        "(1, 9007199254740993, 2, 0.25), (1, 9007199254740993, 3, 1.5)) "
        "t(a, b, n, price) GROUP BY ALL"
    )
    pair = ("1", "9007199254740993")
    assert edges_of(rows) == {pair: 5}
    assert links(from_edges(rows, weight="paid")) == {pair: Decimal("1.75")}


@in_every_library
@pytest.mark.parametrize("nodes", ["abcdef", range(6)])
def test_rows_without_ends(convert, nodes):
    edges = triangles("source", "target", "weight", nodes=nodes).convert_dtypes()
    gappy = edges.reindex([9, *range(7), 10]).reset_index(drop=True)
    graph = from_edges(convert(gappy))
    assert arrays(graph) == arrays(from_edges(edges))
    assert graph.notes == ["rows without a source and a target (2) were passed over"]
    with pytest.warns(UserWarning, match="passed over"):
        as_graph(convert(gappy))
    gappy.loc[3, "target"] = None
    with pytest.raises(ValueError, match="row 3 lacks"):
        from_edges(convert(gappy))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (WEIGHTED.to_numpy().tolist(), {}),
        (WEIGHTED.to_dict("list"), {}),
        (WEIGHTED.to_dict("records"), {}),
        (WEIGHTED.set_index("source"), {"source": "source", "target": 0}),
        (WEIGHTED.iloc[:, ::-1], {"source": 2, "target": "TARGET", "weight": 0}),
        (
            WEIGHTED.set_index(["source", "target"]).rename_axis([None, None]),
            {"source": "level_0", "target": "level_1"},
        ),
    ],
)
def test_other_forms_of_table(table, options):
    graph = pickle.loads(pickle.dumps(from_edges(table, **options)))
    assert links(graph) == links_in(WEIGHTED)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"source": "source"}, "together"),
        ({"source": "from", "target": 1}, r"no column 'from'.*'source', 'target'"),
        ({"source": 0, "target": 0}, "different columns"),
        ({"weight": 3}, "no column 3"),
        ({"weight": ["weight"]}, "'weight' parameter"),
        ({"directed": "yes"}, "'directed' parameter"),
        ({"layer": "weight", "time": "weight"}, "layer and time"),
        ({"every": 2}, "every needs time"),
        ({"time": "weight", "every": 0}, "'every' parameter"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        from_edges(WEIGHTED, **options)


def test_bad_tables():
    with pytest.raises(TypeError, match="read_graph"):
        from_edges("edges.csv")
    with pytest.raises(ValueError, match="looks like a matrix"):
        from_edges(pd.DataFrame(1 - np.eye(4), list("abcd"), list("abcd")))
    with pytest.raises(ValueError, match=r"edge \('a', 'b'\) has the weight 'high'"):
        from_edges(pl.DataFrame({"u": ["a"], "v": ["b"], "w": ["high"]}), weight="w")
