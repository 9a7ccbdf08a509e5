"""Matrices, lists of neighbours, and tables as R, Excel and networkx write them."""

import io
import json
import os
import subprocess
import sys
import tracemalloc
import zipfile
from decimal import Decimal

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pyarrow
import pytest
from pyarrow import parquet

from skcommunity import read_graph
from skcommunity._io.tables import workbook
from tests.helpers.reading import links, links_in, read, saved, triangles

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TABLE = triangles("source", "target", "weight")
GRAPH = nx.from_pandas_edgelist(TABLE, edge_attr=True)
MATRIX = nx.to_pandas_adjacency(GRAPH)
PATH = {("a", "b"): 1, ("b", "c"): 1}
NUMBERED = {("1", "2"): 1, ("2", "3"): 1}


# A workbook's later bytes hold the time, and all workers must see the same ids.
@pytest.mark.parametrize(
    "content",
    [
        MATRIX.to_csv(index=False),
        MATRIX.to_csv(header=False),
        MATRIX.to_csv(sep=" ", index_label=False, quoting=2),
        MATRIX.to_csv(sep=";", decimal=","),
        MATRIX.replace(0, np.nan).to_csv(sep="\t"),
        "Contacts in May\n" + MATRIX.to_csv(),
        MATRIX.to_string(),
        saved(MATRIX.to_excel, startrow=2, startcol=1),
        saved(TABLE.to_excel, startrow=2, startcol=3, index=False, header=False),
        TABLE.set_axis(["who", "whom", "weight"], axis=1).to_csv(
            sep="\t", index_label=False
        ),
        json.dumps(nx.node_link_data(GRAPH, edges="links")),
    ],
    ids=lambda content: repr(content[: 4 if isinstance(content, bytes) else 12]),
)
def test_two_triangles(content):
    assert links(read(content)) == links_in(TABLE)


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ('"V1" "V2"\n"1" 1 2\n"2" 2 3\n', {}, NUMBERED),
        ("# friends\na,b\nb,c\n", {}, PATH),
        ("level_0,level_1,0\na,b,1\nb,c,1\n", {"weight": "0"}, PATH),
        (
            '"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,0\n"3",0,0,0\n',
            {},
            {("V1", "V2"): 1},
        ),
        ("1 .5 0\n.5 1 0\n0 0 1\n", {}, None),
        ("0 2\n0 0\n", {"format": "matrix"}, {("0", "1"): 2}),
        (",a,b\na,0,-2\nb,-2,0\n", {"weight": None}, {("a", "b"): 1}),
        (",a,b\na,0,-2\nb,-2,0\n", {"signed": True}, {("a", "b"): -2}),
        ("b a c\na b\nc\n", {"format": "adjlist"}, PATH),
        ("a: b\nb: a, c\nc: b\n", {"format": "adjlist"}, PATH),
        (
            saved(pd.DataFrame([[*"bac"]]).to_excel, header=False, index=False),
            {"format": "adjlist"},
            PATH,
        ),
        ("b pp a c\nd\n", {"format": "sif"}, PATH),
        ("a\tbinds\tb\nb\tbinds\tc\n", {}, PATH),
        ("c hi\np edge 4 2\ne 1 2\ne 2 3\n", {}, NUMBERED),
        ("p sp 2 1\na 2 1 7\n", {}, {("2", "1"): 7}),
        ("source,target,props\na,b,{}\nb,c,{}\n", {}, PATH),
        ("a x,b x,{'weight': 20}\n", {}, {("a x", "b x"): 20}),
        ("(0, 0) (1, 0) {}\n", {}, {("(0, 0)", "(1, 0)"): 1}),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], '
            '"links": [{"source": 0, "target": 1, "value": 3}]}',
            {},
            {("a", "b"): 3},
        ),
    ],
)
def test_small_files(content, options, expected):
    loops = {(node, node): 1 for node in "012"}
    assert links(read(content, **options)) == (expected or loops | {("0", "1"): 0.5})


@pytest.mark.parametrize(
    ("content", "format", "message"),
    [
        (",a,b\na,0,1\nc,1,0\n", "matrix", "differ in the nodes 'b', 'c'"),
        (MATRIX.to_csv().replace("7.0", "x", 1), None, "line 5: .*'x' is not a"),
        (
            MATRIX.rename(index={"c": "ç"}).to_csv(),
            None,
            "differ in the nodes 'c', 'ç'",
        ),
        ("0 1 0\n1 0\n0 0 0\n", "matrix", "line 2: .* 2 cells, not 3"),
        ("a b\n", "sif", "line 1: a row of SIF"),
        ("p edge 2 1\ne 1 3\n", None, "line 2: '3' is not a node"),
        ('{"nodes": [1], "edges": [{"source": 1, "target": 2}]}', None, "no node's id"),
        ('{"nodes": [\n1,]}', None, "line 2: the JSON is broken"),
        (saved(TABLE.to_excel)[:-30], "excel", "workbook cannot be read"),
        ("nodedef>name VARCHAR\na\n", None, "looks like GDF"),
        ("1 a\n2 b\n#\n1 2\n", None, "Trivial Graph Format"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_broken_and_unread_files(content, format, message):
    with pytest.raises(ValueError, match=message):
        read(content, format=format)


def test_parquet_with_decimals_and_in_parts(tmp_path):
    decimals = TABLE.assign(weight=TABLE["weight"].map(Decimal))
    table = pyarrow.Table.from_pandas(decimals)
    assert links(read(saved(parquet.write_table, table))) == links_in(TABLE)
    TABLE.assign(day=TABLE.index % 3).to_parquet(tmp_path, partition_cols=["day"])
    (tmp_path / "_SUCCESS").touch()
    assert links(read_graph(tmp_path)) == links_in(TABLE)


def test_the_sheet_whose_header_has_two_ends_is_read(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        pd.DataFrame({"Vertex": ["a"], "Size": 1}).to_excel(book, sheet_name="Nodes")
        triangles("Vertex 1", "Vertex 2", "Edge Weight").to_excel(book, sheet_name="E")
    with pytest.warns(UserWarning, match="sheet 'E' was read, and not 'Nodes'"):
        assert links(read_graph(path)) == links_in(TABLE)


def workbook_with(change):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(saved(TABLE.to_excel))) as old,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, change(part) if "sheet1" in name else part)
    return packed.getvalue()


def far_cells():
    book = openpyxl.Workbook()
    for row in range(1, 400):
        book.active.cell(row, 16_000, 1)
    return saved(book.save)


PAST_THE_LIMITS = {
    "expands more": lambda: workbook_with(lambda xml: xml + b" " * 10_000_000),
    "entity": lambda: workbook_with(
        lambda xml: b'<!DOCTYPE a [<!ENTITY b "c">]>' + xml
    ),
    "more rows": lambda: workbook_with(
        lambda xml: xml.replace(b'<row r="8"', b'<row r="9999999999"')
    ),
    "expands more than": far_cells,
    "nests deeper": lambda: '{"nodes": ' + "[" * 200_000,
    "declares 1,000,000,000 nodes": lambda: "p edge 1000000000 1\ne 1 2\n",
    "longer than the limit": lambda: "0 " * 60_000 + "\n",
}


@pytest.mark.parametrize("message", PAST_THE_LIMITS)
def test_input_past_the_limits_is_refused_in_little_memory(message, monkeypatch):
    monkeypatch.setattr(workbook, "_MAX_SHEET_ROWS", 5000)
    content = PAST_THE_LIMITS[message]()
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            read(content)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


def test_a_small_table_loads_no_large_library(tmp_path):
    code = (
        "import io, sys, skcommunity\n"
        "skcommunity.read_graph(io.StringIO('a,b\\nb,c\\n'))\n"
        "print(*{'numba', 'pandas', 'scipy', 'networkx', 'joblib'} & set(sys.modules))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    loaded = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert loaded.split() == []
