import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score

from skcommunity import Leiden, Louvain, track_communities


def track(*steps):
    """Track steps such as "abc def", in which a word is a community of letters."""
    return track_communities([[set(word) for word in step.split()] for step in steps])


def events(tracked):
    return list(tracked.events.itertuples(index=False, name=None))


def test_every_event_of_a_sequence_worked_by_hand():
    tracked = track(
        "abcde fgh ijk",
        "ijk fgh abcde xyz",
        "xyz abcdefgh ijk",
        "abcdefgh xyz",
        "fgh xyz abcde uvw",
        "de abc fgh ijk xyz uvw",
        "de abc fghx ijky uvwz",
    )
    assert events(tracked) == [
        (1, "birth", 3, []),
        (2, "merge", 0, [1]),
        (3, "death", 2, []),
        (4, "birth", 4, []),
        (4, "split", 0, [1]),
        (4, "return", 1, []),
        (5, "split", 0, [5]),
        (5, "return", 2, []),
        (6, "death", 3, []),
    ]
    assert tracked.labels.loc["i"].tolist() == [2, 2, 2, -1, -1, 2, 2]
    assert tracked.labels.loc["f"].tolist() == [1, 1, 0, 0, 1, 1, 1]


@pytest.mark.parametrize("strangers", ["xyz", "xyzd"])
def test_a_retired_number_does_not_go_to_strangers(strangers):
    tracked = track("abc def", "abc", f"abc {strangers}")
    assert tracked.labels.loc["x", 2] == 2


def test_a_stray_node_does_not_carry_a_number_away():
    tracked = track("abcdef ghijk pqrstuvwx", "abcdefghij pqrst uvwxk")
    assert events(tracked) == [(1, "split", 2, [3]), (1, "merge", 0, [1])]


@pytest.mark.parametrize("last", ["abc def ghijklm", "ghijklm def abc"])
def test_nested_merges_come_apart_again(last):
    labels = track("abc def ghijklm", "abcdef ghijklm", "abcdefghijklm", last).labels
    assert labels[3].equals(labels[0])


def test_a_number_outlasts_all_its_first_members_and_an_empty_step():
    tracked = track("abc", "bcd", "cde", "def", "", "ef")
    assert events(tracked) == [(4, "death", 0, []), (5, "return", 0, [])]


@pytest.mark.parametrize("seed", range(10))
def test_partitions_stay_and_events_account_for_every_number(seed):
    rng = np.random.default_rng(seed)
    steps = [rng.integers(-1, rng.integers(1, 12), 30) for _ in range(25)]
    tracked = track_communities(steps)
    alive = set(steps[0]) - {-1}
    for step, given in enumerate(steps):
        numbers = tracked.labels[step]
        assert adjusted_rand_score(given, numbers) == 1
        assert np.array_equal(given < 0, numbers < 0)
        for when, event, number, others in events(tracked):
            if when == step:
                alive |= set(
                    {"birth": [number], "return": [number], "split": others}.get(
                        event, []
                    )
                )
                alive -= set({"death": [number], "merge": others}.get(event, []))
        assert alive == set(numbers) - {-1}


def test_kinds_of_input_agree():
    graph = nx.relabel_nodes(nx.ring_of_cliques(3, 4), lambda node: (node, "x"))
    smaller = nx.Graph(graph.subgraph(list(graph)[4:]))
    models = [Louvain(random_state=0).fit(g) for g in (graph, smaller)]
    series = [model.to_frame()["community"] for model in models]
    frame = pd.concat(series, axis=1, ignore_index=True)
    expected = track_communities(models)
    assert events(expected) == [(1, "death", 0, [])]
    for given in (
        series,
        frame,
        frame.astype("Int64"),
        (labels.map("c{}".format).to_dict() for labels in series),
        [model.communities_ for model in models],
    ):
        labels = track_communities(given).labels
        assert labels.to_dict() == expected.labels.to_dict()
    assert frame[1].isna().sum() == 4


def test_steps_keep_their_names_and_the_first_its_numbers():
    days = pd.date_range("2024-01-01", periods=2)
    tracked = track_communities(dict(zip(days, [[7, 7, 3], [0, 0, -1]], strict=True)))
    assert tracked.labels[days[1]].tolist() == [7, 7, -1]
    assert events(tracked) == [(days[1], "death", 3, [])]
    assert list(track("ab").events) == ["step", "event", "community", "others"]


def test_memory_follows_the_labels_and_not_the_communities():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(5_000, size=(20_000, 10)))
    track_communities(frame.iloc[:, :2])
    tracemalloc.start()
    track_communities(frame)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5_000 * 20_000 / 8


@pytest.mark.parametrize(
    ("given", "error", "message"),
    [
        ([], ValueError, "no steps"),
        (Louvain(), TypeError, "got one Louvain"),
        ([Louvain()], NotFittedError, "not fitted"),
        ([0, 1, 1], TypeError, r"labelings\[0\] must be labels"),
        ([pd.Series([0, 1], ["a", "a"])], ValueError, "'a' twice"),
        ([np.zeros((2, 2))], ValueError, "one label for each node"),
        ([[{1, 2}, {2, 3}]], ValueError, "two communities"),
    ],
)
def test_bad_input(given, error, message):
    with pytest.raises(error, match=message):
        track_communities(given)


def test_a_warm_start_gives_a_community_its_number_back():
    model = Leiden(warm_start=True, random_state=0)
    for step in ("abc def", "abc", "abc xyz", "xyz def abc"):
        model.fit(nx.union_all(nx.complete_graph(word) for word in step.split()))
    assert model.communities_ == [set("abc"), set("def"), set("xyz")]
    model.set_params(warm_start=False).fit(nx.complete_graph("abc"))
    model.set_params(warm_start=True).fit(nx.Graph(["ab", "uv"]))
    assert model.labels_.tolist() == [0, 0, 1, 1]
