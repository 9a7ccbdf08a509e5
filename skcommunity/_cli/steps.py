"""One run of the command, from the input file to the output files."""

import sys
import time
from argparse import Namespace
from contextlib import ExitStack
from typing import Any

import numpy as np

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.sides import sides_of
from skcommunity._cli.advice import in_command_terms
from skcommunity._cli.around import members_around
from skcommunity._cli.cluster import check_options, edges_on_cluster
from skcommunity._cli.constraints import fit
from skcommunity._cli.messages import say
from skcommunity._cli.options import READ_OPTIONS
from skcommunity._cli.outputs import Fitted, Outputs
from skcommunity._io.read import read_graph, read_split_graph
from skcommunity._output.findings import Findings
from skcommunity._runtime.jit.policy import always_announce_compiling

_SIZES_SHOWN = 10


def run(model: Any, args: Namespace) -> None:
    """Read, fit and write, and report each step unless told to be quiet."""
    report = (lambda line: None) if args.quiet else say
    always_announce_compiling()
    outputs = Outputs(args)
    read: list[str] = []
    with ExitStack() as connection:
        if args.scheduler:
            check_options(model, args, outputs.needs_graph)
            graph = source = connection.enter_context(edges_on_cluster(model, args))
            report(f"the workers of {args.scheduler} read {args.file}")
        else:
            graph, source, read = _read(args, getattr(model, "signed", False))
            for line in read:
                report(line)
            outputs.prepare(graph)
        if args.around:
            members = members_around(model, graph, args)
            report(f"found {len(members):,} nodes around the seeds")
            outputs.write_table(members)
        else:
            start = time.perf_counter()
            result = fit(model, graph, source, args, report)
            report(_found(result.found, model.modularity_, time.perf_counter() - start))
            for layer, weight in getattr(model, "layer_weights_", {}).items():
                report(f"the layer {shown(layer)} has the weight {weight:.2f}")
            notes = [line.removeprefix("note: ") for line in read]
            outputs.write(Fitted(model, graph, source, notes, report), result)
    for path in outputs.paths:
        report(f"wrote {path}")


def _read(args: Namespace, signed: bool) -> tuple[Any, Any, list[str]]:
    """Return the graph, what to fit, and the lines that say what was read."""
    options = {name: getattr(args, name) for name in READ_OPTIONS if name in args}
    path = sys.stdin.buffer if args.file == "-" else args.file
    split = args.time if args.layer is None else args.layer
    source: Any
    if split is None:
        graph = source = read_graph(path, signed=signed, **options)
    else:
        graph, source = read_split_graph(path, split, args.every, **options)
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
    if split is not None:
        size += f" in {len(source):,} {'layers' if args.time is None else 'periods'}"
    lines = [f"read {args.file} ({graph.format}): {size}, {weights}"]
    return graph, source, lines + [f"note: {in_command_terms(n)}" for n in graph.notes]


def _found(found: Findings, modularity: float, seconds: float) -> str:
    labels = found.labels if found.cover is None else found.cover.labels
    sizes = np.unique(labels, return_counts=True)[1]
    listed = [f"{size:,}" for size in sizes[:_SIZES_SHOWN]]
    if len(sizes) > _SIZES_SHOWN:
        listed.append("...")
    noun = "community" if len(sizes) == 1 else "communities"
    return (
        f"found {len(sizes):,} {noun} in {seconds:.1f} s, modularity "
        f"{modularity:.3f}, sizes {' '.join(listed)}"
    )
