"""The parameters that the models of layers and of time share."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, ClassVar

from sklearn.base import BaseEstimator, ClusterMixin
from sklearn.utils import Tags

from skcommunity._adapters import as_graph
from skcommunity._base import ReportMixin
from skcommunity._graph import Graph
from skcommunity._inference.layers.beliefs import Fit, Fitter
from skcommunity._inference.layers.inputs import Stack, is_collection, read_stack
from skcommunity._inference.layers.links import Links
from skcommunity._runtime import SERIAL, Threads
from skcommunity._runtime.parameters import Rule, integer, optional
from skcommunity._runtime.run import RandomStateLike, Run


class StackEstimator(ReportMixin, ClusterMixin, BaseEstimator):
    """The base of the estimators that fit several graphs at once."""

    _rules: ClassVar[Mapping[str, Rule]] = {"n_clusters": optional(integer(1))}
    _takes_several: ClassVar = True
    _noun: ClassVar[str]  # for one of the graphs

    def __init__(
        self,
        n_clusters: int | None = None,
        *,
        max_iter: int = 100,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.max_iter = max_iter
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        # A list of graphs has no rows for scikit-learn to cut into folds.
        tags.input_tags.two_d_array = tags.input_tags.pairwise = False
        return tags

    def _stack(self, source: Any, threads: Threads = SERIAL) -> Stack:
        return read_stack(source, self.weight, threads, self._noun)

    def _graphs(self, source: Any) -> list[Graph]:
        return self._stack(source).graphs

    def _convert(self, source: Any, threads: Threads = SERIAL) -> Graph:
        """Let methods that describe a graph take the sum of several, or just one."""
        if is_collection(source):
            return self._stack(source, threads).total()
        return as_graph(source, self.weight, threads)

    def _search(
        self, search: Callable[[Links, int | None, Fitter], Fit], stack: Stack, run: Run
    ) -> Fit:
        n_nodes = stack.graphs[0].n_nodes
        if n_nodes == 0:
            raise ValueError("The graphs have no nodes.")
        if self.n_clusters is not None and self.n_clusters > n_nodes:
            raise ValueError(
                f"n_clusters={self.n_clusters} exceeds the number of nodes, {n_nodes}."
            )
        with run.progress(None, "sweep") as bar:
            fitter = Fitter(self.max_iter, Run(run.rng, run.threads), bar.update)
            return search(stack.links(), self.n_clusters, fitter)
