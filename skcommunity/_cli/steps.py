"""One run of the command, from the input file to the output files."""

import sys
import time
from argparse import Namespace
from contextlib import ExitStack
from typing import Any

import numpy as np

from skcommunity._adapters.sides import sides_of
from skcommunity._cli.advice import in_command_terms
from skcommunity._cli.cluster import check_options, edges_on_cluster
from skcommunity._cli.constraints import Report, fit
from skcommunity._cli.messages import say
from skcommunity._cli.options import READ_OPTIONS
from skcommunity._cli.outputs import Outputs
from skcommunity._io import read_graph
from skcommunity._runtime.jit.policy import always_announce_compiling

_SIZES_SHOWN = 10


def run(model: Any, args: Namespace) -> None:
    """Read, fit and write, and report each step unless told to be quiet."""
    report = (lambda line: None) if args.quiet else say
    always_announce_compiling()
    outputs = Outputs(args)
    with ExitStack() as connection:
        if args.scheduler:
            check_options(model, args, outputs.writes_graph)
            graph = connection.enter_context(edges_on_cluster(model, args))
            report(f"the workers of {args.scheduler} read {args.file}")
        else:
            graph = _read(args, getattr(model, "signed", False), report)
            outputs.check(graph)
        start = time.perf_counter()
        result = fit(model, graph, args, report)
        report(_found(result.labels, model.modularity_, time.perf_counter() - start))

    outputs.write(graph, model.nodes_, result)
    for path in outputs.paths:
        report(f"wrote {path}")


def _read(args: Namespace, signed: bool, report: Report) -> Any:
    options = {name: getattr(args, name) for name in READ_OPTIONS if name in args}
    path = sys.stdin.buffer if args.file == "-" else args.file
    graph = read_graph(path, signed=signed, **options)
    kind = "directed" if graph.directed else "undirected"
    size = f"{graph.n_nodes:,} nodes, {graph.n_edges:,} {kind} edges"
    if sides := sides_of(graph.nodes):
        size = (
            f"{sides.n_rows:,} {sides.row!r} and {graph.n_nodes - sides.n_rows:,} "
            f"{sides.column!r} nodes, {graph.n_edges:,} edges"
        )
    weights = (
        "no weights" if graph.weight is None else f"weight column {graph.weight!r}"
    )
    report(f"read {args.file} ({graph.format}): {size}, {weights}")
    for note in graph.notes:
        report(f"note: {in_command_terms(note)}")
    return graph


def _found(labels: np.ndarray, modularity: float, seconds: float) -> str:
    sizes = np.unique(labels, return_counts=True)[1]
    shown = [f"{size:,}" for size in sizes[:_SIZES_SHOWN]]
    if len(sizes) > _SIZES_SHOWN:
        shown.append("...")
    noun = "community" if len(sizes) == 1 else "communities"
    return (
        f"found {len(sizes):,} {noun} in {seconds:.1f} s, modularity "
        f"{modularity:.3f}, sizes {' '.join(shown)}"
    )
