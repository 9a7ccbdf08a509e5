"""``from_edges`` splits a table by layer or by period."""

import datetime
import re

import numpy as np
import pandas as pd
import pytest

from skcommunity import from_edges
from tests.helpers.reading import in_every_library, links, triangles

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

EDGES = triangles("source", "target", "weight")


def counts(times, every, convert=lambda frame: frame):
    """Return the rows in each period, by its start as text."""
    table = pd.DataFrame({"source": "a", "target": "b", "at": times})
    graphs = from_edges(convert(table), time="at", every=every)
    return {str(start): sum(links(g).values()) for start, g in graphs.items()}


@in_every_library
@pytest.mark.parametrize("sort_nodes", [False, True])
def test_layers_share_their_nodes(convert, sort_nodes):
    table = EDGES.assign(tie=["work", "kin", "work", "kin", "kin", "kin", "work"])[::-1]
    layers = from_edges(convert(table), layer="tie", sort_nodes=sort_nodes)
    assert list(layers) == ["kin", "work"]
    assert links(layers["work"]) == {("a", "b"): 1, ("a", "c"): 3, ("d", "f"): 7}
    assert layers["kin"].n_edges == 4
    assert layers["kin"].nodes is layers["work"].nodes
    assert "".join(layers["kin"].nodes) == ("abcdef" if sort_nodes else "dfecab")


def test_the_column_of_layers_is_neither_an_end_nor_the_weights():
    layers = from_edges([(1, "a", "b", 5), (2, "b", "c", 6)], layer=0)
    assert {k: links(g) for k, g in layers.items()} == {
        1: {("a", "b"): 5},
        2: {("b", "c"): 6},
    }
    assert links(from_edges([("a", "b", 7)], time=2)[7]) == {("a", "b"): 1}


def test_ordered_categories_keep_their_order():
    seasons = pd.Categorical(["fall", "spring"], ["spring", "summer", "fall"], True)
    assert list(counts(seasons, None)) == ["spring", "fall"]


@pytest.mark.parametrize(
    ("times", "every", "expected"),
    [
        ([25, -1, 20, 0], 10, {"-10": 1, "0": 1, "10": 0, "20": 2}),
        ([0.3, 0.1, 0.39], 0.1, {"0.1": 1, "0.2": 0, "0.3": 2}),
        ([2**60 + 1, 2**60], 1, {str(2**60): 1, str(2**60 + 1): 1}),
        ([2024, 1999, 2024], None, {"1999": 1, "2024": 2}),
        (pd.to_timedelta(["61min"]), "1h", {"0 days 01:00:00": 1}),
        ([], "1h", {}),
    ],
)
def test_numbers_and_durations(times, every, expected):
    assert list(counts(times, every).items()) == list(expected.items())


DAYS = ["2024-01-31", "2024-03-03", "2024-03-04"]


@in_every_library
@pytest.mark.parametrize(
    "times", [DAYS, pd.to_datetime(DAYS), list(map(datetime.date.fromisoformat, DAYS))]
)
def test_the_calendar(times, convert):
    def starts(every):
        return {k[:10]: n for k, n in counts(times, every, convert).items()}

    assert starts("1mo") == {"2024-01-01": 1, "2024-02-01": 0, "2024-03-01": 2}
    assert starts("Y") == {"2024-01-01": 3}
    assert starts("5W") == {"2024-01-29": 2, "2024-03-04": 1}  # Mondays.


@pytest.mark.parametrize(
    "every", ["7h", datetime.timedelta(hours=7), "1D", "3D", "90min"]
)
def test_periods_agree_with_resampling(every):
    seconds = np.random.default_rng(0).integers(40_000, 10**6, 30)
    times = pd.to_datetime(seconds, unit="s", origin="2024-05-01")
    expected = pd.Series(1, times).resample(every).sum()
    assert counts(times, every) == expected.rename(index=str).to_dict()


def test_days_follow_the_time_zone_and_hours_do_not_repeat():
    utc = [
        "2024-10-26 22:30",
        "2024-10-27 00:30",
        "2024-10-27 01:30",
        "2024-10-27 22:30",
    ]
    times = pd.to_datetime(utc, utc=True).tz_convert("Europe/Oslo")
    assert counts(times, "1D") == {"2024-10-27 00:00:00+02:00": 4}  # It has 25 hours.
    hours = counts(times, "1h")
    assert len(hours) == 25
    assert hours["2024-10-27 02:00:00+02:00"] == hours["2024-10-27 02:00:00+01:00"] == 1
    assert list(counts(times.astype(str), "1D").values()) == [1, 3]  # In UTC.


@pytest.mark.parametrize(
    ("times", "every", "expected"),
    [([0, 3599, 3600], "1h", [2, 1]), (DAYS[1:], 5, [1, 1])],
)
def test_the_advice_for_a_period_of_the_wrong_kind(times, every, expected):
    with pytest.raises(ValueError, match="every=") as caught:
        counts(times, every)
    advised = eval(re.search(r"every=(.*)\.$", str(caught.value))[1])
    assert list(counts(times, advised).values()) == expected


@pytest.mark.parametrize(
    ("times", "every", "message"),
    [
        ([1, None], 1, "[Rr]ow 1 has no value in the column 'at'"),
        ([0, 10**9], 1, "1,000,000,001 periods"),
        ([0, np.inf], 1, "infinite"),
        (DAYS, "1ns", "periods"),
        (DAYS, "soon", "no period"),
        (DAYS, "0h", "no period"),
        (DAYS, "5", "no period"),
        (["01/02/2024"], "1D", "'01/02/2024'.* Convert"),
    ],
)
def test_bad_times(times, every, message):
    with pytest.raises(ValueError, match=message):
        counts(times, every)
