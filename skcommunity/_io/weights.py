"""Find which column holds the weights, and read them as people write numbers."""

import math
import re
from collections.abc import Iterable
from typing import Any

from skcommunity._io.reading import line_error, shown

_USUAL_NAMES = ("weight", "weights", "edgeweight", "value")

NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '\u00a0\u202f])\d{3}(?:\1\d{3})*(?!\d)")
_MARK_NAMES = {".": "point", ",": "comma"}


def plain(name: Any) -> str:
    """Return a column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name)).casefold()


def usual_weight(names: Iterable[str]) -> str | None:
    """Return the name among ``names`` that weights usually go by, if any."""
    written = {plain(re.sub(r"\([^()]*\)", "", name)): name for name in names}
    return next((written[name] for name in _USUAL_NAMES if name in written), None)


def parse_weight(value: Any, decimal: str = ".", *, grouped: bool = False) -> float:
    """Return a weight, or raise an error that says why ``value`` is none.

    ``grouped`` allows the mark that is not ``decimal`` between thousands.
    """
    text = str(value).strip()
    other = "," if decimal == "." else "."
    digits = _GROUPED.match(text)
    if digits and digits[1] != decimal and (grouped or digits[1] != other):
        text = digits[0].replace(digits[1], "") + text[digits.end() :]
    if other in text and NUMBER.fullmatch(text):
        raise ValueError(
            f"the weight {shown(value)} is no number with a decimal "
            f"{_MARK_NAMES[decimal]}. Correct it, or pass decimal={other!r}."
        )
    try:
        weight = float(text.replace(decimal, ".").replace("_", "?"))
    except ValueError:
        weight = math.nan
    if not 0 <= weight < math.inf:
        fault = "negative" if weight < 0 else "not a finite number"
        subject = f"{shown(value)} is {fault}" if text else "is missing"
        raise ValueError(f"the weight {subject}. Correct it, or pass weight=None.")
    return weight


def weight_on_line(value: Any, line: int) -> float:
    """Return a weight from a format whose numbers have a decimal point."""
    try:
        return parse_weight(value)
    except ValueError as error:
        # Only tables have a choice of decimal mark.
        message = str(error).replace(" or pass decimal=','", " or pass weight=None")
        raise line_error(line, message) from None
