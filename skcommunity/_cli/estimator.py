"""Make the estimator that the options describe."""

import ast
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import skcommunity
from skcommunity._cli.options import METHODS, UsageError, find_method

_WORDS = {"true": True, "false": False, "none": None}


def parameters_of(method: str) -> list[str]:
    """Return the names of an estimator's parameters."""
    return list(getattr(skcommunity, method)().get_params())


def shows_progress(args: Namespace) -> bool:
    """Return whether to draw a bar, which would fill a log with its redrawn lines."""
    return not args.quiet and sys.stderr.isatty()


def make_estimator(args: Namespace) -> Any:
    """Return the estimator, with its parameters checked."""
    model = getattr(skcommunity, args.method)()
    known = parameters_of(args.method)
    verbose = shows_progress(args)
    defaults = {"random_state": args.seed, "verbose": verbose, "n_jobs": -1}
    settings = {name: value for name, value in defaults.items() if name in known}
    for name, (option, value) in {
        "n_clusters": ("-k", args.k),
        "signed": ("--signed", args.signed or None),
        "fixed": ("--fixed", args.fixed),
        "node_weight": ("--node-weight", args.node_weight),
    }.items():
        if value is not None and name not in known:
            raise UsageError(f"{args.method} takes no {option}. {_who_takes(name)}")
        if isinstance(value, Path) and name in dict(args.set):
            raise UsageError(f"give {option} or --set {name}, not both.")
        if isinstance(value, int):  # Files are read once the nodes are known.
            settings[name] = value
    for name, text in args.set:
        if name.partition("__")[0] not in known:
            raise UsageError(
                f"{args.method} has no parameter {name!r}; it has {', '.join(known)}."
            )
        if name == "weight":
            raise UsageError("choose the weights with --weight or --unweighted.")
        settings[name] = {"base": _base, "sampler": _sampler}.get(name, _value)(text)
    try:
        model.set_params(**settings)._check_parameters()
    except (ValueError, AttributeError) as error:
        raise UsageError(str(error)) from None
    return model


def assumed_count(model: Any, args: Namespace) -> int | None:
    """Return the estimator's default number of communities, if that is what holds."""
    if args.k is not None or not {"n_clusters", "sizes"}.isdisjoint(dict(args.set)):
        return None
    return model.get_params().get("n_clusters")


def _who_takes(name: str) -> str:
    takers = [m for m in METHODS if name in parameters_of(m)]
    advice = f"Pass -m with one that does: {', '.join(takers)}"
    steer = "; or steer the number with --set resolution=VALUE"
    return f"{advice}{steer if name == 'n_clusters' else ''}."


def _base(name: str) -> Any:
    if (method := find_method(name)) is None:
        raise UsageError(f"base must name a method, as in base=SDP; got {name!r}.")
    return getattr(skcommunity, method)()


def _sampler(text: str) -> Any:
    """Return the sampler of a call such as ``Hops(3)``, or else the text."""
    if (name := text.partition("(")[0]) not in skcommunity.sampling.__all__:
        return text
    try:
        call: Any = ast.parse(text, mode="eval").body
        options = {key.arg: ast.literal_eval(key.value) for key in call.keywords}
        sampler = getattr(skcommunity.sampling, name)
        return sampler(*map(ast.literal_eval, call.args), **options)
    except (SyntaxError, ValueError, TypeError, AttributeError):
        raise UsageError(
            f"sampler must be a name or a call, as in Hops(3); got {text!r}."
        ) from None


def _value(text: str) -> Any:
    """Return a Python literal as what it is, and anything else as a string."""
    try:
        return (
            _WORDS[text.lower()] if text.lower() in _WORDS else ast.literal_eval(text)
        )
    except (ValueError, SyntaxError):
        return text
