"""The mean-field sweep, which keeps only each node's few likeliest blocks."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from skcommunity._graph import CSR
from skcommunity._runtime import inline, kernel

_LOG_NEGLIGIBLE = -7.0
_SHORTLIST = 12


class Shortlists(NamedTuple):
    """Node ``u`` is in ``blocks[u, i]`` with ``chances[u, i]``, which fall to 0."""

    blocks: np.ndarray
    chances: np.ndarray

    @classmethod
    def certain_of(cls, labels: np.ndarray) -> "Shortlists":
        """Return lists that hold nothing but each node's label."""
        shape = len(labels), min(labels.max() + 1, _SHORTLIST)
        lists = cls(np.zeros(shape, np.int32), np.zeros(shape))
        lists.blocks[:, 0], lists.chances[:, 0] = labels, 1
        return lists

    def to_sparse(self, n_blocks: int) -> sparse.csr_array:
        """Return the chances as a matrix of nodes by blocks."""
        kept = np.flatnonzero(self.chances > 0)
        n_nodes, width = self.chances.shape
        indptr = np.append(0, np.bincount(kept // width, minlength=n_nodes).cumsum())
        entries = self.chances.take(kept), self.blocks.take(kept), indptr
        return sparse.csr_array(entries, (n_nodes, n_blocks))


class MeanFieldModel(NamedTuple):
    """The parameters; ``echo`` is how neighbours reflect a node's own belief.

    ``pull`` is what each grade of weight adds to the log-odds of sharing a block.
    """

    log_prior: np.ndarray
    rates: np.ndarray
    log_rates: np.ndarray
    echo: np.ndarray
    pull: np.ndarray


class Sums(NamedTuple):
    """What a sweep keeps up to date.

    ``field[r]`` is the weight expected at a node of propensity 1 in block ``r``,
    and ``inside`` gathers the ends of each grade's edges that lie within blocks.
    """

    field: np.ndarray
    inside: np.ndarray


@kernel
def update_marginals(
    graph: CSR,
    grades: np.ndarray,
    propensity: np.ndarray,
    rows: tuple[int, int],
    shortlists: Shortlists,
    model: MeanFieldModel,
    sums: Sums,
) -> float:
    """Update some nodes, and with them ``sums``; return the total change."""
    blocks, chances = shortlists
    field, inside = sums
    k, width, n_grades = len(field), blocks.shape[1], len(inside)
    logs, before, heard = np.zeros(k), np.zeros(k), np.zeros((k, n_grades))
    change = 0.0
    for u in range(rows[0], rows[1]):
        for e in range(graph.indptr[u], graph.indptr[u + 1]):
            v, grade = graph.indices[e], grades[e]
            for i in range(width):
                if chances[v, i] == 0:
                    break
                heard[blocks[v, i], grade] += chances[v, i]

        for i in range(width):
            _add_row(field, -propensity[u] * chances[u, i], model.rates, blocks[u, i])
            _add_row(logs, -propensity[u] * chances[u, i], model.echo, blocks[u, i])
            before[blocks[u, i]] += chances[u, i]
        for r in range(k):
            links = 0.0
            for grade in range(n_grades):
                links += heard[r, grade]
                logs[r] += heard[r, grade] * model.pull[grade]
            _add_row(logs, links * graph.weights[0], model.log_rates, r)
            expected = field[r] - model.echo[r, r] / 2
            logs[r] += model.log_prior[r] - propensity[u] * expected

        shortlist(logs, blocks[u], chances[u])
        for i in range(width):
            _add_row(field, propensity[u] * chances[u, i], model.rates, blocks[u, i])
            _add_row(inside, chances[u, i], heard, blocks[u, i])
            change += 2 * max(chances[u, i] - before[blocks[u, i]], 0.0)
        for r in range(k):
            logs[r] = before[r] = 0.0
            for grade in range(n_grades):
                heard[r, grade] = 0.0
    return change


@inline
def shortlist(logs: np.ndarray, blocks: np.ndarray, chances: np.ndarray) -> None:
    """Write the places of the highest ``logs``, and their shares."""
    peak, width = logs[0], len(chances)
    for block in range(len(logs)):
        peak = max(peak, logs[block])
    for i in range(width):
        chances[i] = 0.0
    for block in range(len(logs)):
        if logs[block] - peak > _LOG_NEGLIGIBLE:
            chance, place = np.exp(logs[block] - peak), width
            while place > 0 and chances[place - 1] < chance:
                place -= 1
            for i in range(width - 1, place, -1):
                blocks[i], chances[i] = blocks[i - 1], chances[i - 1]
            if place < width:
                blocks[place], chances[place] = block, chance
    total = 0.0
    for i in range(width):
        total += chances[i]
    for i in range(width):
        chances[i] /= total


@inline
def _add_row(target: np.ndarray, factor: float, matrix: np.ndarray, row: int) -> None:
    if factor != 0:
        for column in range(len(target)):
            target[column] += factor * matrix[row, column]
