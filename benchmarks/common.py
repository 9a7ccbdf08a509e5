"""Timing, tables and peers that several benchmarks share."""

import argparse
import os
import platform
import statistics
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.cluster import SpectralClustering

from skcommunity._runtime.jit import policy
from tests.helpers.real_graphs import MissingDataError

# A warm-up on a small graph must leave machine code behind, not be interpreted.
policy.state.compiling = True


def timed(function: Callable[..., Any], *args: Any, **kwargs: Any) -> tuple[float, Any]:
    """Return the seconds that one call takes, and its result."""
    start = time.perf_counter()
    result = function(*args, **kwargs)
    return time.perf_counter() - start, result


def median_time(call: Callable[[int], Any], repeats: int) -> tuple[float, list[Any]]:
    """Return the median seconds of ``call(seed)`` over some seeds, and the results."""
    seconds, results = zip(*(timed(call, seed) for seed in range(repeats)), strict=True)
    return statistics.median(seconds), list(results)


def peak_bytes(function: Callable[..., Any], *args: Any) -> int:
    """Return the most memory that a call has allocated at any one time."""
    tracemalloc.start()
    try:
        function(*args)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def spectral_clustering(
    adjacency: sparse.csr_array, n_clusters: int, seed: int, solver: str = "lobpcg"
) -> np.ndarray:
    """Return the labels of scikit-learn's SpectralClustering."""
    model = SpectralClustering(
        n_clusters, affinity="precomputed", eigen_solver=solver, random_state=seed
    )
    with warnings.catch_warnings(action="ignore"):
        return model.fit_predict(adjacency)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence]) -> None:
    """Print a Markdown table, each row as soon as it is measured."""
    print(f"\n{title}\n")
    print("| " + " | ".join(header) + " |")
    print("|---" * len(header) + "|", flush=True)
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)


def hardware() -> str:
    """Describe the machine, for the top of a report."""
    processor = platform.processor() or platform.machine()
    if (info := Path("/proc/cpuinfo")).exists():
        models = [
            line for line in info.read_text().splitlines() if "model name" in line
        ]
        processor = models[0].partition(":")[2].strip() if models else processor
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"


def run_parts(description: str | None, parts: Iterable[Callable[[], None]]) -> None:
    """Run the parts that the command line names, or else all of them."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(by_name)}")
    names = parser.parse_args().parts or list(by_name)
    if unknown := set(names) - set(by_name):
        parser.error(f"there is no part called {min(unknown)}")
    print(hardware())
    for name in names:
        try:
            by_name[name]()
        except MissingDataError as error:
            print(f"\nThe part {name} is skipped: {error}.")
