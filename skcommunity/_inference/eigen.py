"""The leading eigenvectors of a graph's matrices."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh, lobpcg
from sklearn.exceptions import ConvergenceWarning

from skcommunity._graph import Graph
from skcommunity._runtime.run import Run

_DENSE_SIZE = 128
_JITTER = 1e-7
_MAX_RESTARTS = 2000


def leading_eigenvectors(
    matrix: sparse.csr_array | np.ndarray | LinearOperator,
    k: int,
    run: Run,
    tol: float = 1e-4,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the ``k`` largest eigenvalues of a symmetric matrix, and their vectors.

    The largest comes first, and a matrix of fewer rows gives all that it has.
    ``tol`` bounds each residual relative to its eigenvalue, so the wanted
    eigenvalues should be about 1 or more.
    """
    size = matrix.shape[0]
    k = min(k, size)
    if size <= max(_DENSE_SIZE, 5 * k):
        values, vectors = linalg.eigh(matrix @ np.eye(size), driver="evd")
        return values[::-1][:k], vectors[:, ::-1][:, :k]

    # If few eigenvalues are distinct, ARPACK runs out of directions and draws new
    # ones from a random state that is not ours. Jitter makes them all distinct.
    jitter = run.rng.uniform(0, _JITTER, size)

    def multiply(vector: np.ndarray) -> np.ndarray:
        run.threads.checkpoint()
        return matrix @ vector + jitter * vector

    operator = LinearOperator(matrix.shape, multiply, dtype=float)
    start = run.rng.standard_normal(size)
    try:
        values, vectors = eigsh(
            operator, k, which="LA", v0=start, tol=tol, maxiter=_MAX_RESTARTS
        )
    except ArpackNoConvergence:
        warnings.warn(
            f"The eigenvectors did not settle in {_MAX_RESTARTS:,} restarts, so rough "
            "ones are used. The graph may have no communities at this scale.",
            ConvergenceWarning,
            stacklevel=2,
        )
        # Unlike ARPACK, LOBPCG returns what it has when it is stopped.
        with warnings.catch_warnings(action="ignore"):
            values, vectors = lobpcg(matrix, run.rng.standard_normal((size, k)))
    order = values.argsort(kind="stable")[::-1]
    return values[order], vectors[:, order]


def embed(
    graph: Graph,
    matrix_of: Callable[[Graph], sparse.csr_array],
    k: int,
    run: Run,
) -> np.ndarray:
    """Return each node's coordinates in the ``k`` leading eigenvectors of a matrix."""
    embedding = np.zeros((graph.n_nodes, k))
    linked = np.flatnonzero(graph.degrees)
    if len(linked):
        core = graph if len(linked) == graph.n_nodes else graph.subgraph(linked)
        matrix = matrix_of(core)
        _, vectors = leading_eigenvectors(matrix, k, run)
        embedding[linked, : vectors.shape[1]] = clear_unreached(matrix, vectors)
    return embedding


def clear_unreached(matrix: sparse.csr_array, vectors: np.ndarray) -> np.ndarray:
    """Return eigenvectors that are exactly 0 on the components that they miss.

    The solver leaves noise there, which scaling the rows would blow up.
    """
    # Strong components are the same here, and need no transposed copy.
    _, component = connected_components(matrix, connection="strong")
    mass = np.bincount(component, np.einsum("ij,ij->i", vectors, vectors))
    return vectors * (mass > 0.01)[component, None]


def scale_symmetrically(
    matrix: sparse.csr_array, diagonal: np.ndarray
) -> sparse.csr_array:
    """Divide each entry by the square roots of ``diagonal`` at its row and column."""
    scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))
    data = scale[matrix.indices]
    data *= np.repeat(scale, np.diff(matrix.indptr))
    data *= matrix.data
    return sparse.csr_array((data, matrix.indices, matrix.indptr), matrix.shape)
