"""Agreement between two labellings."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from skcommunity._adapters.labels import encode_labels, plain_labels
from skcommunity._adapters.nodes import in_node_order
from skcommunity._graph.matching import match_labels
from skcommunity._output.history import History


def misclustering_rate(labels_true: Any, labels_pred: Any) -> float:
    """Return the share of nodes misplaced under the best one-to-one naming.

    Nodes in a community that is left without a partner count as misplaced.

    Parameters
    ----------
    labels_true, labels_pred : array-like of shape (n_nodes,), or fitted estimator
        Labels of any hashable kind, in the same order of nodes. If both name the
        nodes (as a mapping, a Series or an estimator does) they are matched by node.

    Returns
    -------
    rate : float
        From 0, for the same partition, to below 1.

    Examples
    --------
    >>> from skcommunity.metrics import misclustering_rate
    >>> misclustering_rate(["a", "a", "b", "b"], [1, 1, 1, 0])
    0.25
    """
    names = "labels_true", "labels_pred"
    true, predicted = _side_by_side(labels_true, labels_pred, names)
    true, predicted = encode_labels(true, names[0]), encode_labels(predicted, names[1])
    if len(true) == 0:
        return 0.0
    return float(np.mean(match_labels(true, predicted)[true] != predicted))


def align_labels(labels: Any, reference: Any) -> Any:
    """Renumber communities to agree with earlier labels on as many nodes as can be.

    The partition does not change. A community without a partner gets a number
    above all those of ``reference``. For more than two results, use
    :func:`~skcommunity.track_communities`, which remembers retired numbers.

    Parameters
    ----------
    labels, reference : array-like of shape (n_nodes,), mapping or fitted estimator
        The new labels and the earlier ones. If both name their nodes (as a mapping,
        a Series or an estimator does) they are matched by node, and either may have
        nodes that the other lacks. Otherwise they are matched by position.

    Returns
    -------
    aligned : ndarray of shape (n_nodes,), dict or Series
        The values of ``reference`` for the nodes of ``labels``: a dict for a
        mapping, a Series for a Series, and otherwise an array.

    Examples
    --------
    >>> from skcommunity.metrics import align_labels
    >>> align_labels([0, 0, 1, 1, 2], [7, 7, 3, 3, 3])
    array([7, 7, 3, 3, 8])
    >>> align_labels({"a": 0, "b": 1, "new": 1}, {"b": 0, "a": 1, "gone": 2})
    {'a': 1, 'b': 0, 'new': 0}
    """
    new, earlier = plain_labels(labels, "labels"), plain_labels(reference, "reference")
    if isinstance(new, Mapping | pd.Series) and isinstance(
        earlier, Mapping | pd.Series
    ):
        new, earlier = dict(new.items()), dict(earlier.items())
        codes, values = pd.factorize(pd.Series(list(earlier.values())))
        code_of = dict(zip(earlier, codes.tolist(), strict=True))
        codes = np.array([code_of.get(node, -1) for node in new], np.intp)
    else:
        new, earlier = _side_by_side(new, earlier, ("labels", "reference"))
        codes, values = pd.factorize(pd.Series(earlier))

    history = History.start(np.arange(len(codes)), codes, len(values))
    numbers = history.number(encode_labels(_values(new)), any_overlap=True)
    aligned = _extended(values, numbers.max(initial=-1) + 1 - len(values))[numbers]
    if isinstance(labels, pd.Series):
        return pd.Series(aligned, labels.index, name=labels.name)
    if isinstance(labels, Mapping):
        return dict(zip(labels, aligned.tolist(), strict=True))
    return aligned


def _extended(values: pd.Index, n_new: int) -> np.ndarray:
    """Return ``values`` followed by numbers that are above all numbers among them."""
    numbers = pd.to_numeric(values.astype(object), errors="coerce").dropna()
    first = int(numbers.max()) + 1 if len(numbers) else 0
    new = np.arange(first, first + n_new)
    kind = None if values.dtype.kind in "if" else object if len(values) else np.intp
    return np.concatenate([values.to_numpy(kind), new], dtype=kind)


def _side_by_side(first: Any, second: Any, names: tuple[str, str]) -> tuple[Any, Any]:
    """Return two labellings as sequences in the order of the first one's nodes."""
    first, second = plain_labels(first, names[0]), plain_labels(second, names[1])
    if len(first) != len(second):
        raise ValueError(
            f"{names[0]} has {len(first)} entries but {names[1]} {len(second)}."
        )
    if _match_by_node(first, second):
        nodes = np.fromiter(first.keys(), object, len(first))
        second = in_node_order(dict(second.items()), nodes, names[1])
    return _values(first), _values(second)


def _match_by_node(first: Any, second: Any) -> bool:
    """Tell whether both name their nodes, where an index may only number the rows."""
    if not all(isinstance(each, Mapping | pd.Series) for each in (first, second)):
        return False
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return True
    nodes, others, rows = set(first.keys()), set(second.keys()), set(range(len(first)))
    if len(nodes) < len(first) or len(others) < len(second) or nodes.isdisjoint(others):
        return False
    return nodes == others or rows not in (nodes, others)


def _values(labels: Any) -> Any:
    return list(labels.values()) if isinstance(labels, Mapping) else labels
