"""Tell the user of input that was read, but perhaps not as it was meant."""

import inspect
import warnings
from collections.abc import Hashable, Iterable
from typing import Any

from skcommunity._adapters.tables.names import usual_weight

_MAX_LISTED = 30
_PASSED_THROUGH = ("skcommunity", "sklearn", "joblib", "contextlib")


def warn(message: str) -> None:
    """Warn at the user's own line, however deep the call that it led to."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith(_PASSED_THROUGH):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


def shown(value: Any) -> str:
    """Quote a piece of input for a message, on one short line."""
    text = repr(value)
    return text if len(text) <= 70 else f"{text[:66]}...{text[-1]}"


def listed(values: Iterable[Any]) -> str:
    """Quote names for a message, each in full unless there are very many."""
    texts = list(map(shown, values))
    return ", ".join(texts[:_MAX_LISTED] + ["..."] * (len(texts) > _MAX_LISTED))


def warn_of_absent_weight(weight: Hashable, present: Iterable[Hashable]) -> None:
    """Warn that no edge has the attribute ``weight``, unless that is no surprise."""
    present = list(present)
    likely = usual_weight(present)
    if weight == "weight" and likely is None:
        return
    found = f"The edges have {listed(present)}" if present else "The edges have none"
    choice = "" if likely is None else f"weight={likely!r} or "
    warn(
        f"No edge has an attribute called {weight!r}, so every edge weighs 1. {found}. "
        f"Pass {choice or 'the name of one, or '}weight=None."
    )


def describe_gaps(n_gaps: int, remedy: str) -> str:
    """Return the warning for edges whose weight is missing."""
    return (
        f"some edges ({n_gaps:,}) have no weight, and so weigh 1. To choose for "
        f"yourself, fill the gaps{remedy}; a weight of 0 drops the edge."
    )


def describe_endless(n_rows: int) -> str:
    """Return the note of rows with neither end, such as those that describe nodes."""
    return f"rows without a source and a target ({n_rows:,}) were passed over"
