"""The steps that PACE and GALE share: all but joining the votes."""

import itertools
import statistics
import warnings
from collections.abc import Hashable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from skcommunity._adapters import as_graph
from skcommunity._base import CommunityEstimator
from skcommunity._divide.bases import (
    CLUSTERER,
    clusters_asked_of,
    fresh_copy,
    ignores_weights,
    node_limit_of,
)
from skcommunity._divide.completion import complete_labels, reopen_contested
from skcommunity._divide.counting import MAX_COUNT, MAX_WIDE_COUNT, count_clusters
from skcommunity._divide.edges import Edges, LocalEdges
from skcommunity._divide.pilots import (
    pilots_agree,
    scout_finds_more,
    warn_if_inadequate,
    warn_if_no_saving,
)
from skcommunity._divide.plan import SAMPLER, Plan, Sampler, as_sampler
from skcommunity._divide.votes import Poll, Votes
from skcommunity._graph import Graph, number_by_size
from skcommunity._inference.spectral import Spectral
from skcommunity._likelihood import fill_clusters, refine_labels
from skcommunity._likelihood.components import (
    TINY,
    keep_apart,
    large_components,
    large_part,
    with_tiny,
)
from skcommunity._modularity.leiden import Leiden
from skcommunity._modularity.louvain import Louvain
from skcommunity._modularity.objective import OBJECTIVES
from skcommunity._multilevel.moves import move_nodes
from skcommunity._runtime.parameters import Rule, integer, optional, real
from skcommunity._runtime.run import Run, Solution
from skcommunity.sampling import RandomNodes

_LOW_COVERAGE = 0.5


class DivideAndConquer(CommunityEstimator):
    """Cluster subgraphs with a base; a subclass joins the votes in ``_join``."""

    _rules: ClassVar[Mapping[str, Rule]] = {
        "base": optional(CLUSTERER),
        "n_clusters": optional(integer(1)),
        "sampler": SAMPLER,
        "subgraph_size": optional(integer(2)),
        "n_subgraphs": optional(integer(1)),
        "min_subgraph_size": optional(integer(1)),
        "tau": optional(real(0)),
    }
    # Whether votes are counted for pairs of nodes, which takes more subgraphs.
    _by_pairs: ClassVar[bool] = False

    base: Any
    n_clusters: int | None
    sampler: str | Sampler
    subgraph_size: int | None
    n_subgraphs: int | None
    min_subgraph_size: int | None
    tau: float | None
    refine: bool
    weight: Hashable
    n_jobs: int | None

    def _join(self, votes: Votes, n_clusters: int | None, run: Run) -> Solution:
        """Return a label for each node, or -1 where the votes do not tell."""
        raise NotImplementedError

    def _overrule(self, solution: Solution, labels: np.ndarray) -> Solution:
        """Replace the labels by others, on which no vote was cast."""
        return solution._replace(labels=labels)

    def _renumber(self, solution: Solution) -> Solution:
        """Give the communities their final numbers, from the largest."""
        return solution._replace(labels=number_by_size(solution.labels)[0])

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        # Only the source can tell parallel edges from one heavy edge.
        divided = as_graph(run.source, None) if self._base_drops_weights() else graph
        solution = self._label(LocalEdges(divided, self.n_jobs), run)
        if self.refine:
            labels = self._refine(graph, solution.labels, run)
            solution = solution._replace(labels=labels)
        if n_clusters := self._n_clusters_asked():
            solution = self._keep_apart(graph, solution, min(n_clusters, graph.n_nodes))
        return self._renumber(solution)

    def _keep_apart(
        self, graph: Graph, solution: Solution, n_clusters: int
    ) -> Solution:
        """Apply the rule for large components; tiny ones have cast no votes."""
        components = large_components(graph, n_clusters)
        if components.max() == 0:
            return solution
        large = components != TINY
        found = solution.labels[large]
        labels = keep_apart(
            large_part(graph, components), found, components[large], n_clusters
        )
        if labels is found:
            return solution
        labels = fill_clusters(graph, with_tiny(labels, components), n_clusters)
        return self._overrule(solution, labels)

    def _fit_distributed(self, frame: Any, run: Run) -> None:
        from skcommunity._distributed.dask_edges import DaskEdges

        self._check_parameters_for_dask()
        with ExitStack() as on_workers:
            edges = divided = on_workers.enter_context(DaskEdges(frame, self.weight))
            self._check_size(len(edges.nodes))
            if self._base_drops_weights():
                divided = on_workers.enter_context(DaskEdges(frame, None))
            solution = self._renumber(self._label(divided, run))
            blocks, self._weight_unit = edges.aggregate(solution.labels)
        self._store(solution, edges.nodes, blocks)

    def _check_parameters_for_dask(self) -> None:
        if self.refine:
            needs_all_edges = "refine=True"
        elif type(as_sampler(self.sampler)) is not RandomNodes:
            needs_all_edges = f"sampler={self.sampler!r}"
        else:
            return
        raise ValueError(
            f"{needs_all_edges} needs the whole graph in one process, so it cannot "
            "fit a Dask DataFrame. Keep the default, or pass the frame's compute() "
            "and fit under joblib.parallel_config(backend='dask')."
        )

    def _base_drops_weights(self) -> bool:
        return self.weight is not None and ignores_weights(self.base)

    def _n_clusters_asked(self) -> int | None:
        return self.n_clusters or clusters_asked_of(self.base)

    def _label(self, edges: Edges, run: Run) -> Solution:
        plan = Plan(
            edges,
            as_sampler(self.sampler),
            self.subgraph_size,
            self.n_subgraphs,
            self._n_clusters_asked() or 2,
            self._by_pairs,
            node_limit_of(self.base),
        )
        poll = self._choose_subgraphs(plan, run)
        votes = poll.votes()
        if plan.at_random:
            warn_if_inadequate(plan, poll)
            warn_if_no_saving(plan, poll)
        if self.base is None and isinstance(poll.base, Leiden):
            warnings.warn(
                "The count of communities by the spectrum reached its cap "
                f"({MAX_COUNT}, or {MAX_WIDE_COUNT} on a clustered graph), so the "
                "base is Leiden, which finds their number. Pass n_clusters or a base "
                "to choose for yourself.",
                stacklevel=2,
            )

        n_clusters = self.n_clusters or clusters_asked_of(poll.base)
        n_clusters = n_clusters and min(n_clusters, plan.n_nodes)
        joined = self._join(votes, n_clusters, run)
        coverage = float(np.mean(joined.labels >= 0))
        if coverage < _LOW_COVERAGE:
            warnings.warn(
                f"The subgraphs settled only {coverage:.0%} of the nodes, and "
                "the others follow their neighbours. Raise subgraph_size or "
                "n_subgraphs, or lower tau or min_subgraph_size.",
                stacklevel=2,
            )
        attributes = {
            "base_": poll.base,
            "coverage_": coverage,
            "min_subgraph_size_": poll.min_size,
            "n_subgraphs_": len(poll.subsets),
            "subgraph_size_": round(statistics.mean(map(len, poll.subsets))),
            **joined.attributes,
        }
        labels = reopen_contested(votes, joined.labels)
        labels = complete_labels(edges, labels, n_clusters, run)
        return Solution(labels, attributes=attributes)

    def _choose_subgraphs(self, plan: Plan, run: Run) -> Poll:
        """Return the poll of the first size whose pilots agree, or of the last."""
        sizes = plan.sizes()
        for size, larger in itertools.pairwise(sizes):
            poll = self._open_poll(plan, size, run)
            if not pilots_agree(poll, plan.n_nodes):
                continue
            if self._n_clusters_asked():
                return poll
            scout = self._open_poll(replace(plan, n_subgraphs=1), larger, run)
            if not scout_finds_more(scout, poll, plan.n_nodes):
                return poll
        return self._open_poll(plan, sizes[-1], run)

    def _open_poll(self, plan: Plan, size: int | None, run: Run) -> Poll:
        # A generator of graphs with the same seed would shuffle the nodes alike,
        # and the first subgraphs would follow its blocks.
        subsets = plan.draw(size, run.rng.spawn(1)[0])
        if self.base is not None:
            base = fresh_copy(self.base)
        elif count := self.n_clusters or count_clusters(plan.edges, subsets, run):
            base = Spectral(count)
        else:
            base = Leiden()
        min_size = self.min_subgraph_size or clusters_asked_of(base) or 2
        return Poll(plan.edges, base, subsets, min_size, run)

    def _refine(self, graph: Graph, labels: np.ndarray, run: Run) -> np.ndarray:
        base = self.base
        if self._n_clusters_asked() or not isinstance(base, Louvain | Leiden):
            return refine_labels(graph.normalized(), labels, run)
        # The block model would trade their communities for cores and peripheries.
        objective = OBJECTIVES[getattr(base, "objective", "modularity")]
        return move_nodes(objective(graph.rescaled(), base.resolution), labels, run)[0]
