"""Numbers that last over several runs, and the levels in what the command writes."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest

from skcommunity import Louvain, read_graph
from skcommunity._cli import main


def write_graph(graph):
    nx.to_pandas_edgelist(graph)[["source", "target"]].to_csv("edges.csv", index=False)


def run(cliques, line):
    write_graph(nx.union_all(nx.complete_graph(word) for word in cliques.split()))
    assert main(["edges.csv", "-q", *line.split()]) == 0


def numbers(name="r.csv"):
    return pd.read_csv(name, index_col="node")["community"]


@pytest.mark.parametrize("method", ["leiden", "louvain", "communitytree"])
def test_a_number_waits_for_its_community(method):
    run("abc de@", f"-m {method} -o r.csv")
    assert sorted(path.name for path in Path().iterdir()) == ["edges.csv", "r.csv"]
    for cliques in ("abc", "abc xyz", "abc xyz de@"):
        run(cliques, f"-m {method} --previous r.csv -o r.csv")
    assert numbers()[["a", "d", "'@", "x"]].tolist() == [0, 1, 1, 2]
    assert "next_community" not in Path("r.csv").read_text()


@pytest.mark.parametrize("method", ["leiden", "louvain", "communitytree"])
def test_the_table_alone_keeps_a_retired_number_from_strangers(method, capsys):
    run("abc def", f"-m {method} -o r.csv")
    for cliques in ("abc", "abc", "abc xyz"):
        run(cliques, f"-m {method} --previous r.csv")
        Path("r.csv").write_text(capsys.readouterr().out)
    assert numbers()["x"] == 2


def test_a_merged_community_comes_out_again():
    run("abcd efg", "-m louvain -o r.json")
    run("abcdefg", "-m louvain --previous r.json -o s.parquet")
    run("efg abcd", "-m louvain --previous s.parquet -o r.csv")
    assert numbers()[["a", "e"]].tolist() == [0, 1]


def test_the_history_of_another_table_is_ignored_and_a_damaged_one_refused(capsys):
    run("abc def", "-m louvain -o r.csv")
    run("abc", "-m louvain --previous r.csv -o r.csv")
    Path("r.csv").write_text("node,community\na,5\n")
    run("abc def", "-m louvain --previous r.csv -o s.csv")
    assert numbers("s.csv")["d"] == 6
    Path("r.csv.history").write_text("[")
    assert main(["edges.csv", "--previous", "r.csv"]) == 1
    assert "r.csv.history is damaged" in capsys.readouterr().err


def test_levels_are_written_to_tables_and_graphs():
    write_graph(nx.ring_of_cliques(40, 4))
    levels = Louvain(random_state=0).fit(read_graph("edges.csv")).levels_
    assert len(levels) > 1
    for name in ("r.csv", "r.graphml"):
        assert main(f"edges.csv -m louvain -o {name}".split()) == 0
    table, graph = pd.read_csv("r.csv"), nx.read_graphml("r.graphml")
    for level, labels in enumerate(levels):
        assert table[f"level_{level}"].tolist() == labels.tolist()
        assert [c for _, c in graph.nodes(data=f"level_{level}")] == labels.tolist()


def test_a_tree_is_updated_from_its_table():
    graph = nx.powerlaw_cluster_graph(300, 3, 0.7, seed=0)
    write_graph(graph)
    line = "edges.csv -m communitytree -o r.csv --summary s.csv"
    assert main(line.split()) == 0
    before = pd.read_csv("s.csv", index_col="community")
    graph.add_edge(300, 299)
    write_graph(graph)
    assert main(f"{line} --previous r.csv".split()) == 0
    after = pd.read_csv("s.csv", index_col="community")
    assert after.loc[before.index, "parent"].equals(before["parent"])
    path = pd.read_csv("r.csv", index_col="node").loc[300]
    assert set(after.index[after["changed"]]) & set(before.index) == set(path) & set(
        before.index
    )
    assert after.query("level == 0")["size"].sum() == 301


def test_another_result_becomes_the_top_of_a_tree(capsys):
    write_graph(nx.ring_of_cliques(40, 4))
    assert main(["edges.csv", "-m", "louvain", "-o", "r.csv"]) == 0
    assert (
        main(
            [
                "edges.csv",
                "-m",
                "communitytree",
                "--set",
                "max_size=4",
                "--previous",
                "r.csv",
                "-o",
                "t.csv",
            ]
        )
        == 0
    )
    assert "is no tree" in capsys.readouterr().err
    assert pd.read_csv("t.csv")["level_0"].tolist() == numbers().tolist()
