"""What PACE and GALE ask of a graph, and the answers for one in memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from joblib import Parallel, delayed
from scipy import sparse

from skcommunity._graph import Graph
from skcommunity._graph.graph import compact

# Takes a normalized subgraph and a seed.
Job = Callable[[Graph, int], Any]


class Edges(Protocol):
    """An undirected graph, whose edges may be elsewhere."""

    @property
    def nodes(self) -> np.ndarray:
        """What the user calls each node."""

    def adjacency(self) -> sparse.csr_array:
        """Return the matrix without its diagonal, for a sampler to walk."""

    def links(self, nodes: np.ndarray, labels: np.ndarray) -> sparse.csr_array:
        """Return the weight from each of some ascending nodes to each label.

        Self-loops and neighbours labelled -1 do not count.
        """

    def map(
        self, job: Job, subsets: Sequence[np.ndarray], seeds: Sequence[int]
    ) -> Iterable[Any]:
        """Yield, in order, the result of ``job`` on each induced subgraph."""


class LocalEdges:
    """A graph in this process, whose subgraphs are run through joblib."""

    def __init__(self, graph: Graph, n_jobs: int | None) -> None:
        self.nodes = graph.nodes
        self._graph = graph.undirected().without_loops()
        self._n_jobs = n_jobs

    def adjacency(self) -> sparse.csr_array:
        """See :class:`Edges`."""
        matrix = self._graph.rescaled().to_scipy()
        matrix.data.flags.writeable = False
        return matrix

    def links(self, nodes: np.ndarray, labels: np.ndarray) -> sparse.csr_array:
        """See :class:`Edges`."""
        indptr, indices, weights = self._graph.csr
        counts = indptr[nodes + 1] - indptr[nodes]
        rows = np.repeat(np.arange(len(nodes)), counts)
        entries = (indptr[nodes + 1] - counts.cumsum())[rows] + np.arange(len(rows))
        shape = len(nodes), len(labels)
        return tally(rows, labels[indices[entries]], weights[entries], shape)

    def map(
        self, job: Job, subsets: Sequence[np.ndarray], seeds: Sequence[int]
    ) -> Iterator[Any]:
        """See :class:`Edges`. Subgraphs are cut only as workers come free."""
        tasks = (
            Task(job, self._graph.subgraph(subset), self.nodes[subset], seed)
            for subset, seed in zip(subsets, seeds, strict=True)
        )
        parallel = Parallel(self._n_jobs, return_as="generator")
        return parallel(delayed(Task.run)(task) for task in tasks)


@dataclass(slots=True)
class Task:
    """All that a worker is sent.

    The slots keep joblib's Dask backend from scattering it, since a scattered
    argument is lost for good when its worker dies.
    """

    job: Job
    subgraph: Graph
    names: np.ndarray
    seed: int

    def run(self) -> Any:
        """Run the job on the subgraph, named and normalized."""
        indptr, indices, weights = self.subgraph.csr
        graph = Graph(indptr, indices, compact(weights), names=self.names)
        return self.job(graph.normalized(), self.seed)


def tally(
    rows: np.ndarray, labels: np.ndarray, weights: np.ndarray, shape: tuple[int, int]
) -> sparse.csr_array:
    """Add up ``weights`` by row and label, leaving out the label -1."""
    known = labels >= 0
    return sparse.csr_array((weights[known], (rows[known], labels[known])), shape)
