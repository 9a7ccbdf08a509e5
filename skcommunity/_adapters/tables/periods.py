"""Group a table's rows by layer, or by the period in which their time falls."""

import math
import re
from datetime import timedelta
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.doubts import shown
from skcommunity._adapters.edge_list import sorting

Groups = tuple[np.ndarray, list[Any]]

_MAX_PERIODS = 100_000
# pandas' and polars' names for the periods whose length follows the calendar.
_CALENDAR = {
    "[dD]|days?": "D",
    "[wW]|weeks?": "W-MON",
    "M[SE]?|mo|months?": "MS",
    "q|Q[SE]?|quarters?": "QS",
    "y|Y[SE]?|years?": "YS",
}


def group_rows(column: pd.Series, every: Any = None) -> Groups:
    """Return the group of each row, and each group's value or start, in order."""
    codes, values = pd.factorize(column)
    if codes.min(initial=0) < 0:
        raise ValueError(
            f"row {column.index[codes.argmin()]} has no value in the column "
            f"{shown(column.name)}. Fill it, or drop such rows."
        )
    if len(values) == 0:
        return codes, []
    if every is not None:
        if isinstance(every, np.timedelta64):  # It would pass for an integer.
            every = pd.Timedelta(every)
        times = pd.Index(values.to_numpy()).infer_objects()
        groups, keys = _periods(times, every, shown(column.name))
        return groups[codes], keys
    ranked = getattr(values, "ordered", False)
    order = values.argsort() if ranked else sorting(values.to_numpy())
    return order.argsort()[codes], values[order].tolist()


def _periods(times: pd.Index, every: Any, name: str) -> Groups:
    if times.dtype.kind in "iuf":
        if isinstance(every, Real):
            return _of_numbers(times.to_numpy(), every, name)
        advice = "Give it in the column's own unit"
        if (seconds := _length(every).total_seconds()) % 1 == 0:
            advice += f": for seconds, every={int(seconds)}"
        raise ValueError(
            f"the column {name} holds plain numbers, so every must be one. {advice}."
        )
    if isinstance(every, Real):
        raise ValueError(
            f"the column {name} holds no plain numbers, so every needs a unit, as in "
            "every='1D'."
        )
    if times.dtype.kind == "m":
        return _of_length(times, pd.Timedelta(0), _length(every))
    times = _as_timestamps(times, name)
    if frequency := _calendar_frequency(every):
        return _of_calendar(times, pd.tseries.frequencies.to_offset(frequency))
    midnight = _in_zone(pd.Index([times.min().tz_localize(None).normalize()]), times.tz)
    return _of_length(times, midnight[0], _length(every))


def _of_numbers(times: np.ndarray, every: Any, name: str) -> Groups:
    if not np.isfinite(times).all():
        raise ValueError(f"the column {name} holds an infinite time.")
    step: Any = int(every)
    if times.dtype.kind == "f" or not isinstance(every, Integral):
        # Without the rounding, 0.3 would fall short of the third step of 0.1.
        steps = np.floor(np.round(times / every, 9))
        step = step if isinstance(every, Integral) else Decimal(str(every))
    else:
        steps = times // step
    first, last = int(steps.min()), int(steps.max())
    _check_count(last - first + 1)
    kind = int if isinstance(every, Integral) else float
    starts = [kind(step * number) for number in range(first, last + 1)]
    return (steps - first).astype(np.intp), starts


def _of_length(times: pd.Index, origin: Any, length: pd.Timedelta) -> Groups:
    steps = ((times - origin) // length).to_numpy()
    first, last = int(steps.min()), int(steps.max())
    _check_count(last - first + 1)
    return steps - first, [origin + n * length for n in range(first, last + 1)]


def _of_calendar(times: pd.DatetimeIndex, offset: Any) -> Groups:
    """Go by the clock on the wall, so that a day may last 23 or 25 hours."""
    local = times.tz_localize(None)
    first = offset.rollback(local.min().normalize())
    _check_count((local.max() - first) // (first + offset - first))
    starts = pd.date_range(first, local.max(), freq=offset)
    groups = np.searchsorted(starts.to_numpy(), local.to_numpy(), "right") - 1
    return groups, _in_zone(starts, times.tz).tolist()


def _in_zone(local: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    # Some zones skip midnight once a year, and repeat it once.
    earlier = np.ones(len(local), bool)
    return local.tz_localize(zone, ambiguous=earlier, nonexistent="shift_forward")


def _as_timestamps(times: pd.Index, name: str) -> pd.DatetimeIndex:
    if isinstance(times, pd.DatetimeIndex):
        return times
    texts = times.astype(str)
    # Offsets that change with the season name no one zone.
    offsets = texts.str.extract(r":.*(Z|[-+]\d\d(?::?\d\d)?)$", expand=False)
    try:
        return pd.to_datetime(texts, format="ISO8601", utc=offsets.nunique() > 1)
    except ValueError:
        raise ValueError(
            f"the column {name} holds values such as {shown(times[0])}, which are not "
            "all numbers or times like 2024-05-31 14:00. Convert it to timestamps."
        ) from None


def _calendar_frequency(every: Any) -> str | None:
    for names, unit in _CALENDAR.items() if isinstance(every, str) else ():
        if match := re.fullmatch(rf"([1-9]\d*)? *(?:{names})", every):
            return f"{match[1] or 1}{unit}"
    return None


def _length(every: str | timedelta) -> pd.Timedelta:
    """Return how long a period lasts; one of the calendar, how long it first did."""
    if frequency := _calendar_frequency(every):
        start = pd.Timestamp("2001-01-01")  # A Monday.
        return start + pd.tseries.frequencies.to_offset(frequency) - start
    if isinstance(every, str) and every[:1].isalpha():
        every = f"1{every}"
    try:
        length = pd.Timedelta(every)
    except ValueError:
        length = pd.NaT
    unitless = isinstance(every, str) and not re.search("[a-zA-Z:]", every)
    if unitless or not length > pd.Timedelta(0):
        raise ValueError(
            f"every={every!r} is no period. Give one such as '15min', '1h', '1D', "
            "'1W', '1mo' or '1Y', or a number for a column of numbers."
        )
    return length


def is_period(every: Any) -> bool:
    """Return whether a value is of a kind that may give a period."""
    if isinstance(every, str | timedelta | np.timedelta64):
        return True
    return isinstance(every, Real) and every is not True and 0 < float(every) < math.inf


def _check_count(n_periods: int) -> None:
    if n_periods > _MAX_PERIODS:
        raise ValueError(
            f"the times span {n_periods:,} periods, and the limit is {_MAX_PERIODS:,}. "
            "Make every longer, or drop the rows with stray times."
        )
