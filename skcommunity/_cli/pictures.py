"""The picture that ``--plot`` writes."""

from pathlib import Path
from typing import Any

import skcommunity
from skcommunity._io.writers.atomic import replacing
from skcommunity._output.findings import Findings


def draw(graph: Any, found: Findings, path: Path) -> None:
    """Draw the flow over time, or else the graph beside its adjacency matrix."""
    from matplotlib.figure import Figure

    figure, plot = Figure(figsize=(13, 6.2), layout="constrained"), skcommunity.plot
    if found.steps is not None:
        plot.alluvial(found.steps, ax=figure.subplots())
    else:
        left, right = figure.subplots(1, 2, width_ratios=[1.25, 1])
        plot.communities(graph, found, ax=left)
        plot.adjacency(graph, found.labels, ax=right)
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower(), dpi=130)
