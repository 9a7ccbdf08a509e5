"""Put the nodes' features on one scale, in a few dense columns."""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.preprocessing import normalize
from sklearn.utils.extmath import randomized_svd

_COUNTS_BELOW_DENSITY = 0.25


class Scaler:
    """Scale and centre features, and keep their leading directions."""

    def __init__(self, features: Any) -> None:
        n_nodes = features.shape[0]
        n_nonzero = np.asarray((features != 0).sum(axis=0)).ravel()
        self.are_counts = n_nonzero.mean() < _COUNTS_BELOW_DENSITY * n_nodes
        if self.are_counts:
            self.scales = np.log((1 + n_nodes) / (1 + n_nonzero)) + 1
        else:
            features = _dense(features)
            self.means, spreads = features.mean(axis=0), features.std(axis=0)
            varies = spreads > 1e-12 * np.abs(self.means)
            self.scales = np.divide(1, spreads, np.zeros_like(spreads), where=varies)

    def fit_transform(self, features: Any, n_columns: int) -> np.ndarray:
        """Choose about ``n_columns`` directions, and return the features in them."""
        features = self._scale(features)
        # Counts are not centred yet, so one direction goes to their mean.
        self.axes = principal_axes(features, n_columns + self.are_counts)
        features = self._reduce(features)
        self.centre = features.mean(axis=0, dtype=float).astype(np.float32)
        return features - self.centre

    def transform(self, features: Any) -> np.ndarray:
        """Return features in the chosen directions."""
        return self._reduce(self._scale(features)) - self.centre

    def _scale(self, features: Any) -> Any:
        if self.are_counts:
            weighted = sparse.csr_array(features) @ sparse.diags_array(self.scales)
            return normalize(weighted).astype(np.float32)
        centred = _dense(features) - self.means
        centred *= self.scales
        return centred.astype(np.float32)

    def _reduce(self, features: Any) -> np.ndarray:
        reduced = features @ self.axes
        return unit_rows(reduced) if self.are_counts else reduced


def principal_axes(features: Any, n_axes: int) -> np.ndarray:
    """Return the leading right singular vectors, as columns."""
    n_axes = min(n_axes, *features.shape)
    if features.shape[1] > 8 * n_axes:
        return randomized_svd(features, n_axes, n_iter=4, random_state=0)[2].T
    products = _dense(features.T @ features).astype(float)
    return np.linalg.eigh(products)[1][:, ::-1][:, :n_axes].astype(np.float32)


def _dense(matrix: Any) -> np.ndarray:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def unit_rows(rows: np.ndarray) -> np.ndarray:
    """Scale each row to length 1, in place, unless it is zero."""
    rows /= np.maximum(np.sqrt(np.einsum("ij,ij->i", rows, rows)), 1e-20)[:, None]
    return rows
