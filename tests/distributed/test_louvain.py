"""Louvain on a Dask DataFrame: what it finds, which needs no cluster to check."""

import pickle
from itertools import pairwise

import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score

from skcommunity import Leiden, Louvain
from skcommunity._modularity.on_dask.replicas import make_replica
from tests.helpers.clusters import distributed_levels


def table_of(graph):
    return nx.to_pandas_edgelist(graph).sample(
        frac=1, random_state=0, ignore_index=True
    )


def fit_by_levels(model, table, task_entries=0):
    """Fit with blocks of rows on every level that has more than ``task_entries``."""
    with distributed_levels(len(table) // 4 + 1, task_entries):
        return clone(model).fit(dd.from_pandas(table, npartitions=3))


def groups_of(labels, nodes):
    return {frozenset(group) for _, group in pd.Series(nodes).groupby(labels)}


def untidy_table():
    """Return named nodes, weights, zeros, loops, and edges listed both ways."""
    table = table_of(nx.powerlaw_cluster_graph(400, 3, 0.5, seed=0))
    back = table.rename(columns={"source": "target", "target": "source"})
    loops = pd.DataFrame({"source": [3, 5, 900], "target": [3, 5, 900]})
    table = pd.concat([table, loops, back[::2]], ignore_index=True).map("n{}".format)
    weights = np.random.default_rng(0).integers(0, 20, len(table)) / 10
    return table.assign(weight=weights)


@pytest.mark.parametrize("task_entries", [0, 1000, 10**6])
def test_an_untidy_table_gets_a_hierarchy_of_connected_communities(task_entries):
    table = untidy_table()
    model = Louvain(random_state=0)
    remote, local = fit_by_levels(model, table, task_entries), model.fit(table)
    graph = nx.from_pandas_edgelist(
        table[table.weight > 0], edge_attr=True, create_using=nx.MultiGraph
    )
    graph.add_nodes_from(local.nodes_)

    assert remote.nodes_.tolist() == local.nodes_.tolist()
    truth = nx.community.modularity(graph, remote.communities_)
    assert remote.modularity_ == pytest.approx(truth)
    assert remote.modularity_ > local.modularity_ - 0.01
    assert remote._weight_unit == pytest.approx(local._weight_unit)
    levels = [groups_of(labels, remote.nodes_) for labels in remote.levels_]
    assert len(levels) == remote.n_iter_ > 1
    assert all(nx.is_connected(graph.subgraph(c)) for level in levels for c in level)
    for finer, coarser in pairwise(levels):
        assert len(finer) > len(coarser)
        assert all(any(small <= large for large in coarser) for small in finer)
    assert_array_equal(pickle.loads(pickle.dumps(remote)).labels_, remote.labels_)


def test_planted_communities_are_found():
    graph = nx.random_partition_graph([20, 30, 40, 60, 80], 0.4, 0.02, seed=0)
    model = fit_by_levels(Louvain(random_state=0), table_of(graph))
    truth = [graph.nodes[node]["block"] for node in model.nodes_]
    assert adjusted_rand_score(truth, model.labels_) == 1


@pytest.mark.parametrize(
    ("options", "n_clusters"),
    [({}, 3), ({"weight": None}, 6), ({"weight": None, "resolution": 0.2}, 3)],
)
def test_weights_and_resolution_decide(options, n_clusters):
    graph = nx.ring_of_cliques(6, 8)
    nx.set_edge_attributes(graph, 1, "weight")
    # Pairs of cliques are worth merging by the weight of these, or below about 0.5.
    graph.add_edges_from([(u, u + 8) for u in range(48) if u % 16 < 4], weight=5)
    model = fit_by_levels(Louvain(random_state=0, **options), table_of(graph))
    assert_array_equal(np.bincount(model.labels_), [48 // n_clusters] * n_clusters)


def test_a_start_is_kept_and_split_where_it_is_disconnected():
    table = table_of(nx.disjoint_union_all([nx.path_graph(40)] * 2))
    init = dict.fromkeys(range(80), "all")
    model = fit_by_levels(Louvain(0.01, init=init, random_state=0), table)
    assert sorted(map(sorted, model.communities_)) == [[*range(40)], [*range(40, 80)]]


def test_max_level_cuts_the_hierarchy_and_verbose_names_the_stages(capsys):
    table = table_of(nx.cycle_graph(200))
    whole = fit_by_levels(Louvain(random_state=0), table)
    assert capsys.readouterr().err == ""
    cut = fit_by_levels(Louvain(max_level=1, random_state=0, verbose=True), table)
    assert_array_equal(cut.labels_, whole.levels_[0])
    assert cut.modularity_ < whole.modularity_
    shown = capsys.readouterr().err
    assert all(stage in shown for stage in ("reading", "level 2", "connecting"))


@pytest.mark.parametrize(
    ("rows", "labels"),
    [
        ([("a", "b", 1)], [0, 0]),
        ([("a", "a", 1)], [0]),
        ([("a", "a", 1), ("b", "b", 2)], [0, 1]),
        ([("a", "b", 0)], [0, 1]),
        ([("hub", f"leaf {i}", 1) for i in range(50)], [0] * 51),
    ],
)
def test_degenerate_graphs(rows, labels):
    table = pd.DataFrame(rows, columns=["source", "target", "weight"])
    assert_array_equal(fit_by_levels(Louvain(random_state=0), table).labels_, labels)


@pytest.mark.parametrize(
    ("model", "columns", "error", "message"),
    [
        (Leiden(), {}, TypeError, "Leiden cannot fit a Dask DataFrame; Louvain"),
        (Louvain(), {"weight": [1, -2]}, ValueError, r"\('b', 'c'\) has the weight -2"),
        (Louvain(), {"source": [], "target": []}, ValueError, "no nodes"),
        (Louvain(init=[0, 1]), {}, ValueError, "init"),
    ],
)
def test_what_cannot_be_done(model, columns, error, message):
    table = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"]} | columns)
    with pytest.raises(error, match=message):
        model.fit(dd.from_pandas(table, npartitions=2))


def test_a_spilled_replica_is_small_and_comes_back_exactly():
    labels, mass = np.arange(1000) % 7, np.random.default_rng(0).random((1000, 1))
    replica = make_replica((labels,), mass)
    spilled = pickle.dumps(replica)
    assert len(spilled) < replica.totals.nbytes
    for back, kept in zip(
        pickle.loads(spilled).partition, replica.partition, strict=True
    ):
        assert_array_equal(back, kept)
