"""Hand the estimator the files of pins, node weights and earlier labels."""

from argparse import Namespace
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from skcommunity._cli.estimator import assumed_count
from skcommunity._cli.node_files import (
    as_group,
    as_number,
    as_weight,
    name_of,
    read_node_values,
)
from skcommunity.metrics import align_labels

Report = Callable[[str], None]


def fit(model: Any, graph: Any, args: Namespace, report: Report) -> np.ndarray:
    """Fit under the files that the options name, and return the final labels."""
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
    earlier = _read_earlier(args, graph, report) if args.previous else None
    if earlier and hasattr(model, "warm_start"):
        model.set_params(warm_start=True)
        model.nodes_ = np.fromiter(earlier, object, len(earlier))
        model.labels_ = np.fromiter(earlier.values(), np.intp, len(earlier))

    if count := assumed_count(model, args):
        report(
            f"note: {args.method} does not find the number of communities, and makes "
            f"{count} unless -k says otherwise"
        )
    report(f"fitting {args.method}")
    model.fit(graph)
    if earlier and not hasattr(model, "warm_start"):
        return align_labels(model, earlier)
    return model.labels_


def _read_earlier(args: Namespace, graph: Any, report: Report) -> dict[Hashable, int]:
    known, gone = read_node_values(args.previous, graph.nodes, "community", as_number)
    report(
        f"read {args.previous}: earlier communities of {len(known):,} nodes; "
        f"{graph.n_nodes - len(known):,} are new and {len(gone):,} have gone"
    )
    # The nodes that have gone keep their numbers from passing to other communities.
    return known | {object(): number for number in set(gone.values())}
