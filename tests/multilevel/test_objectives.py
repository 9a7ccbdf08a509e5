"""What the engine asks of every objective. A new one needs only a line here."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from skcommunity._adapters import as_graph
from skcommunity._flow.objective import map_objective
from skcommunity._graph.labels import close_gaps
from skcommunity._modularity.batched_moves import BatchedMover
from skcommunity._modularity.objective import cpm_objective, modularity_objective
from skcommunity._multilevel.limits import Limits
from skcommunity._multilevel.moves import Mover, move_nodes
from skcommunity._multilevel.objective import Objective
from skcommunity._multilevel.optimise import optimise
from skcommunity._runtime.run import Run
from tests.helpers.modularity import all_partitions, random_matrix

# How to make each from a graph, and whether weights may be negative.
OBJECTIVES = {
    "modularity": (partial(modularity_objective, resolution=0.9), False),
    "signed modularity": (partial(modularity_objective, resolution=1.1), True),
    "CPM": (partial(cpm_objective, resolution=0.3), False),
    "signed CPM": (partial(cpm_objective, resolution=0.1), True),
    "map equation": (map_objective, False),
}


@pytest.fixture(params=OBJECTIVES)
def name(request):
    return request.param


@pytest.fixture(params=[False, True], ids=["edges", "arcs"])
def draw(request, name):
    """Return a function that gives an objective on a random graph, and a run."""
    make, signed = OBJECTIVES[name]

    def draw_one(seed, n_nodes=24, **options):
        rng = np.random.default_rng(seed)
        matrix = random_matrix(rng, n_nodes, 4, request.param, signed)
        return make(as_graph(matrix, signed=signed), **options), Run(rng)

    return draw_one


def quality(objective, labels):
    return objective.quality(close_gaps(labels)[0])


def test_every_objective_is_listed():
    graph = as_graph(np.ones((2, 2)))
    listed = {type(make(graph)) for make, _ in OBJECTIVES.values()}
    assert listed == set(Objective.__subclasses__())


@pytest.mark.parametrize("limited", [False, True])
def test_a_predicted_gain_is_the_real_change(draw, limited):
    for seed in range(15):
        objective, run = draw(seed)
        if limited:
            limits = Limits(np.tile([1.0, 0.0], (24, 1)), max_size=8)
            objective = replace(objective, limits=limits)
        before = run.rng.permutation(24) % 4
        after, gain = move_nodes(objective, before, run)
        change = quality(objective, after) - quality(objective, before)
        assert gain == pytest.approx(change)
        assert gain > 0


def test_the_general_sweep_agrees_on_the_gain(draw):
    for seed in range(15):
        objective, run = draw(seed)
        labels = run.rng.integers(6, size=24, dtype=np.int32)
        before = quality(objective, labels)
        gain = 2 * Mover(objective, labels, run).sweep_once() / objective.total
        assert gain == pytest.approx(quality(objective, labels) - before)


def test_merging_nodes_keeps_the_quality(draw):
    for seed in range(15):
        objective, run = draw(seed)
        pieces, labels = run.rng.permutation(24) % 9, run.rng.permutation(9) % 3
        merged = objective.merged(pieces)
        assert merged.quality(labels) == pytest.approx(
            objective.quality(labels[pieces])
        )


def test_no_community_spans_two_parts(draw, name):
    if OBJECTIVES[name][1]:
        pytest.skip("Signed graphs are fitted part by part.")
    parts = np.arange(24) % 2
    objective, run = draw(0, parts=parts)
    labels = optimise(objective, None, run, 1e-3)[1].labels
    assert set(labels[parts == 0]).isdisjoint(labels[parts == 1])


def test_a_search_finds_the_optimum_of_tiny_graphs(draw):
    for seed in range(3):
        objective, run = draw(seed, n_nodes=6)
        best = max(objective.quality(np.array(each)) for each in all_partitions(6))
        found = optimise(objective, None, run, 1e-3, effort=5)[1].labels
        assert quality(objective, found) == pytest.approx(best)


def test_the_tuned_kernel_refuses_what_it_cannot_serve():
    objective = modularity_objective(as_graph(np.ones((3, 3))), 1.0)
    wide = replace(objective, mass=np.ones((3, 4)))
    with pytest.raises(TypeError, match="one or two columns"):
        BatchedMover(wide, np.arange(3, dtype=np.int32), Run(np.random.default_rng(0)))
