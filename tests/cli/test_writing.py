import contextlib
import csv
import io
import json
import os
import signal
import sys
from pathlib import Path

import igraph
import networkx as nx
import pandas as pd
import pytest

from skcommunity import read_graph
from skcommunity._cli import main
from tests.helpers.processes import start_python

LEFT = ["=1+1", "'=1+1", "007", "a&b <c>", "&amp;", '"q"; r', " s ", "-5", "1e5"]
RIGHT = [
    "@ann",
    "+4712345678",
    "NA",
    "a,b",
    "Zoë 東京 🙂",
    "d\ne",
    "f\tg",
    "h\ri",
    "#j",
]
ASCII_ONLY = [name for name in LEFT + RIGHT if name.isascii() and name.isprintable()]
WEIGHTS = [2.0, 1 / 3, 1.5, 3.0]


def two_cliques(cls=nx.Graph):
    """Write edges.csv, and return its graph."""
    graph = cls()
    for part in (LEFT, RIGHT):
        for i, (u, v) in enumerate(nx.complete_graph(part).edges):
            graph.add_edge(u, v, weight=WEIGHTS[i % 4])
    graph.add_edge("007", "NA", weight=1e-07)
    graph.add_edge("NA", "NA", weight=0.5)
    with open("edges.csv", "w", newline="", encoding="utf-8") as file:
        rows = [("source", "target", "weight"), *graph.edges(data="weight")]
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows(rows)
    return graph


def run(line, file="edges.csv"):
    assert main([file, "-m", "louvain", "--set", "resolution=0.5", *line.split()]) == 0


def parts(community_of):
    members = {}
    for node, community in dict(community_of).items():
        members.setdefault(int(community), set()).add(node)
    return sorted(members.values(), key=lambda nodes: "NA" in nodes)


def weights(graph):
    ends = tuple if graph.is_directed() else frozenset
    return {ends([u, v]): weight for u, v, weight in graph.edges(data="weight")}


def by_igraph(name):
    graph = igraph.read(name).to_networkx()
    return nx.relabel_nodes(graph, dict(graph.nodes(data="label")))


@pytest.mark.parametrize("cls", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize(
    ("name", "read"),
    [
        ("x.gexf", nx.read_gexf),
        ("x.GraphML", nx.read_graphml),
        ("x.gml", nx.read_gml),
        ("x.graphml", by_igraph),
        *(
            (f"x.{suffix}", lambda name: read_graph(name).to_networkx())
            for suffix in ("gexf", "graphml", "gml")
        ),
    ],
)
def test_graph_files_are_read_back(name, read, cls):
    graph = two_cliques(cls)
    run(f"-o {name} {'--directed' if graph.is_directed() else ''}")
    written = read(name)
    assert weights(written) == weights(graph)
    assert parts(written.nodes(data="community")) == [set(LEFT), set(RIGHT)]


@pytest.mark.filterwarnings("ignore:One or more unknown entities")
def test_igraph_reads_gml_and_its_ascii_names():
    graph = two_cliques()
    run("-o x.gml")
    written = by_igraph("x.gml")
    assert written.size() == graph.size()
    written = written.subgraph(ASCII_ONLY)
    assert weights(written) == weights(graph.subgraph(ASCII_ONLY))
    assert parts(written.nodes(data="community"))[0] == set(LEFT)


@pytest.mark.parametrize("suffix", ["gexf", "graphml", "gml"])
def test_the_attributes_of_the_input_are_kept(suffix):
    graph = nx.barbell_graph(3, 0)
    graph.add_node(6)
    own = {"age": 41, "big": 2**40, "share": 1e-9, "member": True, "home town": "Å&"}
    graph.nodes[0].update(own, id="x1", community="old")
    nx.write_graphml(graph, "in.graphml")
    run(f"-o x.{suffix}", "in.graphml")
    written = getattr(nx, f"read_{suffix}")(f"x.{suffix}")
    if suffix == "gml":
        own |= {"big": str(2**40), "home_town": own.pop("home town")}
    assert written.nodes["0"].items() >= (own | {"original_id": "x1"}).items()
    assert written.nodes["0"]["community"] == written.nodes["1"]["community"]
    assert "age" not in written.nodes["6"]


def test_a_name_that_xml_cannot_hold_is_refused_before_the_fit(capsys):
    Path("edges.csv").write_text("source,target\na,b\nb,c\x1bd\n")
    assert main(["edges.csv", "-o", "x.gexf"]) == 1
    err = capsys.readouterr().err
    assert "Write .gml" in err
    assert "fitting" not in err
    run("-o x.gml")
    assert set(nx.read_gml("x.gml")) == {"a", "b", "c\x1bd"}


AS_TEXT = {"dtype": {"node": str}, "keep_default_na": False}


@pytest.mark.parametrize(
    ("options", "read"),
    [
        ("x.csv --exact-names", lambda name: pd.read_csv(name, **AS_TEXT)),
        ("x.txt --exact-names", lambda name: pd.read_csv(name, **AS_TEXT)),
        ("x.tsv --exact-names", lambda name: pd.read_table(name, **AS_TEXT)),
        ("x.parquet", pd.read_parquet),
        ("x.json", lambda name: pd.DataFrame(json.loads(Path(name).read_bytes()))),
    ],
)
def test_tables_keep_every_name(options, read, capsys):
    two_cliques()
    run(f"-q -o {options}")
    table = read(options.split()[0])
    assert list(table) == ["node", "community"]
    assert parts(table.values) == [set(LEFT), set(RIGHT)]
    assert capsys.readouterr() == ("", "")


def test_the_guard_says_what_it_changed(capsys):
    two_cliques()
    run("-q -o x.tsv")
    names = set(pd.read_table("x.tsv", **AS_TEXT)["node"])
    assert len(names) == len(LEFT + RIGHT)
    assert names - {*LEFT, *RIGHT} == {"''=1+1", "'@ann", "'+4712345678"}
    err = capsys.readouterr().err
    assert "in x.tsv, 4 names" in err
    assert "--exact-names" in err


def test_the_summary_in_each_format(capsys):
    Path("edges.csv").write_text("source,target\n=a,b\n=a,c\nd,e\n")
    run("-o x.csv --summary -")
    assert capsys.readouterr().out.splitlines()[0] == (
        "community,size,weight_inside,weight_leaving,conductance,modularity,"
        "central_nodes"
    )
    for suffix in ("csv", "json", "parquet"):
        run(f"--summary s.{suffix}")
        table = getattr(pd, f"read_{suffix}")(f"s.{suffix}")
        assert table["size"].tolist() == [3, 2]
        assert table["modularity"].tolist() == pytest.approx([2 / 9, 2 / 9])
        central = table["central_nodes"][0]
        assert list(central) == list("'=a, b, c" if suffix == "csv" else ["=a", *"bc"])


def test_a_missing_conductance_is_null_in_json():
    Path("edges.csv").write_text("source,target\na,b\n")
    run("--summary s.json")
    assert json.loads(Path("s.json").read_text())[0]["conductance"] is None


def test_output_to_a_stream_of_text():
    Path("edges.csv").write_text("source,target\nZoë,b\n", "utf-8")
    with contextlib.redirect_stdout(io.StringIO()) as out:
        run("")
    assert out.getvalue() == "node,community\nZoë,0\nb,0\n"


def test_the_two_sides_stay_apart_in_every_file():
    rows = "1,Up,2\n2,Up,1\n1,1,1\n3,Jaws,1\n4,Jaws,5\n"
    Path("edges.csv").write_text(f"user,film,weight\n{rows}")
    line = "edges.csv --bipartite -m leiden -q"
    assert main(f"{line} -o out.parquet --summary summary.csv".split()) == 0
    table = pd.read_parquet("out.parquet").set_index(["side", "node"])["community"]
    assert table["user"].to_dict() == {"1": 0, "2": 0, "3": 1, "4": 1}
    assert table["film"].to_dict() == {"Up": 0, "1": 0, "Jaws": 1}
    central = pd.read_csv("summary.csv")["central_nodes"]
    assert central[1] == "film:Jaws, user:4, user:3"

    assert main(f"{line} --previous out.parquet -o out.gexf".split()) == 0
    graph = nx.read_gexf("out.gexf")
    assert not graph.is_directed()
    assert graph["user:1"].keys() == {"film:Up", "film:1"}
    assert graph["film:Jaws"]["user:4"]["weight"] == 5
    assert graph.nodes["film:Jaws"]["community"] == 1


def test_a_layout_is_kept_and_so_is_the_inputs_community(capsys):
    graph = nx.path_graph("abc")
    for i, node in enumerate(graph):
        looks = {
            "color": {"r": 9 * i, "g": 0, "b": 255, "a": 0.5},
            "size": 2.5 + i,
            "position": {"x": -1.5 * i, "y": 1e-9, "z": 0.0},
        }
        graph.add_node(node, viz=looks, community="choir", size=40, Color="teal")
    nx.write_gexf(graph, "in.gexf")
    run("-o out.gexf", "in.gexf")
    assert "'community' is kept as 'original_community'" in capsys.readouterr().err
    back = nx.read_gexf("out.gexf").nodes
    assert dict(back(data="viz")) == dict(graph.nodes(data="viz"))
    assert [back["c"][k] for k in ("original_community", "size")] == ["choir", 40]

    run("-o out.graphml", "in.gexf")
    run("-o again.graphml", "out.graphml")
    expected = {
        "x": -3,
        "r": 18,
        "size": 4.5,
        "original_size": 40,
        "original_Color": "teal",
    }
    for name in "out.graphml", "again.graphml":
        assert nx.read_graphml(name).nodes["c"].items() >= expected.items()


def test_graphml_keeps_data_from_gephis_visual_properties():
    graph = nx.path_graph("ab")
    graph.add_node("a", x=3, y=4, size=900, color="blue")
    nx.write_gml(graph, "in.gml")
    run("-o out.graphml", "in.gml")
    values = nx.read_graphml("out.graphml").nodes["a"]
    assert values.keys().isdisjoint(graph.nodes["a"])
    assert all(values[f"original_{k}"] == v for k, v in graph.nodes["a"].items())


@pytest.mark.parametrize("name", ["link.csv", "-", "parts", "parts/*.parquet"])
def test_the_input_is_known_under_any_name(name, monkeypatch, capsys):
    two_cliques()
    os.link("edges.csv", "link.csv")
    os.mkdir("parts")
    pd.DataFrame({"source": [1], "target": [2]}).to_parquet("parts/0.parquet")
    target = Path("parts/0.parquet" if "parts" in name else "edges.csv")
    before = target.read_bytes()
    with open("edges.csv") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        assert main([name, "-o", str(target)]) == 2
    assert "must be different files" in capsys.readouterr().err
    assert target.read_bytes() == before


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot catch a termination")
def test_termination_leaves_the_old_file_and_no_other():
    Path("out.csv").write_text("old")
    process = start_python("""
import pathlib, signal
from skcommunity._io.writers.atomic import replacing
with replacing(pathlib.Path("out.csv")) as file:
    file.write(b"half")
    signal.raise_signal(signal.SIGTERM)
""")
    process.communicate()
    assert process.returncode == -signal.SIGTERM
    assert (os.listdir(), Path("out.csv").read_text()) == (["out.csv"], "old")


def test_sorted_nodes_undo_the_order_of_the_rows():
    rows = pd.DataFrame(nx.cycle_graph(12).edges, columns=["source", "target"])
    for seed in 0, 1:
        rows.sample(frac=1, random_state=seed).to_csv("edges.csv", index=False)
        run(f"--sort-nodes -o {seed}.csv")
    assert Path("0.csv").read_text() == Path("1.csv").read_text()
