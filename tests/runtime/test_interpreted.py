"""Kernels give the same results in Python as in machine code."""

import ast
import inspect
import re
import warnings

import networkx as nx
import numpy as np
import pytest

from skcommunity import read_graph
from skcommunity._compile import OPTIONS
from skcommunity._runtime import kernel, mix_bits
from skcommunity._runtime.jit import policy
from skcommunity.datasets import make_sbm
from tests.helpers.estimators import ESTIMATORS, make
from tests.helpers.kernels import KERNELS
from tests.helpers.reading import links
from tests.helpers.small_graphs import random_graph


@pytest.fixture
def both_ways(monkeypatch):
    """Return a function that makes a call interpreted, and then compiled."""

    def call(function):
        results = []
        for jit in (False, True):
            monkeypatch.setattr(policy, "state", policy.State(jit, compiling=True))
            results.append(function())
        return results

    return call


def small_graphs():
    """Yield graphs with ties, weights, loops, arcs, hubs and components."""
    yield nx.florentine_families_graph()
    yield nx.grid_2d_graph(4, 4)
    yield nx.disjoint_union_all([nx.star_graph(5), nx.cycle_graph(6), nx.path_graph(1)])
    for seed in range(2):
        yield random_graph(14, seed)
        yield random_graph(12, seed, directed=True)
        yield nx.planted_partition_graph(2 + seed, 8, 0.8, 0.1, seed=seed)


@pytest.mark.parametrize("cls", ESTIMATORS)
def test_every_estimator_gives_equal_labels(cls, both_ways):
    options = OPTIONS.get(cls.__name__, [{}])

    def fit_all():
        labels = []
        for seed, graph in enumerate(
            map(nx.convert_node_labels_to_integers, small_graphs())
        ):
            # The defaults on every graph, and each other set of options on some.
            for parameters in [{}, *options[1 + seed % 5 :: 5]]:
                with warnings.catch_warnings(action="ignore"):
                    model = make(cls, random_state=seed, **parameters).fit(graph)
                labels.append(model.labels_.tolist())
        return labels

    interpreted, compiled = both_ways(fit_all)
    assert interpreted == compiled


def test_generators_and_readers_agree(both_ways, tmp_path):
    rows = [f'"node {i}",{i * 7 % 31},{i % 5 + 0.25}e-1' for i in range(300)]
    path = tmp_path / "edges.csv"
    path.write_text("\n".join(["source,target,weight", *rows]))

    def call():
        graph, labels = make_sbm([20, 30], 0.3, 0.1, random_state=0)
        return graph.indices.tolist(), labels.tolist(), links(read_graph(path))

    interpreted, compiled = both_ways(call)
    assert interpreted == compiled


@kernel
def _arithmetic(narrow, unsigned, single, flags):
    """Compute what plain Python on numpy's scalars would get wrong."""
    big, zero = narrow[0], narrow[1]
    wrapped = 0
    for i in range(2, 3):
        narrow[i] = big * 3
        wrapped = narrow[i]
    return (
        (big * big, big << 32, wrapped, flags[0] + flags[0], ~flags[0]),
        (unsigned[0] - 5, unsigned[0] - unsigned[1], np.uint32(-big), mix_bits(-big)),
        (single[0] * 0.1, single[0] * single[0], single[0] / single[1], 1.1**5),
        (1 / zero, big // zero, big % zero, np.log(0.0 * big), np.exp(1e3 * big)),
    )


def test_arithmetic_is_numbas(both_ways):
    def call():
        narrow, unsigned = np.array([2**31 - 1, 0, 0], "i4"), np.array([1, 2], "u4")
        return _arithmetic(narrow, unsigned, np.array([0.1, 3], "f4"), np.ones(1, bool))

    interpreted, compiled = both_ways(call)
    assert repr(interpreted) == repr(compiled)
    assert compiled[0][0] == (2**31 - 1) ** 2


def test_kernels_avoid_what_numpy_and_numba_do_in_another_order():
    order_matters = {"argsort", "argpartition", "dot", "mean", "prod", "std", "sum"}
    assert len(KERNELS) > 50
    for each in KERNELS:
        each.interpreted()
        tree = ast.parse("if True:\n " + inspect.getsource(each).replace("\n", "\n "))
        calls = [node for node in ast.walk(tree) if isinstance(node, ast.Call)]
        for call in calls:
            is_stable = "mergesort" in ast.unparse(call)
            assert is_stable or getattr(call.func, "attr", "") not in order_matters, (
                f"{each.__name__} calls {ast.unparse(call)}"
            )


def test_inline_steps_return_only_numbers():
    """They count no references, so an array that they returned would be freed early."""
    numbers = r"tuple|None|bool|float|u?int\d*|Any|np"
    for each in KERNELS:
        if each.inlined:
            returned = inspect.getsource(each).partition("->")[2].partition(":")[0]
            assert not re.search(r"\w", re.sub(numbers, "", returned)), each.__name__
