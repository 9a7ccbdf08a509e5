"""Accuracy, speed and scaling of the methods that recover planted partitions.

Run as ``python -m benchmarks.planted [table ...]``. The political blogs and
CA-CondMat need ``SKCOMMUNITY_DATA``.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, nullcontext
from functools import cache, partial
from typing import Any
from unittest import mock

import numpy as np
from sklearn.base import clone
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import adjusted_mutual_info_score
from sklearn.model_selection import GridSearchCV

from benchmarks.common import (
    hardware,
    median_time,
    print_table,
    spectral_clustering,
    timed,
)
from benchmarks.graphs import load_adjacency
from skcommunity import (
    CondonKarp,
    ExactRecovery,
    IsingSwap,
    LouvainSwap,
    ShamirTsur,
    to_adjacency,
)
from skcommunity._planted import (
    condon_karp,
    cuts,
    exact_recovery,
    narrowing,
    pivot_search,
)
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate
from tests.helpers.coin_tosses import tossed
from tests.helpers.planted import blocks, errors, heavy_tailed, two_blocks
from tests.helpers.real_graphs import (
    NETWORKS,
    SUITE,
    MissingDataError,
    load,
    load_network,
    load_suite,
)

ESTIMATORS = CondonKarp, ShamirTsur, ExactRecovery, IsingSwap

CONDON_KARP = CondonKarp(), CondonKarp(4, refine=False)
SHAMIR_TSUR = ShamirTsur(), ShamirTsur(refine=False)
FIND = ShamirTsur(equal_sizes=True)
ONE_ROUND = CondonKarp(2, max_iter=1, refine=False, multilevel=False)
PUBLISHED_DUELS = CondonKarp(split="gap", max_iter=1, refine=False, multilevel=False)
VOTES = ExactRecovery(), ExactRecovery(refine=False)
PUBLISHED_VOTES = ExactRecovery(max_iter=1, n_init=1, refine=False, multilevel=False)


@cache
def political_blogs() -> tuple[Any, np.ndarray]:
    graph, truth = load("polblogs", largest_component=True)
    return to_adjacency(graph), truth


def planted(sizes: list[int], p: float, q: float) -> tuple[str, Callable]:
    equal = len(set(sizes)) == 1
    shape = f"{len(sizes)} x {sizes[0]}" if equal else ", ".join(map(str, sizes))
    return f"{shape} ({p}, {q})", blocks(sizes, p, q)


# A name, a function from a seed to a graph and its labels, and the estimators.
CASES = [
    (*planted([500] * 4, 0.5, 0.3), [*CONDON_KARP, ExactRecovery(4)]),
    (*planted([500] * 4, 0.1, 0.03), CONDON_KARP),
    (*planted([2500] * 4, 0.02, 0.004), [*CONDON_KARP, ExactRecovery(4)]),
    (*planted([1000] * 2, 0.8, 0.2), [PUBLISHED_DUELS]),
    (*planted([1000] * 2, 0.5, 0.4), [PUBLISHED_DUELS, ONE_ROUND, CondonKarp()]),
    (*planted([100] * 20, 0.7, 0.2), [*SHAMIR_TSUR, FIND]),
    (*planted([1000, 500, 250, 125, 125], 0.6, 0.25), SHAMIR_TSUR),
    (*planted([1500, 300, 200], 0.5, 0.2), SHAMIR_TSUR),
    (*planted([1900, 100], 0.3, 0.1), [ShamirTsur()]),
    (*planted([1900, 100], 0.1, 0.03), [ShamirTsur(), FIND, CondonKarp()]),
    (*planted([1500, 500], 0.3, 0.1), VOTES),
    ("(a, b) = (12, 3)", two_blocks(12, 3), [*VOTES, PUBLISHED_VOTES]),
    ("(a, b) = (60, 6)", two_blocks(60, 6), [PUBLISHED_VOTES]),
    ("heavy-tailed out-degrees", heavy_tailed([2000] * 2, 0.03), VOTES),
    (
        "heavy-tailed in-degrees",
        heavy_tailed([2000] * 2, 0.03, reverse=True),
        [clone(model).set_params(direction="in") for model in VOTES],
    ),
    ("political blogs", lambda _: political_blogs(), VOTES),
]


def accuracy_rows() -> Iterator[list]:
    for name, draw, models in CASES:
        draw = cache(draw)
        for model in models:
            try:
                rates = errors(model, draw, 10)
            except MissingDataError:
                break
            figures = f"{np.median(rates):.2%}", f"{rates.max():.2%}"
            yield [name, f"`{model}`", (rates == 0).sum(), *figures]


def noise_rows() -> Iterator[list]:
    for n_nodes, p in [(100, 0.1), (1000, 0.5), (2000, 0.02), (5000, 0.001)]:
        draw = cache(blocks([n_nodes], p, 0))
        rates = [errors(model, draw, 20) for model in (CondonKarp(), ShamirTsur())]
        yield [n_nodes, p, *np.equal(rates, 0).sum(axis=1)]


def accuracy() -> None:
    header = ["Graph", "Estimator", "Exact", "Median error", "Worst error"]
    print_table("Ten graphs each", header, accuracy_rows())
    header = ["Nodes", "p", "CondonKarp", "ShamirTsur"]
    print_table("Random graphs found to be one community, of 20", header, noise_rows())


def count_rows() -> Iterator[list]:
    models = CondonKarp(), ShamirTsur(), ShamirTsur(min_gap=0.3)
    for n_blocks in (10, 20, 30, 40, 50):
        name, draw = planted([100] * n_blocks, 0.5, 0.2)
        right = np.zeros(len(models), int)
        for seed in range(10):
            graph, _ = draw(seed)
            fits = [model.set_params(random_state=seed).fit(graph) for model in models]
            right += [model.n_clusters_ == n_blocks for model in fits]
        yield [name, *right]


def count() -> None:
    header = ["Graph", "CondonKarp", "ShamirTsur", "with min_gap=0.3"]
    print_table("Right number of communities, of 10", header, count_rows())


def without_repeats() -> ExitStack:
    """Return a context in which a method's first cut is its last."""

    def once(cut: cuts.Cut, vote: cuts.Vote, run: Any, n_iter: int, _: int) -> Any:
        return cuts.settle(cut, vote, run, n_iter, n_iter)

    stack = ExitStack()
    for module in (condon_karp, pivot_search, exact_recovery):
        stack.enter_context(mock.patch.object(module, "settle", once))
    stack.enter_context(mock.patch.object(narrowing, "find_core", return_value=None))
    return stack


def mean_error(model: Any, draw: Callable, **parameters: Any) -> str:
    return f"{errors(clone(model).set_params(**parameters), draw, 10).mean():.1%}"


def stage_rows(model: Any, stage: str, cases: list) -> Iterator[list]:
    for name, draw in cases:
        draw = cache(draw)
        model.set_params(n_clusters=len(set(draw(0)[1])), n_init=1, refine=False)
        model.set_params(multilevel=False)
        for start, context in [(stage, nullcontext()), ("random", tossed(stage))]:
            with context:
                with without_repeats():
                    alone = mean_error(model, draw)
                later = [mean_error(model, draw, refine=r) for r in (False, True)]
            yield [name, start, alone, *later]


def stages() -> None:
    faint, many = planted([1000] * 2, 0.5, 0.4), planted([100] * 20, 0.5, 0.2)
    votes = [(f"(a, b) = {ab}", two_blocks(*ab)) for ab in [(60, 6), (12, 3)]]
    header = ["Graph", "Start", "Alone", "With the repeated vote", "Refined"]
    for model, stage, cases in [
        (CondonKarp(), "duels", [faint, many]),
        (ShamirTsur(), "find", [planted([250] * 8, 0.6, 0.2), many]),
        (ExactRecovery(), "two phases", votes),
    ]:
        title = f"{type(model).__name__}: mean error of one start on ten graphs"
        print_table(title, header, stage_rows(model, stage, cases))


def move_rows() -> Iterator[list]:
    for name, draw in [
        planted([1000] * 2, 0.04, 0.01),
        planted([200] * 10, 0.2, 0.02),
        planted([1500, 500], 0.04, 0.01),
        planted([1800, 200], 0.04, 0.01),
    ]:
        draw = cache(draw)
        model = LouvainSwap(len(set(draw(0)[1])), multilevel=False)
        with tossed("moves"):
            start = mean_error(model, draw, n_init=1)
        yield [name, start, *(mean_error(model, draw, n_init=n) for n in (1, None))]


def spare_rows() -> Iterator[list]:
    for p, q in [(0.3, 0.05), (0.04, 0.01), (0.02, 0.005)]:
        name, draw = planted([500] * 2, p, q)
        labels = LouvainSwap(4, random_state=0).fit_predict(draw(0)[0])
        yield [name, np.bincount(labels).tolist()]


def moves() -> None:
    header = ["Graph", "Random start", "Moves", "Best of ln n starts"]
    print_table("LouvainSwap: mean error on ten graphs", header, move_rows())
    print_table("LouvainSwap with two spare parts", ["Graph", "Sizes"], spare_rows())
    try:
        graph = to_adjacency(load("CA-CondMat")[0])
    except MissingDataError as error:
        print(error)
        return
    models = [cls(8, random_state=0).fit(graph) for cls in (LouvainSwap, IsingSwap)]
    rows = [[type(model).__name__, f"{model.modularity_:.2f}"] for model in models]
    print_table("CA-CondMat in 8 parts", ["Method", "Modularity"], rows)


def multilevel_rows() -> Iterator[list]:
    sets = [list(map(load_suite, SUITE)), list(map(load_network, NETWORKS))]

    def means(cls: type, given: bool = True, **options: Any) -> list[str]:
        def score(graph: Any, truth: np.ndarray, seed: int) -> float:
            model = cls(
                truth.max() + 1 if given else None, random_state=seed, **options
            )
            return adjusted_mutual_info_score(truth, model.fit_predict(graph))

        scores = (
            [score(*case, s) for case in cases for s in range(2)] for cases in sets
        )
        return [f"{np.mean(each):.2f}" for each in scores]

    for cls in LouvainSwap, *ESTIMATORS[:3]:
        name = cls.__name__
        yield [name, "flat", *means(cls, multilevel=False)]
        yield [name, "default", *means(cls)]
        yield [name, "multilevel alone", *means(cls, multilevel=True)]
        with tossed("coarse moves" if cls is LouvainSwap else "coarse cuts"):
            yield [name, "the same, from a random start", *means(cls, multilevel=True)]
        if cls().n_clusters is None:
            yield [name, "k found, flat", *means(cls, False, multilevel=False)]
            yield [name, "k found", *means(cls, False)]


def _seconds(cls: type, multilevel: bool | str, graph: Any) -> float:
    return timed(cls(4, multilevel=multilevel, random_state=0).fit, graph)[0]


def cost_rows() -> Iterator[list]:
    graphs = [make_sbm([5000] * 4, 0.008, 0.0007, random_state=0)[0]]
    graphs += [load_adjacency(f"mesh-{size}") for size in (65_000, 650_000)]
    for cls in LouvainSwap, *ESTIMATORS[:3]:
        auto, flat = (partial(_seconds, cls, option) for option in ("auto", False))
        auto(load_adjacency("mesh-30000"))
        ratio = min(map(auto, graphs[:1] * 3)) / min(map(flat, graphs[:1] * 3))
        small, large = map(auto, graphs[1:])
        yield [cls.__name__, f"{ratio:.2f}", f"{large:.1f}", f"{large / small:.1f}"]


def multilevel() -> None:
    header = ["Method", "Form", "Eleven graphs", "Networks"]
    print_table("Mean AMI of two seeds", header, multilevel_rows())


def cost() -> None:
    header = ["Method", "Planted, over flat", "Mesh of 2M edges, s", "Over 0.2M edges"]
    print_table('The time of multilevel="auto", with k = 4', header, cost_rows())


def speed_rows(n_blocks: int, degree: int) -> Iterator[list]:
    """Time each method on blocks five times as dense inside as between."""

    def draw(n_edges: int) -> tuple[Any, np.ndarray]:
        size = 2 * n_edges // degree // n_blocks
        q = degree / (n_blocks + 4) / size
        return make_sbm([size] * n_blocks, 5 * q, q, random_state=0)

    def measure(method: Any, drawn: tuple, repeats: int) -> tuple[float, str]:
        def fit(seed: int) -> np.ndarray:
            if isinstance(method, str):
                return spectral_clustering(drawn[0], n_blocks, seed, method)
            return method(n_blocks, random_state=seed).fit_predict(drawn[0])

        seconds, results = median_time(fit, repeats)
        worst = max(misclustering_rate(drawn[1], labels) for labels in results)
        return seconds, f"{worst:.3%}"

    small, large = draw(1_000_000), draw(10_000_000)
    # The third solver, ARPACK, factorises the Laplacian and takes many minutes.
    peers = {solver: measure(solver, small, 3) for solver in ("lobpcg", "amg")}
    fastest = min(seconds for seconds, _ in peers.values())
    for solver, (seconds, error) in peers.items():
        name = f"SpectralClustering, {solver}"
        yield [name, f"{seconds:.3f}", error, f"{fastest / seconds:.1f}", "", ""]
    for estimator in ESTIMATORS:
        measure(estimator, small, 1)  # The first fit loads the compiled kernels.
        seconds, error = measure(estimator, small, 5)
        later, later_error = measure(estimator, large, 3)
        ratios = f"{fastest / seconds:.1f}", f"{later / seconds:.1f}"
        yield [estimator.__name__, f"{seconds:.3f}", error, *ratios, later_error]


def speed() -> None:
    header = ["Method", "Seconds", "Error", "Speed-up", "Cost of 10 x edges", "Error"]
    for n_blocks, degree in [(2, 50), (4, 100)]:
        title = f"1,000,000 edges, {n_blocks} blocks, mean degree {degree}"
        print_table(title, header, speed_rows(n_blocks, degree))


def search_rows() -> Iterator[list]:
    grid = GridSearchCV(CondonKarp(random_state=0), {"n_clusters": range(2, 9)})
    for n_blocks, p in [(3, 0.08), (5, 0.1)]:
        name, draw = planted([1200 // n_blocks] * n_blocks, p, 0.01)
        chosen = [grid.fit(draw(seed)[0]).best_params_ for seed in range(10)]
        yield [name, chosen.count({"n_clusters": n_blocks})]


def search() -> None:
    title = "GridSearchCV over CondonKarp's n_clusters"
    print_table(title, ["Graph", "Planted number chosen, of 10"], search_rows())


if __name__ == "__main__":
    tables = {
        f.__name__: f
        for f in (accuracy, count, stages, moves, multilevel, cost, speed, search)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}")
    choices = parser.parse_args().tables or ["accuracy", "speed"]
    if unknown := set(choices) - set(tables):
        parser.error(f"there is no table {min(unknown)!r}")
    warnings.simplefilter("ignore", ConvergenceWarning)  # From the published forms.
    print(hardware())
    for choice in choices:
        tables[choice]()
