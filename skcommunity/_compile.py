"""Fill the kernel cache ahead of time, by making each kind of call once."""

import io
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import skcommunity
from skcommunity._adapters.tables.id_table import IdTable
from skcommunity._distributed import kernels as distributed_kernels
from skcommunity._modularity import move_kernels
from skcommunity._runtime.jit import cache, policy
from skcommunity._runtime.parameters import check_parameters
from skcommunity._runtime.progress import progress_bar
from skcommunity.datasets import make_sbm, make_temporal

# The options of each estimator that reach kernels of their own, the slowest first.
OPTIONS: dict[str, list[dict[str, Any]]] = {
    "IsingSwap": [
        {},
        {"multilevel": False, "second_round": True},
        {"fixed": {0: 0}, "connected": True, "effort": 8},
    ],
    "Leiden": [{}, {"n_clusters": 3, "min_size": 2, "effort": 2}],
    "MapEquation": [{}, {"effort": 2}],
    "BlockModel": [{}],
    "ProfileLikelihood": [{}],
    "ShamirTsur": [{}],
    "LouvainSwap": [{}, {"balanced": True}],
    "MeanField": [{}],
    "SDP": [{}, {"n_clusters": 3}],
    "Louvain": [{}],
    "CondonKarp": [{}, {"multilevel": True}],
    "ExactRecovery": [{}],
    "Spectral": [{}],
    "PACE": [{}],
    "GALE": [{}],
    "CommunityTree": [{}, {"max_size": 2}],
    "OverlapModel": [{}],
}


def compile_kernels(*, verbose: bool = False) -> None:
    """Compile the kernels of every method into the cache, on all cores.

    No later fit on this machine then waits for the compiler. Call it, or
    ``skcommunity --compile``, when building an image or preparing a cluster.

    Parameters
    ----------
    verbose : bool, default=False
        Whether to show a progress bar.

    Raises
    ------
    OSError
        If no folder for the cache can be written.

    Examples
    --------
    >>> from skcommunity import compile_kernels
    >>> compile_kernels()
    """
    check_parameters("compile_kernels", {"verbose": verbose})
    if not policy.state.jit:
        warnings.warn("NUMBA_DISABLE_JIT is set, so nothing is compiled.", stacklevel=2)
        return
    if not cache.can_save():
        raise OSError(
            "There is no folder in which to keep the kernels. Set NUMBA_CACHE_DIR to "
            "one that can be written."
        )
    calls = list(_calls())
    workers = Parallel(-1, "loky", return_as="generator_unordered", batch_size=1)
    with progress_bar(len(calls), "step", "Compiling", bool(verbose)) as bar:
        for _ in workers(delayed(_compile)(call) for call in calls):
            bar.update()
    cache.look_again()


def _compile(call: Callable[[], Any]) -> None:
    policy.state.compiling = policy.state.announced = True
    with warnings.catch_warnings(action="ignore"):
        call()


def _calls() -> Iterator[Callable[[], Any]]:
    for name, options in OPTIONS.items():
        yield partial(_fit, name, options)
    yield _fit_larger_block_models
    yield _fit_large_graph
    yield _use_layers_and_features
    yield _search_and_judge
    yield _read_and_score
    yield _serve_networkx
    yield _serve_dask


def _fit(name: str, options: list[dict[str, Any]]) -> None:
    for graph in _graphs():
        for parameters in options:
            model = getattr(skcommunity, name)(random_state=0, **parameters)
            model.fit(graph).score(graph)


def _graphs() -> Iterator[Any]:
    """Yield a plain graph, a weighted one and a directed one."""
    graph, _ = make_sbm([150, 150], 0.1, 0.01, random_state=0)
    yield graph.tocoo()
    arcs = graph.copy()
    arcs.data = np.random.default_rng(0).random(graph.nnz)
    yield arcs + arcs.T
    yield arcs


def _fit_larger_block_models() -> None:
    """Reach the unrolled sweeps of messages, and mean field on a dense graph."""
    from skcommunity._inference.block_model.beliefs import MAX_UNROLLED

    for k in range(2, MAX_UNROLLED + 1):
        for size, p in (1000, 0.02), (50, 0.8):
            graph, _ = make_sbm([size] * k, p, p / 10, random_state=0)
            skcommunity.BlockModel(k, random_state=0).fit(graph)


def _fit_large_graph() -> None:
    """Reach the moves in batches."""
    graph, _ = make_sbm([250] * 400, 0.16, 5e-5, random_state=0)
    skcommunity.Leiden(random_state=0).fit(graph)


def _use_layers_and_features() -> None:
    slices, labels = make_temporal([100] * 3, 8, 0.7, n_slices=4, random_state=0)
    skcommunity.MultiplexModel(random_state=0).fit(slices)
    skcommunity.TemporalModel(random_state=0).fit(slices)
    skcommunity.GraphSmoother(slices[0]).fit(np.eye(3)[labels[0]])


def _search_and_judge() -> None:
    for graph in _graphs():
        skcommunity.LocalSearch().fit(graph).query(0)
        model = skcommunity.OverlapModel(random_state=0).fit(graph)
        model.summary(graph)
        skcommunity.model_selection.significance(model, graph, 1)


def _read_and_score() -> None:
    for ids in ("", "node"):
        rows = (f"{ids}{i},{ids}{i + 1},{i % 3 + 1}\n" for i in range(20_000))
        text = "source,target,weight\n" + "".join(rows)
        skcommunity.read_graph(io.BytesIO(text.encode()))
    # Text ids in Arrow reach this kernel, but pyarrow may not be installed.
    IdTable().number_pairs(np.zeros(8, np.uint8), np.zeros((2, 2), np.int64))
    skcommunity.metrics.misclustering_rate([0, 1], [1, 0])


def _serve_dask() -> None:
    distributed_kernels.call_each()
    labels, totals = np.zeros(1, np.int32), np.zeros(2)
    partition = move_kernels.MoveState(labels, np.zeros((1, 1)), totals, totals)
    sweep = move_kernels.Sweep(0, np.empty(0, bool), labels, np.empty(1))
    move_kernels.drop_stale_choices(partition, sweep, np.arange(1), totals)


def _serve_networkx() -> None:
    import networkx as nx

    from skcommunity import backend

    for graph in (nx.karate_club_graph(), nx.DiGraph(nx.karate_club_graph())):
        for name in backend.FUNCTIONS:
            if graph.is_directed() and name.startswith(("k_clique", "overlapping")):
                continue
            scores = name.endswith(("modularity", "quality"))
            second = [[set(graph)]] * scores + [3] * name.startswith("k_clique")
            result = getattr(backend, name)(graph, *second)
            if isinstance(result, Iterator):
                next(result)
        skcommunity.Louvain().fit(graph).summary(graph)
