"""Advice is taken from the message itself, and followed to the letter."""

import io
import json
import pickle
import re

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from sklearn.neighbors import KNeighborsTransformer

from skcommunity import Leiden, from_biadjacency, from_edges, read_graph
from skcommunity._adapters import as_graph
from tests.helpers.reading import (
    edges_of,
    in_every_library,
    links_in,
    outcome,
    read,
    saved,
    triangles,
)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

OPTION = r"\w+=(?:'[^']*'|\w+)"
PAIRS, WEIGHTED = triangles("who", "whom"), triangles("source", "target", "weight")
PLAIN, HEAVY = links_in(PAIRS), links_in(WEIGHTED)
NUMBERED = triangles("who", "whom", nodes=range(1, 7))
BY_NUMBER = links_in(NUMBERED)
BODY, NUMBERS = (t.to_csv(index=False, header=False) for t in (PAIRS, NUMBERED))
COUNTED = WEIGHTED.rename(columns={"weight": "n"})
YEAR_FIRST = PAIRS.assign(year=1999)[["year", "who", "whom"]]
EVENTS = pd.DataFrame([[1, 0], [1, 1], [0, 1]], list("abc"), ["May", "June"])


def said_of(load):
    try:
        return " ".join(outcome(load)[1])
    except TypeError as error:
        return str(error)


def options_in(message, cue):
    """Return the options that are named together after ``cue``."""
    found = re.search(rf"{cue}.*?({OPTION}(?: and {OPTION})*)", message)
    assert found, message
    return eval(f"dict({found[1].replace(' and ', ', ')})")


@pytest.mark.parametrize(
    ("content", "cue", "expected"),
    [
        ("who,whom\n" + BODY, "Pass", PLAIN),
        ("x,y\n" + BODY, "True or", PLAIN | {("x", "y"): 1}),
        ("who,whom,2020\n" + (BODY + "a,e\n").replace("\n", ",1\n"), "Pass", None),
        (COUNTED.to_csv(), "pass", HEAVY),
        (COUNTED.to_csv(), "or", PLAIN),
        (COUNTED.to_parquet(), "pass", HEAVY),
        (saved(COUNTED.to_excel), "pass", HEAVY),
        (YEAR_FIRST.to_csv(), "If they are", None),
        (BODY.replace("\n", ",{'km': 1}\n"), "pass", PLAIN),
        (BODY.replace(",", ":"), "as in", PLAIN),
        (NUMBERS.replace(",", "::"), "as in", BY_NUMBER),
        ("a,b;c\nb,d;c\n", "as in", {("a,b", "c"): 1, ("b,d", "c"): 1}),
        ("a;b;1.250\nb;c;2\n", "mark", {("a", "b"): 1.25, ("b", "c"): 2}),
        ("a;b;1.250\nb;c;2\n", "' or", {("a", "b"): 1250, ("b", "c"): 2}),
        (NUMBERS + "#7,1\n", "Pass", BY_NUMBER | {("#7", "1"): 1}),
        (NUMBERS + "#7,1\n", "for a node", BY_NUMBER),
        ("source,target\n# 1 fan,a\n" + BODY, "Pass", PLAIN | {("# 1 fan", "a"): 1}),
        ("source,target\n# 1 fan,a\n" + BODY, "an edge", PLAIN),
        ("# a,b,c\n0,1,0\n1,0,0\n0,0,0\n", "Pass", {("# a", "b"): 1}),
        (NUMBERS.replace("\n", ",1100000000\n"), "Pass", BY_NUMBER),
        ("6\n" + NUMBERS, "a title", BY_NUMBER),
        ("6,7\n" + NUMBERS, "If it counts", BY_NUMBER),
        ("0,1\n" + NUMBERS, "Pass", BY_NUMBER),
        ("who whom\n2 1 2\n5 2 3\n6 1 3\n", "as R", links_in(NUMBERED[:3])),
        (NUMBERED.to_csv(header=False), "numbers the rows", BY_NUMBER),
        ("a b c\nb c\nc d\nd e f\ne f\nf\n", "neighbours", PLAIN),
        ("a;b;c\nb;c;a\nc;a;b\n", "neighbours", links_in(PAIRS[:3])),
        ("a: b c\nb: a c\nc: a b\n", "neighbours", links_in(PAIRS[:3])),
        (WEIGHTED.assign(weight=-1).to_csv(), "Pass", PLAIN),
        (WEIGHTED.assign(weight="high").to_csv(), "pass", PLAIN),
        (WEIGHTED.assign(weight=-1).to_parquet(), "Pass", PLAIN),
        (PAIRS.assign(Type="Directed").to_parquet(), "True or", None),
        ("source,target\nИлья,Пётр\n".encode("cp1251"), "as in", {("Илья", "Пётр"): 1}),
        (EVENTS.to_csv(), "two kinds", None),
        (EVENTS.to_parquet(), "two kinds", None),
        (saved(EVENTS.to_excel), "two kinds", None),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_options_for_files(content, cue, expected):
    options = options_in(said_of(lambda: read(content)), cue)
    found, said = outcome(lambda: read(content, **options))
    assert found == expected or (expected is None and found)
    # What is left to say is about another matter than the one that was settled.
    assert not any(
        f"{name}={value!r}" in s for name, value in options.items() for s in said
    )
    assert expected is None or not said


def test_options_for_the_wrong_format():
    for name, content, format, expected in [
        ("x.graph", NUMBERS, None, BY_NUMBER),
        ("x.lgl", BODY, None, PLAIN),
        ("x.sif", BODY, None, PLAIN),
        ("x", WEIGHTED.to_parquet(), "table", HEAVY),
        ("x", "a pp b c\nb pp c\nc\n", "adjlist", links_in(PAIRS[:3])),
    ]:
        said = said_of(lambda: read(content, name, format=format))  # noqa: B023
        assert edges_of(read(content, name, **options_in(said, "[Pp]ass"))) == expected


def test_the_advice_for_negative_weights_leads_to_a_signed_fit():
    signed = WEIGHTED.assign(weight=[1, 1, 1, -1, 1, 1, 1])
    for content in signed.to_csv(), signed.to_parquet():
        graph = read(content, **options_in(said_of(lambda: read(content)), "or"))  # noqa: B023
        call = re.search(r"Leiden\(.*?\)", said_of(lambda: graph))[0]  # noqa: B023
        model = eval(call, {"Leiden": Leiden}).fit(graph)
        assert model.communities_ == [set("abc"), set("def")]


GRAPH = nx.from_pandas_edgelist(WEIGHTED, edge_attr=True)
NAMED = igraph.Graph.from_networkx(GRAPH, "name")
ARRAY = nx.to_numpy_array(GRAPH)
LIBRARIES = {
    "from_edges": from_edges,
    "igraph": igraph,
    "json": json,
    "networkx": nx,
    "numpy": np,
    "pandas": pd,
    "scipy": scipy,
}


def writing(text):
    return lambda path: path.write_text(text)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize(
    ("write", "name"),
    [
        (lambda path: NAMED.write_lgl(str(path)), "LGL"),
        (
            writing("DL N=6\nFORMAT=EDGELIST1\nDATA:\n" + NUMBERS.replace(",", " ")),
            "DL",
        ),
        (lambda path: NAMED.write_leda(str(path)), "LEDA"),
        (lambda path: nx.write_multiline_adjlist(GRAPH, path), "multiline"),
        (lambda path: nx.write_graph6(GRAPH, path), "graph6"),
        (lambda path: nx.write_sparse6(GRAPH, path), "sparse6"),
        (writing(json.dumps(nx.cytoscape_data(GRAPH))), "cytoscape"),
        (writing(json.dumps(nx.adjacency_data(GRAPH))), "adjacency JSON"),
        (writing(WEIGHTED.to_json(orient="records")), "JSON"),
        (writing(WEIGHTED.to_json(orient="records", lines=True)), "JSON Lines"),
        (WEIGHTED.to_feather, "Feather"),
        (lambda path: path.write_bytes(pickle.dumps(GRAPH)), "pickle"),
        (lambda path: path.write_bytes(saved(lambda to: np.save(to, ARRAY))), "numpy"),
        (
            lambda path: path.write_bytes(
                saved(
                    lambda to: scipy.sparse.save_npz(to, scipy.sparse.csr_array(ARRAY))
                )
            ),
            "sparse matrix",
        ),
    ],
)
def test_formats_that_are_not_read_name_their_reader(write, name, tmp_path):
    write(path := tmp_path / "graph")
    said = said_of(lambda: read_graph(path))
    assert name in said
    call = re.search(r"[Ff]it ([\w.]+\(.*\))\.", said)[1]
    graph = as_graph(eval(call, LIBRARIES | {"path": str(path)}))
    assert (graph.n_nodes, graph.n_edges) == (6, 7)


def test_another_sheet(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        triangles("source", "target").to_excel(book, sheet_name="May")
        WEIGHTED.to_excel(book, sheet_name="June")
    call = re.search(r"fit (.*)\.$", said_of(lambda: read_graph(path)))[1]
    assert edges_of(eval(call, LIBRARIES | {"path": path})) == HEAVY


@pytest.mark.parametrize(
    ("frame", "expected"),
    [
        (WEIGHTED.assign(weight=[None, *range(2, 8)]), HEAVY),
        (WEIGHTED.set_index(["source", "target"])["weight"], HEAVY),
    ],
)
def test_methods_for_frames(frame, expected):
    call = re.search(r"(?:fillna|to_frame)\(.*?\)", said_of(lambda: frame))[0]
    assert outcome(lambda: eval(f"frame.{call}", {"frame": frame})) == (expected, [])


TRADE = PAIRS.set_axis(["customer_id", "merchant_id"], axis=1)
SALES = pd.concat(
    [pd.DataFrame({"txn_id": range(1, 8), "ts": range(10**9, 10**9 + 7)}), TRADE],
    axis=1,
)
SEEN = pd.DataFrame({"u": [1, 1, 2, 2], "film": [1, 2, 2, 3], "how": list("xyzx")})
ARCS = dict.fromkeys(zip(PAIRS.who, PAIRS.whom, strict=True), 1)


def follow(message, table, cue=""):
    """Return a function that makes the first call to from_edges after ``cue``."""
    call = re.search(rf"{cue}.*?(from_edges\(.*?\))", message)[1]
    return lambda: eval(call, {"from_edges": from_edges, "table": table})


@in_every_library
@pytest.mark.parametrize(
    ("frame", "cue", "expected"),
    [
        (YEAR_FIRST, "", PLAIN),
        (PAIRS.assign(cc=list("bcdefab")), "", PLAIN),
        (SALES.assign(amount=np.arange(7) / 3), "", PLAIN),
        (
            SALES.replace(dict(zip("abcdef", "123456", strict=True)))
            .astype(int)
            .assign(amount=9),
            "",
            BY_NUMBER,
        ),
        (PAIRS.assign(Type="Directed"), "calls edges directed", ARCS),
        (
            SEEN,
            "two kinds",
            {(f"('u', {u})", f"('film', {v})"): 1 for u, v, _ in SEEN.to_numpy()},
        ),
    ],
)
def test_calls_for_tables(frame, cue, expected, convert):
    table = convert(frame)
    found, said = outcome(follow(said_of(lambda: table), table, cue))
    assert found == expected
    assert all("holds numbers" in message for message in said)


@pytest.mark.parametrize(
    "table",
    [
        pd.DataFrame([[1, 2], [2, 3]]),
        pd.read_csv(io.StringIO("2,3\n1,2\n2,3\n")),
        np.array([[1, 2], [2, 3], [1, 2]]),
    ],
)
def test_calls_for_tables_without_names(table):
    found, said = outcome(follow(said_of(lambda: table), table))
    assert (set(found), said) == ({("1", "2"), ("2", "3")}, [])


def test_a_call_keeps_the_weights_that_were_asked_for():
    table = WEIGHTED.set_axis(["who", "whom", "{n}"], axis=1).assign(cc=list("bcdefab"))
    said = said_of(lambda: as_graph(table, "{n}"))
    assert outcome(follow(said, table)) == (HEAVY, [])


@in_every_library
def test_calls_for_two_kinds_of_nodes(convert):
    table = convert(TRADE.assign(items=2, price=3))
    said = said_of(lambda: from_biadjacency(table))
    graph = follow(said, table, "holds numbers")()
    assert (graph.n_nodes, set(graph.weights)) == (10, {2})


def test_options_for_from_edges():
    for table, expected in (COUNTED, HEAVY), (YEAR_FIRST.astype(str), PLAIN):
        options = options_in(said_of(lambda: from_edges(table)), "pass")  # noqa: B023
        assert outcome(lambda: from_edges(table, **options))[0] == expected  # noqa: B023


def test_a_weight_for_frames():
    assert edges_of(COUNTED, **options_in(said_of(lambda: COUNTED), "pass")) == HEAVY


def test_rows_that_are_no_edges():
    assert "from_biadjacency" in said_of(lambda: EVENTS)
    assert from_biadjacency(EVENTS).n_edges == 4
    features = pd.DataFrame(np.random.default_rng(0).normal(size=(9, 3)))
    assert "KNeighborsTransformer" in said_of(lambda: features)
    assert as_graph(KNeighborsTransformer().fit_transform(features)).n_nodes == 9


@pytest.mark.parametrize("part", [GRAPH.edges, GRAPH.edges(data=True), NAMED.es])
def test_a_part_of_a_graph(part):
    with pytest.raises(TypeError, match=r"Pass the graph itself: G, not G\.edges"):
        Leiden().fit(part)


@pytest.mark.parametrize(
    ("edges", "library", "expected"),
    [
        (list(GRAPH.edges), "networkx", PLAIN),
        (set(GRAPH.edges), "networkx", PLAIN),
        (list(GRAPH.edges(data=True)), "networkx", HEAVY),
        (nx.to_dict_of_dicts(GRAPH), "networkx", HEAVY),
        (list(GRAPH.edges(data="weight")), "from_edges", HEAVY),
        ([(1, 2, 1), (2, 3, 1), (1, 3, 1)], "from_edges", links_in(NUMBERED[:3])),
    ],
)
def test_plain_collections_of_edges(edges, library, expected):
    call = re.search(rf"{library}[.\w]*\(.*?\)", said_of(lambda: edges))[0]
    assert (
        edges_of(eval(call, LIBRARIES | {"edges": edges, "mapping": edges})) == expected
    )
