"""The files that the command writes: labels, summary and picture."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

import skcommunity
from skcommunity._adapters.sides import sides_of
from skcommunity._cli.messages import say
from skcommunity._cli.options import STANDARD_STREAM, UsageError
from skcommunity._cli.previous import Result, write_history
from skcommunity._io.tables.parts import find_parts
from skcommunity._io.writers.atomic import check_writable, replacing
from skcommunity._io.writers.graphs import check_texts, free_name, write_graph
from skcommunity._io.writers.guard import guarded
from skcommunity._io.writers.tables import require_pyarrow, write_table
from skcommunity._output.tables import community_table, level_columns, node_table

_TABLES = ("csv", "tsv", "json", "parquet")
_GRAPHS = ("gexf", "graphml", "gml")
_PICTURES = ("png", "svg", "pdf")
# Under one of these names a CSV file would mislead; under any other it does not.
_NOT_WRITTEN = (
    *("xlsx", "xls", "ods", "feather", "pkl", "npy", "npz", "xml", "html"),
    *("net", "paj", "mtx", "dot", "sif", "gephi", "gz", "bz2", "xz", "zip"),
)


class Outputs:
    """Check the destinations before the work is done, and write to them after it."""

    def __init__(self, args: Namespace) -> None:
        self._args = args
        named = {
            "--output": args.output,
            "--summary": args.summary,
            "--plot": args.plot,
        }
        if args.output == args.summary == STANDARD_STREAM:
            raise UsageError("--summary - needs --output, or the two tables would mix.")
        files = {
            option: path
            for option, path in named.items()
            if path not in (None, STANDARD_STREAM)
        }
        _check_distinct(args, files)
        self.paths = list(files.values())

        self._format = self._choose_format("--output", args.output, _TABLES + _GRAPHS)
        self.writes_graph = self._format in _GRAPHS
        if args.summary:
            self._summary_format = self._choose_format(
                "--summary", args.summary, _TABLES
            )
        if args.plot:
            if suffix_of(args.plot) not in _PICTURES:
                raise UsageError(f"--plot must end in {_listed(_PICTURES)}.")
            from skcommunity.plot._axes import require_matplotlib

            require_matplotlib()
        for path in self.paths:
            check_writable(path)

    def check(self, graph: Any) -> None:
        """Raise if the graph cannot be written in the chosen format."""
        if self.writes_graph:
            check_texts(*_described(graph), self._format)

    def write(self, graph: Any, nodes: np.ndarray, result: Result) -> None:
        """Write everything that was asked for."""
        args, labels = self._args, result.labels
        levels = level_columns(result.levels)
        if self.writes_graph:
            names, attributes = _described(graph)
            for name, values in {"community": labels, **levels}.items():
                if name in attributes:
                    kept = free_name(name, attributes)
                    attributes[kept] = attributes.pop(name)
                    say(f"warning: the input's attribute {name!r} is kept as {kept!r}.")
                attributes[name] = values.tolist()
            # The arcs of a two-sided graph only tell its sides apart.
            links = graph.undirected() if sides_of(nodes) else graph
            with replacing(args.output) as file:
                write_graph(links, names, attributes, self._format, file)
        else:
            table = node_table(nodes, labels).assign(**levels, **result.marks())
            self._write_table(table, self._format, args.output)
            if args.output != STANDARD_STREAM and args.output.is_file():
                self.paths += write_history(args.output, nodes, result.history)
        if args.summary:
            table = _summary(graph, nodes, result)
            if sides_of(nodes):
                table["central_nodes"] = table["central_nodes"].map(_with_sides)
            self._write_table(table, self._summary_format, args.summary)
        if args.plot:
            _draw(graph, labels, args.plot)

    def _choose_format(self, option: str, path: Path, formats: tuple[str, ...]) -> str:
        suffix = suffix_of(path)
        if self._args.json:
            return "json"
        if suffix == "parquet":
            require_pyarrow()
        if suffix in formats:
            return suffix
        if suffix in _GRAPHS + _PICTURES + _NOT_WRITTEN:
            raise UsageError(
                f"{option} cannot write .{suffix}; it writes {_listed(formats)}."
            )
        return "csv"

    def _write_table(self, table: pd.DataFrame, format: str, path: Path) -> None:
        with _standard_output() if path == STANDARD_STREAM else replacing(path) as file:
            changed = write_table(table, format, file, not self._args.exact_names)
        if changed:
            where = "the output" if path == STANDARD_STREAM else path
            count = "1 name" if len(changed) == 1 else f"{len(changed):,} names"
            say(
                f"warning: in {where}, {count} that a spreadsheet would run as a "
                f"formula got an apostrophe, as in {guarded(changed[0])[:60]}. "
                "Pass --exact-names to write names as they are."
            )


def suffix_of(path: Path) -> str:
    """Return a file's extension, in lower case and without its dot."""
    return path.suffix[1:].lower()


def _listed(suffixes: tuple[str, ...]) -> str:
    return f".{', .'.join(suffixes[:-1])} or .{suffixes[-1]}"


def _check_distinct(args: Namespace, outputs: dict[str, Path]) -> None:
    """Refuse to write over another file of the run; a result may replace the last."""
    inputs = {
        "--previous": args.previous,
        "--fixed": args.fixed,
        "--node-weight": args.node_weight,
    }
    option_of = {_identity(path): option for option, path in inputs.items() if path}
    option_of |= dict.fromkeys(_files_read(args.file), "FILE")
    for option, path in outputs.items():
        other = option_of.get(_identity(path))
        if other and (other, option) != ("--previous", "--output"):
            raise UsageError(f"{other} and {option} must be different files.")
        option_of[_identity(path)] = option


def _files_read(name: str) -> list[Hashable]:
    if name == "-":
        try:
            status = os.fstat(sys.stdin.fileno())
        except (OSError, ValueError, AttributeError):
            return []
        return [(status.st_dev, status.st_ino)]
    parts = find_parts(path := Path(os.path.expanduser(name)))
    return [_identity(file) for file in (parts.files if parts else [path])]


def _identity(path: Path) -> Hashable:
    """Return what is the same for all names of a file, such as its hard links."""
    status = path.stat() if path.is_file() else None
    return (
        (status.st_dev, status.st_ino) if status and status.st_ino else path.resolve()
    )


def _summary(graph: Any, nodes: np.ndarray, result: Result) -> pd.DataFrame:
    """Return a row for each community; those of a tree at all its levels."""
    if result.tree is None:
        return community_table(graph, nodes, result.labels)
    rows = pd.concat(community_table(graph, nodes, each) for each in result.levels)
    return result.tree.join(rows[~rows.index.duplicated()].drop(columns="size"))


def _described(graph: Any) -> tuple[list[str], dict[str, list[Any]]]:
    """Return each node's name as text, and the attributes that the input gave it."""
    nodes, attributes = graph.nodes.tolist(), dict(graph._node_values)
    if not sides_of(graph.nodes):
        return list(map(str, nodes)), attributes
    return _with_sides(nodes), attributes | {"side": [side for side, _ in nodes]}


def _with_sides(nodes: list[Any]) -> list[str]:
    return [f"{side}:{name}" for side, name in nodes]


@contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    """Give bytes to standard output, whose own encoding may not hold every name."""
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        yield sys.stdout.buffer
    else:  # A notebook's stream takes only text.
        yield (content := io.BytesIO())
        sys.stdout.write(content.getvalue().decode())
    sys.stdout.flush()


def _draw(graph: Any, labels: np.ndarray, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(13, 6.2), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=[1.25, 1])
    skcommunity.plot.communities(graph, labels, ax=left)
    skcommunity.plot.adjacency(graph, labels, ax=right)
    with replacing(path) as file:
        figure.savefig(file, format=suffix_of(path), dpi=130)
