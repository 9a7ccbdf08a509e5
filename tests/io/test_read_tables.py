import bz2
import csv
import gzip
import io
import lzma
import os
import pickle
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from skcommunity import Louvain, read_graph
from skcommunity._io.tables import scan as table_scan
from tests.helpers.reading import links, read

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CLEAN = "Source,Target,Weight\nZoë,Bob,1.5\nBob,Ann Lee,2\nAnn Lee,Zoë,1250.25\n"
LINKS = {("Bob", "Zoë"): 1.5, ("Ann Lee", "Bob"): 2, ("Ann Lee", "Zoë"): 1250.25}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
BODY = CLEAN.partition("\n")[2]

AS_SAVED = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1250", "1.250"),
    "thousands spaces": EUROPEAN.replace("1250", "1\u00a0250"),
    "thousands commas": CLEAN.replace("1250.25", '"1,250.25"'),
    "quoted decimal commas": CLEAN.replace("1.5", '"1,5"').replace(
        "1250.25", '"1250,25"'
    ),
    "pipes": CLEAN.replace(",", "|"),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Friends, 2024\nExported on Monday\n\n" + CLEAN,
    "padded title": "Friends;;\n;;\n" + EUROPEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n  \n"),
    "stray spaces": CLEAN.replace(",", " ,\t\u00a0").replace("\n", "\u00a0 \n "),
    "quotes": '"' + CLEAN.replace(",", '", "').replace("\n", '"\n"')[:-1],
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mixed endings": CLEAN.replace("\n", "\r", 1).replace("2\n", "2\r\n").rstrip(),
    "trailing delimiters": CLEAN.replace("\n", ",\n"),
    "letter case": "SOURCE,target,WEIGHT\n" + BODY,
    "other names": "person,friend,Weight (kg)\n" + BODY,
    "no header": BODY,
    "no header, semicolons": EUROPEAN.partition("\n")[2],
    "comments": "# one, two\n%\n" + CLEAN.replace("2\n", "2\n# a,b,3\n#end\n"),
    "header in a comment": "# Source,Target,Weight\n" + BODY,
    "spaces": BODY.replace("Ann Lee", '"Ann Lee"')
    .replace(",", "  ")
    .replace("2\n", "2 # hm\n"),
    "pandas index": pd.read_csv(io.StringIO(CLEAN)).iloc[:, ::-1].to_csv(),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_a_table_as_people_save_it(content):
    graph = read(content)
    assert links(graph) == LINKS
    assert graph.nodes.tolist() == ["Zoë", "Bob", "Ann Lee"]


def test_code_pages():
    with pytest.warns(UserWarning, match="line 2: .*Windows-1252"):
        assert links(read(CLEAN.encode("cp1252"))) == LINKS
    russian = "source,target\nИлья,Пётр\n".encode("cp1251")
    with pytest.raises(ValueError, match=r"line 2: .*encoding="):
        read(russian)
    assert read(russian, encoding="cp1251").nodes.tolist() == ["Илья", "Пётр"]


@pytest.mark.parametrize(
    "ids",
    [
        [1, 0, -5, 2**63 - 1, 2**53 + 1, 2**53, 99_999_999],
        ["007", "7", "07", "+7", "7e0", "-0", "0"],
        ["NA", "nan", "None", "null", "N/A", "true", "False"],
        [str(2**63), str(2**64 + 1), "1"],
        ["#tag", "%x", "=1+1", "a b", "5'", 'say "hi"', "x" * 300, "x" * 301, "日本"],
    ],
)
def test_ids_stay_as_written(ids):
    rows = "".join(f"{u},{v}\n" for u, v in zip(ids, ids[1:] + ids[:1], strict=True))
    assert read("source,target\n" + rows).nodes.tolist() == ids


def test_an_id_is_the_same_however_it_is_quoted():
    graph = read('source,target\na"b,1\n"a""b","2"\n2,"1"\n')
    assert graph.nodes.tolist() == ['a"b', "1", "2"]
    assert graph.n_edges == 3


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("1 2 3\n2 1 3\n2 2 5\n", {}, {("1", "2"): 3, ("2", "2"): 5}),
        ("1 2 3\n2 1 4\n", {}, {("1", "2"): 7}),
        ("1 2\n1 2\n2 3\n", {}, {("1", "2"): 2, ("2", "3"): 1}),
        ("1 2\n2 3\n3 1\n", {}, {("1", "2"): 1, ("2", "3"): 1, ("1", "3"): 1}),
        ("2 1 3\n1 2 3\n", {"directed": True}, {("1", "2"): 3, ("2", "1"): 3}),
        ("1 2 3\n2 3 0\n", {}, {("1", "2"): 3}),
        ("1 2 -3\n", {"weight": None}, {("1", "2"): 1}),
        ("1 2 0,5\n2 3 1\n", {}, {("1", "2"): 0.5, ("2", "3"): 1}),
        ("a b 0,5\nb c 1,5\n", {}, {("a", "b"): 0.5, ("b", "c"): 1.5}),
        ("1\t2\t1,250\n", {"decimal": "."}, {("1", "2"): 1250}),
        ("1;2;1,250\n", {}, {("1", "2"): 1.25}),
        ("1 2 1e-30\n2 3 +2.5E2\n", {}, {("1", "2"): 1e-30, ("2", "3"): 250}),
        ("% asym posweighted\n2 1 3 1100000000\n", {}, {("2", "1"): 3}),
        ("% bip unweighted\n1 1\n1 2\n", {}, {("L1", "R1"): 1, ("L1", "R2"): 1}),
        ("Source,Target,Type\nb,a,Directed\n", {}, {("b", "a"): 1}),
        ("Source,Target,Type\nb,a,Directed\n", {"directed": False}, {("a", "b"): 1}),
        (
            "Source,Target,Type\nb,a,Undirected\nc,a,directed\n",
            {},
            {("b", "a"): 1, ("a", "b"): 1, ("c", "a"): 1},
        ),
        ("a b {'weight': 2, 'c': 'x'}\nc d {}\n", {}, {("a", "b"): 2, ("c", "d"): 1}),
        (
            "year,a,b,n\n1990,x,y,4\n",
            {"source": "A", "target": "b", "weight": "n"},
            {("x", "y"): 4},
        ),
        ("9 1 2 4\n", {"source": 1, "target": 2, "weight": 3}, {("1", "2"): 4}),
        ("a,b\nc,d\n", {"header": True}, {("c", "d"): 1}),
        ("a,b\nc,d\n", {"header": False}, {("a", "b"): 1, ("c", "d"): 1}),
        ("3\n1:2\n", {"skip_rows": 1, "delimiter": ":"}, {("1", "2"): 1}),
        ("1,2\n#2,3\n", {"comment": "#"}, {("1", "2"): 1}),
        ("1,2\n#2,1\n", {"comment": ""}, {("1", "2"): 1, ("#2", "1"): 1}),
        ("Lee, A;Bo, B\nBo, B;C\n", {}, {("Bo, B", "Lee, A"): 1, ("Bo, B", "C"): 1}),
        ("1 2", {}, {("1", "2"): 1}),
    ],
)
def test_conventions_and_options(content, options, expected):
    assert links(read(content, **options)) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no edges"),
        ("source,target\n", "no edges"),
        (CLEAN + "Total,,9\n", "line 5: .*lacks a source or a target"),
        (CLEAN + "a\n", "line 5: .*lacks a source or a target"),
        (CLEAN + "a,b\n", "line 5: the weight is missing"),
        (CLEAN + "a,b,1,5\n", "line 5: .*more than the 3 cells"),
        (CLEAN + "\r\n\ra,b,heavy\n", "line 7: .*'heavy' is not a finite number"),
        (CLEAN + "a,b,NaN\n", "line 5: .*not a finite number"),
        (CLEAN + "a,b,1e999\n", "line 5: .*not a finite number"),
        (CLEAN + "a,b,1e\n", "line 5: .*not a finite number"),
        (CLEAN + "a,b,-1\n", "line 5: .*negative"),
        (CLEAN + '"a,b,1\nc,d,2\n', "line 5: a quote opens"),
        (CLEAN + '"a"x,b,1\n', "line 5: text follows the quote"),
        (CLEAN + "a\0,b,1\n", "line 5: .*NUL"),
        (CLEAN.encode() + b"\xe9,b,1\n", "line 5: .*not valid UTF-8"),
        (EUROPEAN + "a;b;2.5\n", r"line 5: .*decimal='\.'"),
        ("a;b;1.250\nb;c;2\n", "line 1: .*decimals or thousands"),
        ("source,target\na,b\nsource,target\n", "line 3: the header appears again"),
        ("source,target\n---,---\na,b\n", "line 2: .*ruled line"),
        ("source,target,weight,weight\na,b,1,2\n", "line 1: .*repeats the name"),
        ("person,friend\nAnn,Bob\nBob,Cy\n", "line 1: .*header=True or header=False"),
        ("a,b,heavy\nb,c,1\nc,a,2\n", "line 1: .*'heavy'"),
        ("1,2\n#2,3\n3,1\n", "line 2: .*node or the start of a comment"),
        ("a,b;c\nd,e;f\n", "line 1: either ';' or ','"),
        ("1 2 1100000000\n2 3 1100000007\n", "line 1: .*may be times"),
        ("1 2\n2 3\n3 4 5 6\n", "line 3: .*format='adjlist'"),
        ("34\n1 2\n2 3\n", "line 1: .*skip_rows=1"),
        ("year,seller,buyer\n1990,a,b\n", "line 1: .*which of the columns"),
        ("friend,weight\nBob,1\n", "line 1: .*needs a source and a target"),
        ("a\nb\n", "line 1: .*delimiter="),
        ('{"nodes": [1, 2]}', "looks like JSON"),
        ("digraph G {\na -> b\n}", "looks like DOT"),
        (b"PK\x03\x04", "workbook"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "damaged"),
        pytest.param("a" * 200_000, "line 1: .*limit", id="long line"),
    ],
)
def test_broken_or_ambiguous_tables_name_the_cause_and_the_line(content, message):
    with pytest.raises(ValueError, match=rf"^graph\.txt: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("source,target,count\na,b,2\n", "weight='count'"),
        ("who,whom,note,weight\na,b,x,2\n", "'who' and 'whom' were taken"),
        ("source,target\n1,2.0\n2,3.0\n", "line 3: '2' and '2.0' look alike"),
        ("source,target\n\u00e9,a\ne\u0301,a\n", "line 3: .* look alike"),
        ("source,target\n1,1.23457E+11\n", "line 2: .*rounded"),
        ("".join(f"{i},{i + 1}\n" for i in range(30)) + "n/a,1\n", "line 31: 'n/a'"),
        ("a,b\nsource,target\nb,c\n", "up to line 1 was taken as a title"),
    ],
)
def test_guesses_are_reported(content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "cost"}, r"no column 'cost'.*\['Source', 'Target', 'Weight'\]"),
        ({"source": 0, "target": 7}, "no column 7"),
        ({"source": 0, "target": 0}, "different columns"),
        ({"source": 0}, "together"),
        ({"delimiter": "::"}, "one ASCII character"),
        ({"format": "csv2"}, "'format' parameter"),
        ({"encoding": "klingon"}, "unknown"),
        ({"node_name": "label"}, "does not apply"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN, **options)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(40))
def test_written_tables_read_back(seed, monkeypatch):
    """The csv module writes awkward ids, and chunks are cut inside rows and quotes."""
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(
        table_scan, "_CHUNK_BYTES", int(rng.choice([7, 60, 2000, 10**6]))
    )
    letters = list("ab01é語 ,;\t|\"'\n=#" if seed % 2 else "0123456789")
    names = ["".join(rng.choice(letters, rng.integers(1, 20))) for _ in range(60)]
    names = [f"<{name}>" if seed % 2 else name[: seed // 2 + 1] for name in names]
    ends = [[names[i] for i in pair] for pair in rng.integers(60, size=(400, 2))]
    weights = (10 ** rng.uniform(-25, 25, 400)).tolist()
    expected = nx.DiGraph()
    for (u, v), weight in zip(ends, weights, strict=True):
        before = expected.get_edge_data(u, v, {"weight": 0})["weight"]
        expected.add_edge(u, v, weight=before + weight)

    text = io.StringIO()
    csv.writer(
        text,
        delimiter=",;\t|"[rng.integers(4)],
        lineterminator=["\n", "\r\n"][rng.integers(2)],
        quoting=[csv.QUOTE_MINIMAL, csv.QUOTE_ALL][rng.integers(2)],
    ).writerows(
        [["source", "target", "weight"]]
        + [[*pair, weight] for pair, weight in zip(ends, weights, strict=True)]
    )
    graph = read(text.getvalue().encode(rng.choice(["utf-8", "utf-16"])), directed=True)
    assert list(map(str, graph.nodes)) == list(expected)
    assert links(graph) == pytest.approx(links(expected), rel=1e-15, abs=0)


def test_short_weights_are_exact():
    weights = [f"{w:.{i % 12}f}" for i, w in enumerate(np.linspace(1, 999, 500))]
    graph = read("".join(f"{i} {i} {w}\n" for i, w in enumerate(weights)))
    assert list(links(graph).values()) == list(map(float, weights))


def test_a_large_table_agrees_with_pandas_and_names_a_late_line(tmp_path):
    ends = np.random.default_rng(0).integers(90_000, size=(120_000, 2)) ** [1, 2]
    path = tmp_path / "edges.csv"
    pd.DataFrame(ends, columns=["source", "target"]).to_csv(path, index=False)
    graph = read_graph(path, directed=True)
    assert graph.nodes.tolist() == pd.unique(ends.ravel()).tolist()
    arcs = graph.nodes[np.column_stack(graph.edges()[:2])]
    assert set(map(tuple, arcs.tolist())) == set(map(tuple, ends.tolist()))

    path.write_text(path.read_text() + "5,\n")
    with pytest.raises(ValueError, match="line 120002: "):
        read_graph(path)


def test_the_graph_says_what_was_read_and_fits():
    graph = pickle.loads(pickle.dumps(read("Title\n" + CLEAN)))
    assert (graph.format, graph.weight, graph.directed) == ("table", "Weight", False)
    assert graph.notes == ["the text up to line 1 was taken as a title"]
    assert Louvain().fit(graph).nodes_.tolist() == graph.nodes.tolist()


def test_text_streams_and_pipes():
    assert links(read_graph(io.StringIO(CLEAN))) == LINKS
    if os.path.isdir("/dev/fd"):
        output, input_ = os.pipe()
        os.write(input_, CLEAN.encode())
        os.close(input_)
        assert links(read_graph(f"/dev/fd/{output}")) == LINKS
        os.close(output)


def test_parquet(monkeypatch):
    pytest.importorskip("pyarrow")
    frame = pd.read_csv(io.StringIO(CLEAN)).set_axis([5, 3, 4])
    content = frame.to_parquet()
    assert links(read(content)) == LINKS
    with pytest.raises(ValueError, match="row 1 lacks"):
        read(frame.replace({"Source": {"Bob": None}}).to_parquet())
    with pytest.raises(ValueError, match="Parquet data cannot be read"):
        read(content[:50] + content[-8:])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        read(content)
