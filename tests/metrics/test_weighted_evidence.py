"""Spread weights must not pass for communities."""

import numpy as np
import pytest

from skcommunity import Leiden
from skcommunity.datasets import make_sbm
from skcommunity.metrics import description_length, recovery_regime
from tests.helpers.block_models import lognormal, with_weights


def saving(adjacency, labels):
    one = np.zeros_like(labels)
    return description_length(adjacency, one) - description_length(adjacency, labels)


@pytest.mark.parametrize("sigma", [0.4, 1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_weighted_noise_is_not_significant(sigma, seed):
    noise, _ = make_sbm([400], 0.05, 0, random_state=seed)
    noise = with_weights(noise, lognormal(sigma), seed)
    assert saving(noise, Leiden(random_state=0).fit_predict(noise)) < 0


def test_weighted_blocks_still_are():
    adjacency, truth = make_sbm([150] * 2, 0.15, 0.01, random_state=0)
    assert saving(with_weights(adjacency, lognormal(1)), truth) > 0


def test_the_regime_warns_and_its_advice_works():
    adjacency, truth = make_sbm([150] * 2, 0.15, 0.01, random_state=0)
    weighted = with_weights(adjacency, lognormal(1))
    with pytest.warns(UserWarning, match="weight=None"):
        recovery_regime(weighted, truth)
    plain = recovery_regime(adjacency, truth)
    assert recovery_regime(weighted, truth, weight=None) == plain
