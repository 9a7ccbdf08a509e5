"""Fit on a Dask cluster, whose workers read the edges from Parquet."""

import os
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from skcommunity._adapters.tables.names import find_name, plain
from skcommunity._base import CommunityEstimator
from skcommunity._cli.options import READ_OPTIONS, UsageError

_COLUMN_OPTIONS = "source", "target", "weight"
# These need the graph, or its nodes, before or beside the fit.
_IN_MEMORY_OPTIONS = (
    "summary",
    "plot",
    "previous",
    "fixed",
    "node_weight",
    "nodes",
    "stability",
)


def check_options(model: Any, args: Namespace, writes_graph: bool) -> None:
    """Refuse what cannot be done while the edges stay on the workers."""
    if type(model)._fit_distributed is CommunityEstimator._fit_distributed:
        raise UsageError(
            f"{args.method} cannot use --scheduler. Pass -m Louvain, PACE or GALE."
        )
    implied = {"format": "parquet", "directed": False}
    given = [name for name in _IN_MEMORY_OPTIONS if getattr(args, name)] + [
        name
        for name, value in vars(args).items()
        if name in READ_OPTIONS
        and name not in _COLUMN_OPTIONS
        and (name, value) not in implied.items()
    ]
    if given or writes_graph:
        what = (
            f"--{given[0].replace('_', '-')}"
            if given
            else "a graph file or report as --output"
        )
        raise UsageError(
            f"{what} cannot go with --scheduler, which reads undirected edges from "
            "Parquet and leaves them on the workers."
        )
    if ("source" in args) != ("target" in args):
        raise UsageError("--source and --target must be given together.")


@contextmanager
def edges_on_cluster(model: Any, args: Namespace) -> Iterator[Any]:
    """Connect, and give the table of edges; the model learns its column of weights."""
    try:
        import dask.dataframe
        import distributed
    except ImportError as error:
        raise ImportError(
            '--scheduler needs Dask: pip install "dask[dataframe,distributed]"'
        ) from error
    # The workers may run in another folder.
    path = args.file if "://" in args.file else os.path.abspath(args.file)
    try:
        frame = dask.dataframe.read_parquet(path)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"{args.file}: --scheduler needs a Parquet file or a folder of them. "
            f"Dask says: {error}"
        ) from None
    frame = _with_chosen_columns(frame, model, args)
    with distributed.Client(args.scheduler):
        yield frame


def _with_chosen_columns(frame: Any, model: Any, args: Namespace) -> Any:
    names = list(frame.columns)
    source, target, weight = (
        _column(getattr(args, option, None), names) for option in _COLUMN_OPTIONS
    )
    if getattr(args, "weight", "auto") != "auto":
        model.set_params(weight=weight)
    if source is None:
        return frame
    if source == target:
        raise ValueError("--source and --target name the same column.")
    ends = {source: "source", target: "target"}
    others = [n for n in names if n not in ends and plain(n) not in ends.values()]
    return frame[[*ends, *others]].rename(columns=ends)


def _column(wanted: str | int | None, names: list[str]) -> str | None:
    if wanted in (None, "auto"):
        return None
    position = find_name(wanted, names) if isinstance(wanted, str) else wanted
    if position is None or position >= len(names):
        raise ValueError(f"there is no column {wanted!r}; found {names}.")
    return names[position]
