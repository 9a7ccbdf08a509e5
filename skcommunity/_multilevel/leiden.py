"""Leiden: Louvain that merges well-connected pieces, not whole communities."""

from typing import NamedTuple

import numpy as np

from skcommunity._graph import group_nodes
from skcommunity._graph.quotient import value_by_group
from skcommunity._multilevel.hierarchy import (
    connected_levels,
    in_real_steps,
    renumber,
    singletons,
    top_labels,
)
from skcommunity._multilevel.level_kernels import adopt
from skcommunity._multilevel.moves import move_nodes
from skcommunity._multilevel.objective import Objective
from skcommunity._multilevel.refine_kernels import (
    Refinement,
    make_scratch,
    refine_communities,
)
from skcommunity._runtime import until_settled
from skcommunity._runtime.run import Run

DEFAULT_TOL = 1e-3
_THETA = 0.01  # The paper's randomness, for weights of mean 1.


class Outcome(NamedTuple):
    """Labels, and if known the parents of levels that nest in them, from the finest."""

    labels: np.ndarray
    n_iter: int
    parents: list[np.ndarray] | None = None


def iterate(
    objective: Objective,
    labels: np.ndarray,
    run: Run,
    tol: float = DEFAULT_TOL,
    theta: float | None = None,
) -> Outcome:
    """Climb the levels and move single nodes, until that gains no more than ``tol``."""
    strict = objective.head_start and labels.max() + 1 == len(labels)
    first = objective.scaled(objective.head_start or 1) if strict else objective
    labels, _ = move_nodes(first, labels, run)
    with run.progress(None, "iteration") as bar:
        for n_iter in until_settled("Leiden's method"):  # noqa: B007
            parents, gain = climb(objective, labels, run, theta)
            before = top_labels(parents)
            labels, last_gain = move_nodes(objective, before, run)
            bar.update()
            if gain + last_gain <= tol:
                break
    adopt(objective.graph.csr, labels, labels != before, parents[0])
    renumber(labels)
    return Outcome(labels, n_iter, parents)


def climb(
    objective: Objective,
    labels: np.ndarray,
    run: Run,
    theta: float | None = None,
    moving: bool = True,
) -> tuple[list[np.ndarray], float]:
    """Merge pieces of communities and move them, level by level.

    Returns the parents of each level, and the gain.
    """
    if theta is None:
        theta = _THETA * objective.unit
    parents: list[np.ndarray] = []
    labels, gained = labels.astype(np.int32), 0.0
    while renumber(labels) < len(labels):
        pieces = refine(objective, labels, run, theta)
        if renumber(pieces) == len(pieces):  # Nothing merged; do as Louvain does.
            pieces = labels
        parents.append(pieces)
        objective = objective.merged(pieces, run.threads)
        labels = value_by_group(labels, pieces)
        if moving:
            # Light pieces that went first would found too many communities, which
            # stay apart where the structure is weak.
            labels, gain = move_nodes(objective, labels, run, hubs_first=True)
            gained += gain
    return parents or [labels], gained


def improved(objective: Objective, labels: np.ndarray, run: Run) -> np.ndarray:
    """Return the labels after one pass up through the levels."""
    return top_labels(climb(objective, move_nodes(objective, labels, run)[0], run)[0])


def levels_of(objective: Objective, outcome: Outcome, run: Run) -> list[np.ndarray]:
    """Return the parents of each level, of which the last may join unlinked pieces."""
    labels, _, parents = outcome
    parents = parents or climb(objective, labels, run, moving=False)[0]
    parents = connected_levels(objective.graph, parents, labels)
    if objective.signed or objective.has_floor:
        pieces = top_labels(parents)
        if pieces.max() > labels.max():
            parents.append(value_by_group(labels, pieces))
    return in_real_steps(parents)


def refine(
    objective: Objective, labels: np.ndarray, run: Run, theta: float
) -> np.ndarray:
    """Return labels that cut each community into well-connected pieces."""
    graph = objective.graph
    communities = group_nodes(labels)
    position, pieces = np.empty((2, graph.n_nodes), np.int32)
    position[communities.members] = singletons(graph.n_nodes)
    seed = int(run.rng.integers(2**62))
    refinement = Refinement(
        communities, position, objective.mass, float(theta), seed, pieces
    )
    chunks, entries = communities.chunks(graph)
    sizes, n_entries = np.diff(communities.indptr), np.diff(entries)

    def refine_some(chunk: tuple[int, int]) -> None:
        some = slice(*chunk)
        scratch = make_scratch(
            sizes[some].max(), n_entries[some].max(), graph.max_row_length
        )
        refine_communities(graph.csr, refinement, *chunk, scratch)

    run.threads.map(refine_some, chunks)
    return pieces.take(position)
