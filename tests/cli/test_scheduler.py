from pathlib import Path

import dask.dataframe as dd
import networkx as nx
import pandas as pd
import pytest

from skcommunity._cli import main
from tests.helpers.clusters import local_cluster


@pytest.fixture(scope="module")
def address():
    with local_cluster(1) as cluster:
        yield cluster.scheduler_address


@pytest.fixture(autouse=True)
def _edges(_in_an_empty_folder):
    """Four cliques in a ring, of which the calls make two pairs."""
    edges = nx.to_pandas_edgelist(nx.ring_of_cliques(4, 5), "caller", "callee")
    same_half = edges["caller"] // 10 == edges["callee"] // 10
    bridge = edges["caller"] // 5 != edges["callee"] // 5
    edges.insert(0, "calls", 1.0 + 8 * (same_half & bridge))
    edges.insert(0, "source", "phone")
    dd.from_pandas(edges, npartitions=2).to_parquet("edges", write_index=False)
    edges.to_parquet("edges.parquet")
    Path("edges.csv").write_text("source,target\na,b\n")


@pytest.mark.parametrize("weights", ["--weight calls", "--weight 1", "--unweighted"])
def test_a_cluster_finds_what_this_process_does(weights, address, capsys):
    options = f"-m louvain --source caller --target 3 {weights} --set resolution=0.5"
    assert main(f"edges {options} --scheduler {address} -o far.csv".split()) == 0
    assert f"the workers of {address} read edges" in capsys.readouterr().err
    assert main(f"edges.parquet {options} -o near.csv".split()) == 0
    far, near = (
        set(pd.read_csv(name).groupby("community")["node"].agg(frozenset))
        for name in ("far.csv", "near.csv")
    )
    assert far == near
    assert len(far) == (4 if weights == "--unweighted" else 2)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("edges -m leiden", "Leiden cannot use --scheduler"),
        ("edges --summary s.csv", "--summary cannot go with --scheduler"),
        ("edges --directed", "--directed cannot go"),
        ("edges -o x.gexf", "a graph file or report as --output cannot go"),
        ("edges --source caller", "together"),
        ("edges --weight cost", "no column 'cost'"),
        ("edges.csv", "needs a Parquet file"),
        ("missing.parquet", "missing.parquet"),
    ],
)
def test_errors(line, message, address, capsys):
    assert main(["-m", "louvain", "--scheduler", address, *line.split()]) in (1, 2)
    assert message in capsys.readouterr().err
