import networkx as nx
import numpy as np

from skcommunity import IsingSwap
from skcommunity._partition import multilevel
from skcommunity._partition.evolution import _CYCLE, _Breeder
from skcommunity._partition.partition import Partition
from skcommunity._runtime.run import Run, Solution
from tests.partition.test_annealing import problem_of


def test_a_crossing_coarsens_within_the_borders_of_both_parents(monkeypatch):
    graph = nx.random_geometric_graph(1200, 0.055, seed=0)
    problem, run = problem_of(graph, 12), Run(np.random.default_rng(0))
    models = [IsingSwap(12, random_state=seed).fit(graph) for seed in range(2)]
    parents = [model.labels_.astype(np.int32) for model in models]
    members = [Solution(x, score=Partition(problem, x, run).score) for x in parents]
    coarsen, finest = multilevel._coarsen, []

    def spy(level, *args):
        clusters = coarsen(level, *args)
        if level.graph.n_nodes == len(graph):
            finest.append(clusters)
        return clusters

    monkeypatch.setattr(multilevel, "_coarsen", spy)
    for number in range(len(_CYCLE), len(_CYCLE) + 4):
        _Breeder(problem, members, 20).child(number, run)
    for clusters in finest:
        assert len(set(zip(clusters, *parents, strict=True))) == clusters.max() + 1
    assert finest
