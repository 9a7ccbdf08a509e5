"""What Louvain and Leiden share as estimators: a start, levels and a cut."""

from functools import cached_property
from itertools import accumulate
from typing import Any, ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from skcommunity._adapters.labels import as_partial_labels
from skcommunity._base import CommunityEstimator
from skcommunity._graph import Graph, number_by_size
from skcommunity._multilevel.hierarchy import top_labels, with_rest_alone
from skcommunity._runtime.parameters import Rule, integer, optional, real
from skcommunity._runtime.run import Solution


class MultilevelEstimator(CommunityEstimator):
    """An estimator that finds a hierarchy and answers with one of its levels."""

    _rules: ClassVar[dict[str, Rule]] = {
        "tol": real(0),
        "max_level": optional(integer(1)),
    }

    init: Any
    max_level: int | None
    _parents: list[np.ndarray]

    def _start(self, graph: Graph) -> np.ndarray | None:
        """Return the labels to start from, if any; nodes without one start alone."""
        labels = self._earlier_labels(graph)
        if labels is None and self.init is not None:
            labels = as_partial_labels(self.init, graph.nodes, "init")
        return None if labels is None else with_rest_alone(labels)

    def _solution(self, parents: list[np.ndarray], n_iter: int) -> Solution:
        """Answer with a level of the hierarchy, whose parents come finest first."""
        parents = parents[: self.max_level]
        return Solution(top_labels(parents), n_iter, attributes={"_parents": parents})

    @cached_property
    def levels_(self) -> list[np.ndarray]:
        """The labels at each level, from the finest; the last is ``labels_``."""
        check_is_fitted(self, "labels_")
        finer = accumulate(self._parents[:-1], lambda labels, step: step.take(labels))
        levels = [*(number_by_size(labels)[0] for labels in finer), self.labels_]
        return [labels.astype(np.intp) for labels in levels]
