"""Rewrite the library's advice, such as ``header=False``, as command-line options."""

import ast
import re
import shlex
from collections.abc import Collection
from typing import Any

from skcommunity._cli.options import DELIMITER_NAMES, METHODS, READ_OPTIONS

_TEXT = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_CALL = rf"(?:{'|'.join(METHODS)}|read_graph)\((?:[^()]|\([^()]*\))*\)"
_SAMPLER = r"(?:\w+\.)*[A-Z]\w+\([^()]*\)"
_SETTING = rf"[a-z_]+=(?:{_CALL}|{_SAMPLER}|{_TEXT}|\[[^\]]*\]|[\w.+-]*\w)"
# Quoted text is matched too, so that a node's name is never taken for advice.
_ADVICE = re.compile(rf"(?<![\w=])(?:{_TEXT}|{_CALL}|{_SETTING})")
_SWITCHES = {
    "weight=None": "--unweighted",
    "header=True": "--header",
    "header=False": "--no-header",
    "directed=True": "--directed",
    "directed=False": "--undirected",
    "bipartite=True": "--bipartite",
    "signed=True": "--signed",
    "warm_start=True": "--previous",
}
_OPTIONS = {
    "n_clusters": "-k",
    "random_state": "--seed",
    "every": "--every",
    **{name: f"--{name.replace('_', '-')}" for name in READ_OPTIONS},
}


def in_command_terms(message: str, parameters: Collection[str] = ()) -> str:
    """Rewrite calls, reading options and settings of the method's ``parameters``."""

    def rewrite(match: re.Match[str]) -> str:
        try:
            call: Any = ast.parse(f"f({match[0]})", mode="eval").body
            if call.args:
                [value] = call.args
                return _call(value) if isinstance(value, ast.Call) else match[0]
            [keyword] = call.keywords
            if match[0] == "signed=True" and "signed" not in parameters:
                return "-m Leiden --signed"
            known = keyword.arg in (*parameters, *_OPTIONS) or match[0] in _SWITCHES
            return _setting(keyword.arg, keyword.value) if known else match[0]
        except (SyntaxError, ValueError, AttributeError):
            return match[0]

    return _ADVICE.sub(rewrite, message)


def _call(call: Any, prefix: str = "") -> str:
    """Return the options for an estimator, or with a ``prefix`` for a base."""
    settings = [(keyword.arg, keyword.value) for keyword in call.keywords]
    options = []
    if (name := call.func.id) in METHODS:
        options = [f"--set {prefix[:-2]}={name}" if prefix else f"-m {name}"]
        settings = [("n_clusters", k) for k in call.args[:1]] + settings
    return " ".join(options + [_setting(prefix + n, value) for n, value in settings])


def _setting(name: str, expression: ast.expr) -> str:
    if isinstance(expression, ast.Call):
        if name == "base":
            return _call(expression, "base__")
        call = ast.unparse(expression).removeprefix("skcommunity.sampling.")
        return f"--set {shlex.quote(f'{name}={call}')}"
    value = ast.literal_eval(expression)
    if switch := _SWITCHES.get(f"{name}={value!r}"):
        return switch
    if name not in _OPTIONS:
        return f"--set {shlex.quote(f'{name}={value}')}"
    text = str(value)
    if name == "delimiter":
        text = next((k for k, mark in DELIMITER_NAMES.items() if mark == text), text)
    elif isinstance(value, str) and text.isdecimal():  # Bare, it is a position.
        text = repr(text)
    return f"{_OPTIONS[name]}{'=' if text.startswith('-') else ' '}{shlex.quote(text)}"
