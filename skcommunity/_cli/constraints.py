"""Hand the estimator the files of pins, node weights and earlier labels."""

from argparse import Namespace
from collections.abc import Callable
from typing import Any

from skcommunity._cli.estimator import assumed_count
from skcommunity._cli.node_files import (
    as_group,
    as_weight,
    name_of,
    read_node_values,
)
from skcommunity._cli.previous import Result, read_previous, result_of

Report = Callable[[str], None]


def fit(model: Any, graph: Any, source: Any, args: Namespace, report: Report) -> Result:
    """Fit under the files that the options name, and return the final numbers.

    The ``source`` is the graph, or its layers or slices.
    """
    if args.fixed:
        pins = read_node_values(args.fixed, graph.nodes, "community", as_group)
        if pins.unknown:
            raise ValueError(
                f"{args.fixed} pins {name_of(next(iter(pins.unknown)))}, which is not "
                "a node of the graph."
            )
        report(f"read {args.fixed}: pins for {len(pins.known):,} of the nodes")
        model.set_params(fixed=pins.known)
    if args.node_weight:
        weights = read_node_values(args.node_weight, graph.nodes, "weight", as_weight)
        model.set_params(node_weight=weights.known)
    history = None
    if args.previous:
        history, labels, levels = read_previous(args.previous, graph.nodes, report)
        if hasattr(model, "warm_start"):
            model.set_params(warm_start=True)._resume(history, labels, levels)

    if count := assumed_count(model, args):
        report(
            f"note: {args.method} does not find the number of communities, and makes "
            f"{count} unless -k says otherwise"
        )
    report(f"fitting {args.method}")
    model.fit(source)
    return result_of(model, history)
