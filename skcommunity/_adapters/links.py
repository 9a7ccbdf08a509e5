"""The adapter for links from new nodes to fitted ones, which need not be square."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.utils import check_array
from sklearn.utils.validation import check_non_negative

from skcommunity._adapters.adapt import as_graph, is_matrix, is_table
from skcommunity._adapters.doubts import listed
from skcommunity._adapters.from_pandas import from_table, is_adjacency
from skcommunity._adapters.nodes import positions_of
from skcommunity._adapters.tables.names import usual_ends
from skcommunity._adapters.tables.table import as_table

# Up to here, columns called 0, 1, 2 and 3 are those of edges, and no nodes.
_MAX_UNNAMED_COLUMNS = 4


def as_links(
    links: Any, nodes: np.ndarray, weight: Hashable, owner: str, signed: bool = False
) -> sparse.csr_array:
    """Return a matrix whose columns are ``nodes``, from a matrix or any graph."""
    if is_table(links):
        table = as_table(links)
        if (order := _column_of_each_node(table.first_rows, nodes)) is None:
            links = from_table(table, weight, signed)
        else:
            links = table.whole().iloc[:, order]
    if not (is_matrix(links) or isinstance(links, pd.DataFrame)):
        graph = as_graph(links, weight, signed=signed)
        positions = positions_of(graph.nodes.tolist(), nodes)
        known = np.flatnonzero(positions >= 0)
        if len(known) == 0:
            raise ValueError("The graph has none of the nodes that were fitted.")
        entries = np.ones(len(known)), (known, positions[known])
        return graph.to_scipy() @ sparse.csr_array(entries, (graph.n_nodes, len(nodes)))

    matrix = _checked_links(links, weight, owner, signed)
    if matrix.shape[1] != len(nodes):
        raise ValueError(
            f"X has {matrix.shape[1]} features, but {owner} is expecting "
            f"{len(nodes)} features as input: one column for each fitted node."
        )
    return matrix


def _column_of_each_node(frame: pd.DataFrame, nodes: np.ndarray) -> list[int] | None:
    """Return the positions of the columns, or None if the frame holds a graph."""
    labels, names = frame.columns.tolist(), nodes.tolist()
    if set(labels) != set(names):  # A CSV file's header turns numbers into text.
        labels, names = list(map(str, labels)), list(map(str, names))
    position = {label: i for i, label in enumerate(labels)}
    missing = [name for name in names if name not in position]
    if not missing and len(labels) == len(position) == len(names):
        return [position[name] for name in names]

    numbers = list(map(str, range(len(labels))))
    n_matched = len(names) - len(missing)
    measures = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    fits = len(labels) == len(names) and measures and not usual_ends(labels)
    # Where one side has only positions, there are no names to go by.
    if fits and (labels == numbers or (names == numbers and n_matched == 0)):
        return list(range(len(labels)))
    unnamed_edges = labels == numbers[:_MAX_UNNAMED_COLUMNS]
    if is_adjacency(frame) or (not fits and (n_matched < 2 or unnamed_edges)):
        return None
    known = set(names)
    faults = [f"it lacks {listed(missing)}"] * bool(missing)
    if unknown := [label for label in labels if label not in known]:
        faults.append(f"it has {listed(unknown)}")
    raise ValueError(
        "The DataFrame needs one column for each fitted node, but "
        f"{' and '.join(faults) or 'it repeats one'}. Rename or reindex its columns, "
        "or pass its to_numpy() to go by position."
    )


def _checked_links(
    matrix: Any, weight: Hashable, owner: str, signed: bool
) -> sparse.csr_array:
    """Return a checked copy of a matrix of any shape."""
    if sparse.issparse(matrix):
        matrix = matrix.copy()
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
    elif isinstance(matrix, np.ma.MaskedArray):
        matrix = matrix.filled(0)
    matrix = sparse.csr_array(check_array(matrix, "csr", dtype=np.float64))
    if not signed:
        check_non_negative(matrix, owner)
    matrix.eliminate_zeros()
    if weight is None:
        matrix.data[:] = 1
    matrix.sum_duplicates()
    return matrix
