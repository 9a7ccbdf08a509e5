"""Bring labels within limits, and keep them connected there."""

import numpy as np

from skcommunity._multilevel.hierarchy import (
    connected_pieces,
    renumber,
    singletons,
)
from skcommunity._multilevel.ledger import make_ledger
from skcommunity._multilevel.limits import PINS, SIZE, Limits
from skcommunity._multilevel.moves import Mover
from skcommunity._multilevel.objective import Objective
from skcommunity._runtime.run import Run


def below_ceiling(limits: Limits | None, labels: np.ndarray) -> np.ndarray:
    """Return a start in which the nodes that break an upper limit are alone."""
    if limits is None:
        return labels
    sizes, pins = (np.bincount(labels, load)[labels] for load in limits.loads.T)
    clashing = (pins > 1) & (limits.loads[:, PINS] > 0)
    released = clashing | (sizes > (limits.max_size or np.inf))
    labels = np.where(released, len(labels) + singletons(len(labels)), labels)
    renumber(labels)
    return labels


def meet_floor(objective: Objective, labels: np.ndarray, run: Run) -> np.ndarray:
    """Return labels that meet all limits, from enough that meet the upper ones."""
    labels = merge_to_fit(objective, labels, run)
    if not _sizes_fit(objective, labels):
        Mover(objective, labels, run).mend_sizes()
    return labels


def reconnect(objective: Objective, labels: np.ndarray, run: Run) -> np.ndarray:
    """Split the communities that moves have cut in pieces, and stay within limits."""
    if objective.signed:  # Nodes may belong together for their enemies alone.
        return labels
    pieces = connected_pieces(objective.graph, labels)
    if not objective.has_floor or pieces.max() == labels.max():
        return pieces
    merged = merge_to_fit(objective, pieces, run)
    joined_any = connected_pieces(objective.graph, merged).max() < pieces.max()
    return merged if joined_any and _sizes_fit(objective, merged) else labels


def merge_to_fit(objective: Objective, labels: np.ndarray, run: Run) -> np.ndarray:
    """Merge communities until their number is legal and few are too small.

    Only linked ones merge, unless that cannot get there or weights are negative.
    """
    blocks = objective.merged(labels, run.threads)
    assert objective.limits is not None
    (fewest, most), csr = objective.limits.counts(), blocks.graph.csr
    for unlinked in (objective.signed, True):
        ledger = make_ledger(blocks, singletons(blocks.graph.n_nodes), len(csr.indices))
        ledger = ledger._replace(amounts=ledger.totals)
        if (
            objective.kernels.merge_lightest(csr, ledger, fewest, most, unlinked)
            <= most
        ):
            break
    renumber(ledger.labels)
    return ledger.labels.take(labels)


def _sizes_fit(objective: Objective, labels: np.ndarray) -> bool:
    limits = objective.limits
    assert limits is not None
    sizes = np.bincount(labels, limits.loads[:, SIZE])
    return limits.min_size <= sizes.min() and sizes.max() <= (limits.max_size or np.inf)
