"""Files as other programs export them."""

import json

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from skcommunity import read_graph
from tests.helpers.reading import links, links_in, read, saved, to_arrow, triangles

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

WEIGHTED = triangles("source", "target", "weight")
PAIRS = triangles("source", "target", nodes=range(1, 7))
PLAIN = links_in(PAIRS)


def lines(pattern, table=PAIRS):
    return "".join(f"{pattern.format(*row)}\n" for row in table.itertuples(index=False))


@pytest.mark.parametrize(
    ("band", "names"),
    [
        ("Staff,,\n,,Looks", "Vertex 1,Vertex 2,Shape"),
        ("People,,Looks", "Boss,Clerk,Shape"),
    ],
)
def test_a_band_above_the_header(band, names):
    text = f"{band}\n{names}\n" + lines("{},{},")
    cells = pd.DataFrame(line.split(",") for line in text.splitlines())
    for content in text, saved(cells.to_excel, header=False, index=False):
        assert links(read(content)) == PLAIN


def test_contacts_are_refused_with_the_columns_that_work():
    rows = PAIRS.assign(at=range(1_350_000_000, 1_350_000_140, 20))
    text = lines("{2}\t{0}\t{1}", rows)
    with pytest.raises(ValueError, match=r"0 holds times.*source=1 and target=2"):
        read(text)
    with pytest.warns(UserWarning, match="column 0 holds numbers"):
        assert links(read(text, source=1, target=2)) == PLAIN


def test_neo4j():
    header = ":START_ID(City),by:string,:END_ID(City),:TYPE\n"
    assert links(read(header + lines("{},rail,{},TO"))) == PLAIN
    nodes = "".join(f"{i},:City,,,\n" for i in range(1, 1200))
    graph = read("_id,_labels,_start,_end,_type\n" + nodes + lines(",,{},{},TO"))
    assert links(graph) == PLAIN
    assert graph.notes == [
        "rows without a source and a target (1,199) were passed over"
    ]


def test_a_plain_start_and_end_are_no_ends():
    table = triangles("who1", "who2").assign(start="2024-01-01", end="2024-02-01")
    assert links(read(table.to_csv())) == links_in(table[["who1", "who2"]])


def test_the_round_numbers_of_r():
    with pytest.warns(UserWarning, match=r"line 3: '2e\+06' and '2000000' look alike"):
        read('"from","to"\n2000000,5\n5,2e+06\n')
    assert read('"from","to"\n4,5\n5,2e+06\n').n_nodes == 3


@pytest.mark.parametrize("section", ["*Edges", "*Links", "*Links 2"])
def test_vertices_without_a_count(section):
    text = f'*Vertices\n0 "a"\n7 "b"\n3 "c"\n{section}\n0 7 2\n7 3\n'
    assert links(read(text)) == {("a", "b"): 2, ("b", "c"): 1}
    assert read(text, node_name="id").nodes.tolist() == [0, 7, 3]
    with pytest.raises(ValueError, match="line 8: the vertex '4' has no line"):
        read(text + "3 4\n")


@pytest.mark.parametrize(
    ("top", "weight"),
    [("", 0.25), ("# from to weight\n", 3), ("source target weight\n", 3)],
)
def test_weights_on_some_rows(top, weight):
    heavy = f"1 6 {weight}\n"
    for body in heavy + lines("{} {}"), lines("{} {}") + heavy:
        with pytest.warns(UserWarning, match=r"edges \(7\) have no weight"):
            assert links(read(top + body)) == PLAIN | {("1", "6"): weight}


def test_parquet_in_parts(tmp_path):
    table = WEIGHTED.assign(day=[1, 1, 1, 2, 2, 2, 2])
    pl.from_pandas(table).write_parquet(tmp_path / "polars", partition_by="day")
    table.to_parquet(tmp_path / "pandas", partition_cols=["day"], index=False)
    for folder in "polars", "pandas":
        for pattern in "", "/*/*.parquet", "/**/*.parquet":
            path = f"{tmp_path / folder}{pattern}"
            assert links(read_graph(path)) == links_in(WEIGHTED)
            assert read_graph(path, weight="day").weights.sum() == 2 * 11
        first = read_graph(tmp_path / folder / "day=1" / "*")
        assert links(first) == links_in(WEIGHTED[:3])

    (tmp_path / "a.csv").write_text("1,2\n")
    with pytest.raises(ValueError, match="only Parquet is read from several files"):
        read_graph(tmp_path / "*.csv")
    with pytest.raises(FileNotFoundError):
        read_graph(tmp_path / "*.tsv")


def test_parquet_with_string_views():
    pytest.importorskip("pyarrow", minversion="21", reason="it cannot write them")
    content = saved(pq.write_table, to_arrow(WEIGHTED, pa.string_view()))
    assert links(read(content)) == links_in(WEIGHTED)


def test_kumu():
    data = {
        "elements": [{"label": "a", "type": "Person"}, {"label": "b"}, {"label": "c"}],
        "connections": [{"from": "a", "to": "b"}, {"from": "c", "to": "b"}],
    }
    assert links(read(json.dumps(data))) == {("a", "b"): 1, ("b", "c"): 1}
    data["connections"][1]["direction"] = "directed"
    assert set(links(read(json.dumps(data)))) == {("a", "b"), ("b", "a"), ("c", "b")}


def test_vosviewer():
    items = [{"id": 4, "label": "a", "weights": {"Links": 1}}, {"id": 9, "label": "b"}]
    ties = [{"source_id": 4, "target_id": 9, "strength": 2.5}]
    text = json.dumps({"network": {"items": items, "links": ties}})
    assert links(read(text, node_name="label")) == {("a", "b"): 2.5}


@pytest.mark.parametrize("ids", [["a\0b", "c"], ["1\x002", "3"]])
def test_a_nul_in_a_json_id(ids):
    data = {"nodes": ids, "links": [{"source": ids[0], "target": ids[1]}]}
    assert read(json.dumps(data)).nodes.tolist() == ids
