"""Chance in place of each stage of the recovery methods.

The repeated vote and the refinement mend nearly any start, so a right result says
little of the stages before them. Tests and benchmarks compare with these instead.
"""

import functools
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pytest

from skcommunity import LouvainSwap
from skcommunity._modularity import swap_kernels
from skcommunity._partition import multilevel
from skcommunity._partition.partition import Partition
from skcommunity._planted import condon_karp, exact_recovery, narrowing, pivot_search
from skcommunity._planted.estimator import BisectingEstimator
from skcommunity._planted.pivot_search import PivotSearch
from skcommunity._runtime.run import Solution


def _stand_ins(rng):
    """Return, for each stage, its owner, its name there and what replaces it."""

    def coins(n, share=0.5):
        return rng.random(n) < share

    def cut(cut):
        return coins(cut.graph.n_nodes)

    def find(search, graph, size, run):
        return coins(graph.n_nodes, pivot_search._SUBCLUSTER_SHARE), 1

    def signs(values, _):
        return 2 * coins(len(values)).view(np.int8) - 1

    def deal(parts):
        rng.shuffle(parts.labels)
        return 0

    def clusters(graph, *_):
        return rng.permutation(graph.n_nodes).astype(np.int32) // 4

    def anywhere(model, *args):
        labels = np.arange(args[-2].graph.n_nodes, dtype=np.int32) % model.n_clusters
        return Solution(rng.permutation(labels))

    return {
        "coarse cuts": (BisectingEstimator, "_start", anywhere),
        "coarse moves": (LouvainSwap, "_start", anywhere),
        "duels": (condon_karp, "_duel", lambda graph, *_: coins(graph.n_nodes)),
        "gap cut": (condon_karp, "_by_gap", cut),
        "variance cut": (condon_karp, "by_variance", cut),
        "narrowing": (narrowing, "_surplus", lambda c: rng.random(c.graph.n_nodes)),
        "find": (PivotSearch, "_find_subcluster", find),
        "pivot": (pivot_search, "_pivot", lambda g, *_: rng.integers(g.n_nodes)),
        "partition": (pivot_search, "_partition", signs),
        "subcluster": (pivot_search, "top", lambda v, n: coins(len(v), n / len(v))),
        "stop": (pivot_search, "_is_dense", lambda *_: coins(1)[0]),
        "growth": (pivot_search, "by_variance", cut),
        "degrees": (pivot_search, "_of_high_degree", lambda g: coins(g.n_nodes)),
        "two phases": (exact_recovery, "_two_phases", lambda g, _: coins(g.n_nodes)),
        # The sides are random when Phase 1 begins.
        "phase 1": (exact_recovery, "_phase_one", lambda *_: None),
        "phase 2": (exact_recovery, "_phase_two", lambda g, *_: coins(g.n_nodes)),
        "alignment": (exact_recovery, "_are_opposed", lambda *_: coins(1)[0]),
        "majority": (exact_recovery, "_by_majority", cut),
        "moves": (
            swap_kernels,
            "move_at_random",
            lambda _, parts, *__: (deal(parts), 0),
        ),
        "swaps": (swap_kernels, "swap_pairs", lambda _, parts, __: deal(parts)),
        "partners": (swap_kernels, "swap_with_part", lambda *_: 0),
        "random swaps": (Partition, "swap_at_random", lambda parts, _: deal(parts)),
        "greedy swaps": (Partition, "swap_greedily", deal),
        "second round": (
            Partition,
            "vote",
            lambda parts: rng.permutation(parts.labels),
        ),
        "coarsening": (multilevel, "cluster_nodes", clusters),
    }


@contextmanager
def tossed(stage):
    """Leave a stage to chance for as long as the context lasts."""
    with mock.patch.object(*_stand_ins(np.random.default_rng(0))[stage]):
        yield


def fails_by_chance(*stages):
    """Decorate a test that must pass, and must fail with any of these tossed."""

    def decorate(test):
        @functools.wraps(test)
        def checked(*args, **kwargs):
            test(*args, **kwargs)
            for stage in stages:
                with tossed(stage), pytest.raises(AssertionError):
                    test(*args, **kwargs)

        return checked

    return decorate
