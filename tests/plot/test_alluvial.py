from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from skcommunity import plot
from skcommunity._output.flows import POOL, crossings, lay_out
from skcommunity._output.steps import read_steps
from skcommunity._output.tracking import track_communities


def draw(labels, **options):
    figure = Figure(figsize=(7.5, 5.8), layout="constrained")
    ax = plot.alluvial(labels, ax=figure.subplots(), **options)
    figure.draw_without_rendering()
    return ax


def laid_out(labels):
    return lay_out(read_steps(labels, "labels"))


def test_crossings_against_brute_force():
    ends = np.random.default_rng(0).integers(5, size=(40, 2))
    flow = np.zeros((5, 5))
    np.add.at(flow, tuple(ends.T), 1)
    assert crossings(flow) == sum((a - b).prod() < 0 for a, b in combinations(ends, 2))


@pytest.mark.parametrize("widths", [(60, 12, 3), (3, 12, 60), (3, 60, 12, 3)])
def test_nested_levels_do_not_cross(widths):
    rng = np.random.default_rng(0)
    places = rng.integers(600, size=3000)
    _, ribbons = laid_out([rng.permutation(600)[places // width] for width in widths])
    for step in ribbons:
        assert (np.diff(step.target_tops[np.argsort(step.source_tops)]) > 0).all()


def test_ribbons_carry_the_shared_nodes_and_stay_within_their_bars():
    first, second = np.random.default_rng(0).integers(-1, 6, size=(2, 200))
    (left, right), (step,) = laid_out([first, second])
    assert step.sizes.sum() == np.count_nonzero((first >= 0) & (second >= 0))
    for source, target, size, *_ in zip(*step, strict=True):
        assert size == sum(
            (first == left.codes[source]) & (second == right.codes[target])
        )
    ends = (
        (left, step.sources, step.source_tops),
        (right, step.targets, step.target_tops),
    )
    for bars, chosen, tops in ends:
        offsets = tops - bars.tops[chosen]
        assert offsets.min() > -1e-9
        assert (offsets + step.sizes < bars.sizes[chosen] + 1e-9).all()
        order = np.argsort(tops)
        assert (np.diff(tops[order]) > step.sizes[order][:-1] - 1e-9).all()


def test_the_smallest_of_very_many_are_pooled():
    labels = [np.arange(2000) // 1000, np.arange(2000) // 2]
    (_, fine), _ = laid_out(labels)
    assert (fine.codes[-1], fine.sizes[-1], fine.n_pooled) == (POOL, 1502, 751)
    assert "751 more" in [text.get_text() for text in draw(labels).texts]


def test_a_community_keeps_its_colour_under_another_label():
    colours = draw([list("aaabb"), list("bbbaa")]).collections[-1].get_facecolor()
    assert np.array_equal(colours[:2], colours[2:])
    assert not np.array_equal(colours[0], colours[1])
    picked = draw([list("aaabb")], palette={"b": "red"}).collections[-1].get_facecolor()
    assert [tuple(rgba[:3]) for rgba in picked] == [(0.8, 0.8, 0.8), to_rgb("red")]


def test_names_do_not_overlap_in_thirty_steps():
    days = pd.date_range("2024-01-01", periods=30)
    tracked = track_communities(dict.fromkeys(days, np.arange(600) // 50))
    ax = draw(tracked)
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) == 12
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert ax.get_xticklabels()[0].get_text() == "2024-01-01"


def test_names_stay_plain_text_and_a_step_may_be_empty():
    ax = draw({r"$\bad$": {"u": r"$\worse$"}, "empty": {}, ("a", 1): {"u": 0}})
    assert [text.get_text() for text in ax.texts] == [r"$\worse$", "0"]
    with pytest.raises(ValueError, match="no node"):
        draw([{}, {}])
