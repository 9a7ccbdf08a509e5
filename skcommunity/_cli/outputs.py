"""The files that the command writes: labels, summary, events, picture and report."""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import pandas as pd

from skcommunity._adapters.sides import sides_of
from skcommunity._cli.estimator import shows_progress
from skcommunity._cli.messages import say
from skcommunity._cli.node_files import read_node_table
from skcommunity._cli.options import STANDARD_STREAM, UsageError
from skcommunity._cli.pictures import draw
from skcommunity._cli.previous import Result, write_history
from skcommunity._io.tables.parts import find_parts
from skcommunity._io.writers.atomic import check_writable, replacing
from skcommunity._io.writers.graphs import check_texts, free_name, write_graph
from skcommunity._io.writers.guard import guarded
from skcommunity._io.writers.tables import require_pyarrow, write_table
from skcommunity._output.findings import Findings
from skcommunity._output.tables import node_table
from skcommunity._report import About, count_resamples, require_libraries, write_report
from skcommunity.model_selection import stability

_TABLES = ("csv", "tsv", "json", "parquet")
_GRAPHS = ("gexf", "graphml", "gml")
_PICTURES = ("png", "svg", "pdf")
# Under one of these names a CSV file would mislead; under any other it does not.
_NOT_WRITTEN = (
    *("xlsx", "xls", "ods", "feather", "pkl", "npy", "npz", "xml", "html"),
    *("net", "paj", "mtx", "dot", "sif", "gephi", "gz", "bz2", "xz", "zip"),
)


class Fitted(NamedTuple):
    """A fitted model, the graph, what was fitted of it, and notes on the reading."""

    model: Any
    graph: Any
    source: Any
    notes: list[str]
    report: Callable[[str], None]


class Outputs:
    """Check the destinations before the work is done, and write to them after it."""

    def __init__(self, args: Namespace) -> None:
        self._args = args
        named = {
            "--output": args.output,
            "--summary": args.summary,
            "--events": args.events,
            "--plot": args.plot,
        }
        printed = [option for option, path in named.items() if path == STANDARD_STREAM]
        if len(printed) > 1:
            raise UsageError(
                f"{printed[1]} - needs {printed[0]}, or the two tables would mix."
            )
        files = {
            option: path
            for option, path in named.items()
            if path not in (None, STANDARD_STREAM)
        }
        _check_distinct(args, files)
        self.paths = list(files.values())

        formats = _TABLES + _GRAPHS * (args.time is None) + ("html",)
        self._format = self._choose_format(
            "--output", args.output, _TABLES if args.around else formats
        )
        self.needs_graph = self._format not in _TABLES
        self._formats = {
            option: self._choose_format(option, named[option], _TABLES)
            for option in ("--summary", "--events")
            if named[option]
        }
        if self._format == "html":
            require_libraries()
        elif args.stability and not args.summary:
            raise UsageError("--stability needs --summary, or a report as --output.")
        if args.plot:
            if suffix_of(args.plot) not in _PICTURES:
                raise UsageError(f"--plot must end in {_listed(_PICTURES)}.")
            from skcommunity.plot._axes import require_matplotlib

            require_matplotlib()
        for path in self.paths:
            check_writable(path)

    def prepare(self, graph: Any) -> None:
        """Read the table of nodes, and raise if the graph does not suit the format."""
        self._known = pd.DataFrame()
        if self._args.nodes:
            self._known = read_node_table(self._args.nodes, graph.nodes)
            for name, column in self._known.items():
                values = column.astype(object).where(column.notna(), None).tolist()
                _set_attribute(graph._node_values, str(name), values)
        if self._format in _GRAPHS:
            check_texts(*_described(graph), self._format)

    def write_table(self, table: pd.DataFrame) -> None:
        """Write the main output, which is a table."""
        self._write_table(table, self._format, self._args.output)

    def write(self, run: Fitted, result: Result) -> None:
        """Write everything that was asked for."""
        args, found = self._args, result.found
        if args.summary or args.nodes or self._format == "html":
            summary = self._summary(run, found)
        if self._format in _GRAPHS:
            self._write_graph(run.graph, found)
        elif self._format == "html":
            about = About(
                f"Communities in {Path(args.file).name}", args.command, run.notes
            )
            write_report(args.output, args.method, run.graph, found, summary, about)
        elif found.steps is not None:
            self.write_table(_by_period(found))
        else:
            table = node_table(found.nodes, found.labels)
            self.write_table(table.assign(**found.further_columns(), **result.marks()))
            if args.output != STANDARD_STREAM and args.output.is_file():
                self.paths += write_history(args.output, found.nodes, result.history)
        if args.summary:
            if found.steps is not None:
                known = self._known.set_axis(found.nodes) if args.nodes else None
                periods = run.model.summary(run.source, known)
                summary = periods.join(summary.filter(["stability"]))
                summary = summary.rename_axis(["period", "community"])
            if sides_of(found.nodes):
                summary["central_nodes"] = summary["central_nodes"].map(_with_sides)
            self._write_table(summary, self._formats["--summary"], args.summary)
        if args.events and found.events is not None:
            events = found.events.set_index("step").rename_axis("period")
            self._write_table(events, self._formats["--events"], args.events)
        if args.plot:
            draw(run.graph, found, args.plot)

    def _summary(self, run: Fitted, found: Findings) -> pd.DataFrame:
        args, table = self._args, found.summary(run.graph, self._known)
        for name, value in table.attrs.get("agreement", {}).items():
            run.report(f"{name!r} agrees with the communities at {value:z.2f}")
        count = args.stability
        if self._format == "html":
            count = count_resamples(count, run.graph)
        if count:
            options: dict[str, Any] = {"n_jobs": -1, "verbose": shows_progress(args)}
            scores = stability(
                run.model, run.source, count, args.seed, **options
            ).communities
            # --previous may have given the communities other numbers.
            pairs = run.model._findings().memberships()[1], found.memberships()[1]
            table["stability"] = scores.rename(dict(zip(*pairs, strict=True)))
        return table

    def _write_graph(self, graph: Any, found: Findings) -> None:
        names, attributes = _described(graph)
        for name, values in {
            "community": found.labels,
            **found.further_columns(),
        }.items():
            if isinstance(values, list):  # No graph format holds lists everywhere.
                values = np.array([", ".join(map(str, each)) for each in values])
            _set_attribute(attributes, name, values.tolist())
        # The arcs of a two-sided graph only tell its sides apart.
        links = graph.undirected() if sides_of(found.nodes) else graph
        with replacing(self._args.output) as file:
            write_graph(links, names, attributes, self._format, file)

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
        "--nodes": args.nodes,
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


def _by_period(found: Findings) -> pd.DataFrame:
    """Return a row for each node in each period in which it has an edge."""
    assert found.steps is not None
    labels = found.steps.to_numpy().T
    periods, nodes = np.nonzero(labels >= 0)
    columns = {
        "period": found.steps.columns[periods],
        "community": labels[periods, nodes],
    }
    return pd.DataFrame(columns, found.steps.index[nodes])


def _set_attribute(attributes: dict[str, Any], name: str, values: list[Any]) -> None:
    if name in attributes:
        kept = free_name(name, attributes)
        attributes[kept] = attributes.pop(name)
        say(f"warning: the input's attribute {name!r} is kept as {kept!r}.")
    attributes[name] = values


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
