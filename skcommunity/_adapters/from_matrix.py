"""The adapter for sparse and dense adjacency matrices."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import sparse

from skcommunity._adapters.doubts import shown, warn
from skcommunity._graph.build import check_node_numbers, from_csr, from_edges
from skcommunity._graph.graph import Graph
from skcommunity._graph.weights import as_weights
from skcommunity._runtime import SERIAL, Threads

_AxisNames = tuple[np.ndarray | None, np.ndarray | None]

_CELLS_PER_BLOCK = 1 << 18
_CLEAR = "numpy.fill_diagonal(matrix, 0)"
_CLEAR_FRAME = "matrix = matrix.mask(numpy.eye(len(matrix), dtype=bool), 0)"
# Loops with this share of the degrees act as a resolution that much higher.
_NOTABLE_LOOPS = 0.05
_IF_EDGES = "If each row is an edge, use from_edges(table)."


def from_matrix(
    matrix: Any,
    weight: Hashable,
    names: np.ndarray | None = None,
    threads: Threads = SERIAL,
    signed: bool = False,
) -> Graph:
    """Convert a square matrix; ``weight=None`` makes each non-zero entry 1."""
    dense = not sparse.issparse(matrix)
    remedy = _CLEAR_FRAME if hasattr(matrix, "columns") else _CLEAR
    if dense:
        matrix = _as_dense(matrix)
        _check_diagonal(matrix, names, remedy)
    matrix = _as_sparse(matrix, signed or weight is None, (names, names))
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise not_square(matrix.shape)
    if dense and weight is not None:
        _warn_of_ones_on_diagonal(matrix, remedy)

    values = matrix.data != 0 if weight is None else matrix.data
    options: dict[str, Any] = {"names": names, "threads": threads, "signed": signed}
    if matrix.format == "coo":
        ends = matrix.row, matrix.col
        return from_edges(matrix.shape[0], *ends, values, directed=None, **options)
    if len(matrix.indptr) != matrix.shape[0] + 1:
        raise ValueError("The sparse matrix is corrupt: its indptr misfits its shape.")
    graph = from_csr(matrix.indptr, matrix.indices, values, **options)
    return graph.transposed() if matrix.format == "csc" and graph.directed else graph


def not_square(shape: tuple[int, ...], if_edges: str = _IF_EDGES) -> ValueError:
    """Return the error for rows of numbers that are no adjacency matrix."""
    return ValueError(
        f"An adjacency matrix must be square; got the shape {shape}. Pass rows of "
        "features through a KNeighborsTransformer, and a matrix of links between two "
        f"kinds of nodes through from_biadjacency. {if_edges}"
    )


def entries_of(
    matrix: Any, names: _AxisNames
) -> tuple[tuple[int, int], np.ndarray, np.ndarray, np.ndarray]:
    """Return the shape of any matrix, and its entries' rows, columns and values."""
    matrix = _as_sparse(matrix, True, names)
    if matrix.ndim != 2:
        raise ValueError(f"Expected a matrix; got the shape {matrix.shape}.")
    if matrix.format != "coo":
        matrix = matrix.copy()
        matrix.check_format(full_check=True)
        matrix = matrix.tocoo()
    check_node_numbers(matrix.row, matrix.shape[0])
    check_node_numbers(matrix.col, matrix.shape[1])
    return matrix.shape, matrix.row, matrix.col.astype(np.int64), matrix.data


def _as_sparse(matrix: Any, signed: bool, names: _AxisNames) -> Any:
    """Return a matrix of any shape as CSR, CSC or COO; ``names`` are for errors."""
    if not sparse.issparse(matrix):
        return _dense_to_sparse(_as_dense(matrix), signed, names)
    # scipy's conversions follow indices unchecked, so formats stay as they are.
    if matrix.format == "bsr":
        matrix = matrix.copy()
        matrix.check_format()
    return matrix if matrix.format in ("csr", "csc") else matrix.tocoo()


def _as_dense(matrix: Any) -> np.ndarray:
    """Return an array of two dimensions, with 0 for a masked entry."""
    from sklearn.utils import check_array  # Sparse input should not wait for it.

    if isinstance(matrix, np.ma.MaskedArray):
        matrix = matrix.filled(0)
    dense = np.asarray(matrix)
    if dense.shape == (0, 0):
        return dense
    if dense.dtype.kind in "US":
        dense = np.asarray(matrix, dtype=object)
    return check_array(dense, dtype=None, ensure_all_finite=False, input_name="graph")


def _check_diagonal(dense: np.ndarray, names: np.ndarray | None, remedy: str) -> None:
    """Refuse the diagonal of Fisher's z, which nan_to_num would make vast."""
    if dense.dtype.kind == "f" and len(
        infinite := np.flatnonzero(np.isinf(dense.diagonal()))
    ):
        node = infinite.item(0) if names is None else names.item(infinite[0])
        raise ValueError(
            f"NaN or infinity in data: the diagonal holds inf for {shown(node)}, but "
            f"weights must be finite numbers. Clear it with {remedy}."
        )


def _warn_of_ones_on_diagonal(matrix: sparse.csr_array, remedy: str) -> None:
    """Warn of the diagonal of correlations or similarities, where it has weight."""
    n_nodes, values = matrix.shape[0], matrix.data
    if n_nodes < 3 or not np.allclose(matrix.diagonal(), 1):
        return
    others = values.sum(where=values > 0) - n_nodes
    similarities = values.max() < 1 + 1e-6 and (abs(values) < 1 - 1e-6).any()
    if similarities and 2 * n_nodes > _NOTABLE_LOOPS * (2 * n_nodes + others):
        warn(
            "The diagonal of the matrix is all 1, as that of correlations is. "
            "Modularity counts these as self-loops, and so finds smaller communities. "
            f"Unless they are meant, clear them with {remedy}."
        )


def _dense_to_sparse(
    dense: np.ndarray, signed: bool, names: _AxisNames
) -> sparse.csr_array:
    """Convert a few rows at a time, so that the whole is never copied."""
    if dense.size == 0:
        return sparse.csr_array((0, 0))

    def convert(first: int, block: np.ndarray) -> sparse.csr_array:
        filled = block != 0
        if block.dtype == object:
            filled &= np.not_equal(block, np.array(None))
        rows, columns = filled.nonzero()

        def edge_at(entry: int) -> tuple[Any, Any]:
            u, v = first + rows[entry], columns[entry]
            return (
                u if names[0] is None else names[0][u],
                v if names[1] is None else names[1][v],
            )

        # Weights are checked before the shape, as scikit-learn expects.
        weights = as_weights(block[filled], edge_at, signed=signed)
        values = np.broadcast_to(weights, len(rows)).astype(dtype)
        indptr = np.r_[0, filled.sum(axis=1).cumsum()].astype(np.int32)
        return sparse.csr_array((values, columns.astype(np.int32), indptr), block.shape)

    # Single precision is kept, since it says how much rounding to forgive.
    dtype = "f4" if dense.dtype.kind == "f" and dense.itemsize <= 4 else "f8"
    step = max(_CELLS_PER_BLOCK // dense.shape[1], 1)
    blocks = [convert(i, dense[i : i + step]) for i in range(0, len(dense), step)]
    return blocks[0] if len(blocks) == 1 else sparse.vstack(blocks, "csr")
