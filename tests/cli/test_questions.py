"""Layers, time, overlap, seeds and tables of nodes, from the command."""

from itertools import combinations
from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from skcommunity._cli import main


def run(line, status=0):
    assert main(line.split()) == status


@pytest.fixture(autouse=True)
def contacts(_in_an_empty_folder):
    """Three groups, of which two merge in the third hour; the second hour is empty."""
    hours = {9: ["abcdef", "ghijkl", "mnopqrs"], 11: ["abcdefghijkl", "mnopqrs"]}
    rows = [
        (f"2024-05-31 {hour:02}:{5 + i % 50:02}", u, v, hour)
        for hour, groups in hours.items()
        for group in groups
        for i, (u, v) in enumerate(combinations(group, 2))
    ]
    table = pd.DataFrame(rows, columns=["when", "who", "whom", "hour"])
    table.to_csv("c.csv", index=False)
    table.assign(when=pd.to_datetime(table["when"])).to_parquet("c.parquet")
    table.iloc[:, [1, 2, 3]].to_csv("c.txt", sep=" ", index=False, header=False)
    cliques = nx.compose(nx.complete_graph("abcdefg"), nx.complete_graph("fghijk"))
    nx.to_pandas_edgelist(cliques).to_csv("shared.csv", index=False)


@pytest.mark.parametrize(
    ("options", "last"),
    [
        ("c.csv --time when --every 1h", "2024-05-31 11:00:00"),
        ("c.parquet --time when --every 1h --sort-nodes", "2024-05-31 11:00:00"),
        ("c.txt --time 2 --every 1", 11),
    ],
)
def test_time_gives_periods_events_and_a_picture(options, last):
    run(f"{options} -o out.csv --events events.csv --summary s.csv --plot flow.png")
    table = pd.read_csv("out.csv")
    assert list(table) == ["node", "period", "community"]
    assert table.groupby("period")["community"].nunique().tolist() == [3, 2]
    assert pd.read_csv("events.csv")[["period", "event"]].to_numpy().tolist() == [
        [last, "merge"]
    ]
    assert sorted(pd.read_csv("s.csv")["size"]) == [6, 6, 7, 7, 12]
    assert Path("flow.png").read_bytes().startswith(b"\x89PNG")


def test_layers_give_one_partition_and_their_weights(capsys):
    run("c.csv --source who --target whom --layer hour -o out.graphml")
    labels = dict(nx.read_graphml("out.graphml").nodes(data="community"))
    assert labels["a"] == labels["b"] != labels["m"]
    assert "the layer 9 has the weight" in capsys.readouterr().err


def test_overlap_shows_in_tables_and_graph_files():
    run("shared.csv -m overlapmodel -o out.csv --summary s.csv --plot p.png")
    assert pd.read_csv("out.csv", index_col=0)["communities"]["f"] == "0, 1"
    assert pd.read_csv("s.csv")["shared"].tolist() == [2, 2]
    run("shared.csv -m overlapmodel -o out.gexf")
    assert nx.read_gexf("out.gexf").nodes["g"]["communities"] == "0, 1"


def test_around_lists_scores():
    run("c.csv --source who --target whom --around m --around n -o out.csv")
    scores = pd.read_csv("out.csv", index_col="node")["score"]
    assert set(scores.index) == set("mnopqrs")
    run("shared.csv --around a --size 3 -o out.csv")
    assert len(pd.read_csv("out.csv")) == 3


def test_a_table_of_nodes_reaches_the_summary_and_the_graph(capsys):
    Path("n.csv").write_text(
        'id,=team,age,zip\na,"=1+1",30,007\nb,=1+1,,007\nk,x,41.5,1\nzz,x,1,1\n'
    )
    run("shared.csv -m leiden --nodes n.csv --summary s.csv --stability 3 -o out.gml")
    summary = pd.read_csv("s.csv", dtype={"zip_mode": str})
    assert set(summary["'=team_mode"]) == {"'=1+1", "x"}
    assert set(summary["age_mean"]) == {30, 41.5}
    assert set(summary["zip_mode"]) == {"007", "1"}
    assert summary["stability"].between(0.5, 1).all()
    assert nx.read_gml("out.gml").nodes["k"]["age"] == 41.5
    assert "'age' agrees" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("c.csv --time when -m leiden", 2, "--time needs TemporalModel"),
        ("c.csv -m multiplexmodel", 2, "needs --layer"),
        ("c.csv --every 1h", 2, "--every needs --time"),
        ("c.csv --time when --previous c.txt", 2, "--previous cannot go with --time"),
        ("c.csv --time when -o x.gexf", 2, "cannot write .gexf"),
        ("c.csv --around a --plot x.png", 2, "--plot cannot go with --around"),
        ("c.csv --stability 5", 2, "needs --summary"),
        ("c.csv --time then", 1, "no column 'then'"),
        ("c.txt --time 2 --every 1h", 1, "--every 3600"),
        ("shared.csv --around nobody", 1, "'nobody', which is not a node"),
        ("shared.csv --nodes c.csv", 1, "none of the graph's nodes"),
    ],
)
def test_errors_name_the_cause(line, status, message, capsys):
    run(line, status)
    assert message in capsys.readouterr().err
