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
    """The parents of each level in the last climb, and the final labels."""

    parents: list[np.ndarray]
    labels: np.ndarray
    n_iter: int


def levels_of(objective: Objective, outcome: Outcome, run: Run) -> list[np.ndarray]:
    """Return the parents of each level, of which the last may join unlinked pieces."""
    parents, labels, _ = outcome
    if not np.array_equal(top_labels(parents), labels):
        parents = climb(objective, labels, run, moving=False)[0]
    parents = connected_levels(objective.graph, parents, labels)
    if objective.signed or objective.has_floor:
        pieces = top_labels(parents)
        if pieces.max() > labels.max():
            parents.append(value_by_group(labels, pieces))
    return in_real_steps(parents)


def iterate(
    objective: Objective,
    labels: np.ndarray,
    run: Run,
    tol: float = DEFAULT_TOL,
    theta: float | None = None,
) -> Outcome:
    """Climb the levels from ``labels`` until that gains no more than ``tol``."""
    with run.progress(None, "iteration") as bar:
        head_start = 0.0
        if labels.max() + 1 == len(labels):
            # Early merges that are only just worthwhile are the hardest to undo,
            # so the very first moves face twice the resolution.
            labels, head_start = move_nodes(objective.scaled(2), labels, run)
            renumber(labels)
        for n_iter in until_settled("Leiden's method"):  # noqa: B007
            parents, gain = climb(objective, labels, run, theta)
            labels = top_labels(parents)
            bar.update()
            if gain + head_start <= tol:
                break
            head_start = 0.0
    return Outcome(parents, labels, n_iter)


def climb(
    objective: Objective,
    labels: np.ndarray,
    run: Run,
    theta: float | None = None,
    moving: bool = True,
) -> tuple[list[np.ndarray], float]:
    """Make one iteration; return the parents of each level, and the gain."""
    if theta is None:
        theta = _THETA * objective.unit
    parents: list[np.ndarray] = []
    labels, gained = labels.astype(np.int32), 0.0
    while True:  # Each level has fewer nodes.
        if moving:
            # Light pieces that went first would found too many communities, which
            # stay apart where the structure is weak.
            labels, gain = move_nodes(objective, labels, run, bool(parents))
            gained += gain
        if renumber(labels) == len(labels):
            return parents or [labels], gained
        pieces = refine(objective, labels, run, theta)
        if renumber(pieces) == len(pieces):  # Nothing merged; do as Louvain does.
            pieces = labels
        parents.append(pieces)
        objective = objective.merged(pieces, run.threads)
        labels = value_by_group(labels, pieces)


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
