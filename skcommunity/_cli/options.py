"""The command's options. Nothing heavy is imported, so ``--help`` is quick."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

import skcommunity

METHODS = [
    name
    for name in dir(skcommunity)
    if name[0].isupper()
    and name not in ("Adjacency", "FunctionClusterer", "GraphSmoother")
]
# The options that ask another question than a partition, and the method that answers.
QUESTIONS = {
    "layer": "MultiplexModel",
    "time": "TemporalModel",
    "around": "LocalSearch",
}

# The options that go to read_graph under the same names.
READ_OPTIONS = (
    "format",
    "directed",
    "bipartite",
    "sort_nodes",
    "source",
    "target",
    "weight",
    "node_name",
    "delimiter",
    "header",
    "skip_rows",
    "comment",
    "decimal",
    "encoding",
)
STANDARD_STREAM = Path("-")
DELIMITER_NAMES = {"tab": "\t", r"\t": "\t", "space": " "}


class UsageError(Exception):
    """The command line makes no sense."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see skcommunity --help)")


def find_method(name: str) -> str | None:
    """Return the estimator that ``name`` means, in any case and with any dashes."""
    wanted = re.sub(r"[-_]", "", name).lower()
    return next((method for method in METHODS if method.lower() == wanted), None)


def parse_arguments(argv: list[str] | None) -> argparse.Namespace:
    """Return the options, of which ``read_graph``'s are present only if given."""
    parser = _Parser(
        prog="skcommunity",
        usage="%(prog)s FILE [--method NAME] [-k N] [--seed N] [--set PARAM=VALUE] "
        "[-o OUT] [--plot PNG] [options]",
        description="Find the communities of a graph, and write each node's in a "
        "table or a graph file. What was read and found goes to standard error.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="a table of edges, an adjacency matrix or a graph file (see --format); "
        "- for standard input",
    )
    parser.add_argument("--version", action="version", version=skcommunity.__version__)
    parser.add_argument(
        "--compile",
        action="store_true",
        help="compile every method now, so that no later run waits; needs no FILE",
    )
    _add_method_options(parser)
    _add_question_options(parser)
    _add_node_options(parser)
    _add_output_options(parser)
    _add_reading_options(parser)
    args = parser.parse_args(argv)
    if args.file is None and not args.compile:
        parser.error("the following arguments are required: FILE")
    _settle_method(args)
    return args


def _settle_method(args: argparse.Namespace) -> None:
    """Let a question choose its method, and refuse options that do not go together."""
    asked = next((name for name in QUESTIONS if getattr(args, name) is not None), None)
    args.method = args.method or QUESTIONS.get(asked or "", "BlockModel")
    for name, method in QUESTIONS.items():
        if name == asked and args.method != method:
            raise UsageError(
                f"--{name} needs {method}, and cannot go with -m {args.method}."
            )
        if name != asked and args.method == method:
            raise UsageError(f"-m {method} needs --{name}.")
    for name, needed in {"every": "time", "events": "time", "size": "around"}.items():
        if getattr(args, name) is not None and asked != needed:
            raise UsageError(f"--{name} needs --{needed}.")
    clashes = {
        "OverlapModel": ["previous"],
        "TemporalModel": ["previous", "scheduler"],
        "MultiplexModel": ["scheduler"],
        "LocalSearch": [
            "previous",
            "scheduler",
            "summary",
            "plot",
            "stability",
            "nodes",
        ],
    }
    for name in clashes.get(args.method, ()):
        if getattr(args, name) is not None:
            cause = f"--{asked}" if asked else f"-m {args.method}"
            raise UsageError(f"--{name} cannot go with {cause}.")


def _add_method_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("method").add_argument
    add(
        "-m",
        "--method",
        type=_method,
        metavar="NAME",
        help=f"one of {', '.join(METHODS)}, in any letter case (default: BlockModel)",
    )
    add("-k", type=int, metavar="N", help="the number of communities")
    add("--seed", type=int, default=0, metavar="N", help="the random seed (default: 0)")
    add(
        "--set",
        type=_setting,
        action="append",
        default=[],
        metavar="PARAM=VALUE",
        help="set a parameter of the estimator, as in resolution=0.5, max_size=100, "
        "connected=true or effort=20; may be repeated",
    )
    add(
        "--signed",
        action="store_true",
        help="take negative weights, which repel (with -m leiden)",
    )
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="fit on this Dask cluster, whose workers read FILE, a Parquet file or "
        "folder (with -m louvain, pace or gale)",
    )


def _add_question_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("layers, time and seeds")
    either, add = group.add_mutually_exclusive_group().add_argument, group.add_argument
    either(
        "--layer",
        type=_column,
        metavar="COLUMN",
        help="find one partition for the kinds of link in this column",
    )
    either(
        "--time",
        type=_column,
        metavar="COLUMN",
        help="follow communities over the times in this column; the output has a row "
        "for each node and period",
    )
    either(
        "--around",
        action="append",
        metavar="NODE",
        help="list only the community of this node, with scores; may be repeated",
    )
    add(
        "--every",
        type=_period,
        metavar="PERIOD",
        help="the length of a period, such as 1h, 1D or 1mo, or a number if the times "
        "are; by default each time is one",
    )
    add(
        "--events",
        type=Path,
        metavar="FILE",
        help="also write the births, deaths, merges, splits and returns",
    )
    add("--size", type=_count, metavar="N", help="how many nodes to list with --around")


def _add_node_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "files about nodes",
        "Each is a table like the one that the command writes: a node and a value "
        "in each row.",
    ).add_argument
    for option, purpose in {
        "--previous": "an earlier result, whose communities keep their numbers",
        "--nodes": "any columns about the nodes, for the summary, the report and graph "
        "files",
        "--fixed": "pins: nodes with equal values end together, and others apart "
        "(with -m leiden or -m isingswap)",
        "--node-weight": "what each node counts towards the size of its part "
        "(with -m isingswap)",
    }.items():
        add(option, type=Path, metavar="FILE", help=purpose)


def _add_output_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        "-o",
        "--output",
        type=Path,
        default=STANDARD_STREAM,
        metavar="OUT",
        help="the file to write, by its extension: a table (.csv, .tsv, .json, "
        ".parquet), the graph with its communities (.gexf, .graphml, .gml) or a report "
        "(.html); by default CSV on standard output",
    )
    add(
        "--summary",
        type=Path,
        metavar="FILE",
        help="also write a table of the communities: size, weights, conductance, "
        "modularity and central nodes; - for standard output",
    )
    add(
        "--stability",
        type=_count,
        metavar="N",
        help="add each community's stability over N refits to the summary and report",
    )
    add(
        "--exact-names",
        action="store_true",
        help="put no apostrophe before a name that a spreadsheet would run as a "
        "formula, such as @ann",
    )
    add("--json", action="store_true", help="write JSON, whatever the file's name")
    add(
        "--plot", type=Path, metavar="PNG", help="also draw the graph (PNG, SVG or PDF)"
    )
    add("-q", "--quiet", action="store_true", help="report only warnings and errors")


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading",
        "Each is worked out from the file unless given. A COLUMN is a name, or a "
        "position counted from 0.",
        argument_default=argparse.SUPPRESS,
    )
    add = group.add_argument
    add(
        "--format",
        help="table, matrix, adjlist, sif, parquet, excel, json, mtx, metis, dimacs, "
        "gml, graphml, gexf or pajek",
    )
    add(
        "--bipartite",
        action="store_true",
        help="the two ends are different kinds of node, such as users and films; "
        "the output gains a side column",
    )
    add(
        "--sort-nodes",
        action="store_true",
        help="sort the nodes by name, so that the order of the rows has no effect",
    )
    either = group.add_mutually_exclusive_group().add_argument
    either("--directed", action="store_true", help="read edges as arcs")
    either(
        "--undirected", action="store_false", dest="directed", help="ignore direction"
    )
    add("--source", type=_column, metavar="COLUMN", help="where each edge starts")
    add("--target", type=_column, metavar="COLUMN", help="where each edge ends")
    either = group.add_mutually_exclusive_group().add_argument
    either(
        "--weight",
        type=_column,
        metavar="COLUMN",
        help="the column or attribute of weights",
    )
    either("--unweighted", action="store_const", dest="weight", help="ignore weights")
    add("--node-name", metavar="NAME", help="the attribute that names nodes, or id")
    add(
        "--delimiter",
        type=lambda name: DELIMITER_NAMES.get(name, name),
        metavar="CHAR",
        help="the character between columns, or tab or space",
    )
    add(
        "--header",
        action=argparse.BooleanOptionalAction,
        help="whether the first row names the columns",
    )
    add("--skip-rows", type=int, metavar="N", help="lines to pass over at the top")
    add("--comment", metavar="CHARS", help="the characters that start a comment")
    add("--decimal", metavar="CHAR", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")


def _column(text: str) -> str | int:
    """Return a position or a name; a name that is a number comes in quotes."""
    return int(text) if text.isdecimal() else re.sub(r"^'(\d+)'$", r"\1", text)


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, not {text!r}")
    return int(text)


def _period(text: str) -> str | float:
    try:
        number = int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text
    if not 0 < number < float("inf"):
        raise argparse.ArgumentTypeError(f"expected a positive period, not {text!r}")
    return number


def _method(name: str) -> str:
    if (method := find_method(name)) is None:
        raise argparse.ArgumentTypeError(f"{name!r} is none of {', '.join(METHODS)}")
    return method


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected PARAM=VALUE, not {text!r}")
    return name.strip(), value.strip()
