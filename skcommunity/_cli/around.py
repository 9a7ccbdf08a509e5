"""The command's answer to ``--around``: the community of a few nodes."""

from argparse import Namespace
from typing import Any

import pandas as pd

from skcommunity._adapters.sides import sides_of
from skcommunity._cli.node_files import key_of
from skcommunity._output.tables import node_index


def members_around(model: Any, graph: Any, args: Namespace) -> pd.DataFrame:
    """Return the scores by node; a seed of a two-sided graph reads ``side:name``."""
    two_sided = sides_of(graph.nodes) is not None
    node_of = {":".join(key_of(node, two_sided)): node for node in graph.nodes.tolist()}
    for name in args.around:
        if name not in node_of:
            raise ValueError(
                f"--around names {name!r}, which is not a node of the graph. It has "
                f"nodes such as {next(iter(node_of))!r}."
            )
    scores = model.fit(graph).query([node_of[name] for name in args.around], args.size)
    return scores.set_axis(node_index(scores.index.to_numpy())).to_frame()
