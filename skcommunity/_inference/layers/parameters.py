"""Estimate the layers' strengths, and the chances of switching between blocks."""

import numpy as np

from skcommunity._inference.layers.links import REPEAT, Links
from skcommunity._inference.layers.message_kernels import Counts, Model

_FIRST_KEEP = 0.9
_MAX_STRENGTH, _MAX_STEP = 0.99, 0.1
_PRIOR_COUNT = 10.0  # The nodes or edges by which an estimate leans to its peers.
_TIE_BREAK = 0.02  # About the nats that a repeat adds for a shared block.
# A few doubtful nodes would linger in a block that has ended, or found one by chance.
# So they are this much less likely to, in a block that is this small.
_RELUCTANCE, _SMALL = 1e-3, 0.1


def start(links: Links, labels: np.ndarray, break_ties: bool) -> Model:
    """Return the parameters that hard labels suggest."""
    n_columns = labels.max() + 2
    sizes = np.array([np.bincount(step, minlength=n_columns) for step in labels.T])
    sizes[:-1] += sizes[1:]  # A block may have begun a step earlier.
    shares = _shares(sizes + 0.5)
    strengths = np.clip(links.contrast(labels).strengths, 0, _MAX_STRENGTH)
    strengths[:, REPEAT] = break_ties * _TIE_BREAK * (shares**2).sum(axis=1)
    return Model(strengths, np.full(sizes.shape, _FIRST_KEEP), shares)


def refit(model: Model, counts: Counts) -> Model:
    """Take a Newton step in the strengths, and an EM step in the chain."""
    return Model(_refit_strengths(model.strengths, counts), *_refit_chain(counts))


def cost(links: Links, counts: Counts) -> float:
    """Return the nats by which fitted parameters flatter the model."""
    *_, kept, left, arrived = counts
    informed = links.ends[:, REPEAT + 1 :] / 2, arrived[:, :-1], np.minimum(kept, left)
    return float(sum(np.log1p(each / _PRIOR_COUNT).sum() for each in informed) / 2)


def _refit_strengths(strengths: np.ndarray, counts: Counts) -> np.ndarray:
    new = slice(None), slice(REPEAT + 1, None)
    slope, curvature = counts.slope[new], counts.curvature[new] + 1e-9
    alone = strengths[new] + np.clip(slope / curvature, -_MAX_STEP, _MAX_STEP)
    # The slices of one graph are alike, and so are the grades of one layer.
    peers = 0 if len(counts.kept) > 1 else 1
    usual = np.average(alone, peers, curvature, keepdims=True)
    leaning = (alone * curvature + _PRIOR_COUNT * usual) / (curvature + _PRIOR_COUNT)
    return np.column_stack([strengths[:, REPEAT], np.clip(leaning, 0, _MAX_STRENGTH)])


def _refit_chain(counts: Counts) -> tuple[np.ndarray, np.ndarray]:
    *_, kept, left, arrived = counts
    sizes = kept + arrived + 0.1
    arrive = arrived + _PRIOR_COUNT * _shares(sizes)
    if len(kept) == 1:
        return kept, _shares(arrive)
    # Each block leans to its step, and each step to them all.
    keep = (kept.sum() + 0.5) / (kept.sum() + left.sum() + 1)
    by_step = kept.sum(axis=1, keepdims=True), left.sum(axis=1, keepdims=True)
    for stayed, went in by_step, (kept, left):
        keep = (stayed + _PRIOR_COUNT * keep) / (stayed + went + _PRIOR_COUNT)

    usual_size = np.average(sizes, 1, sizes, keepdims=True)
    ending = sizes[1:] < _SMALL * sizes[:-1]
    beginning = ((sizes < _SMALL * usual_size) & (kept <= arrived))[1:]
    keep[1:, :-1][ending[:, :-1]] *= _RELUCTANCE
    arrive[1:][ending | beginning] *= _RELUCTANCE
    return keep, _shares(arrive)


def _shares(counts: np.ndarray) -> np.ndarray:
    """Return each step's shares of the blocks; the last column is no block."""
    return counts / counts[:, :-1].sum(axis=1, keepdims=True)
