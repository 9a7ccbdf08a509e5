"""The estimator of the Leiden method."""

from collections.abc import Hashable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any, ClassVar, cast

import numpy as np
from sklearn.utils import Tags

from skcommunity._adapters.doubts import warn
from skcommunity._adapters.nodes import positions_of
from skcommunity._graph import Graph
from skcommunity._likelihood.components import (
    TINY,
    large_components,
    large_part,
    parents_with_tiny,
    with_tiny,
)
from skcommunity._likelihood.modularity import modularity_shares, sign_layers
from skcommunity._modularity.multilevel import MultilevelEstimator
from skcommunity._modularity.objective import OBJECTIVES, Quadratic, density
from skcommunity._modularity.options import join_pinned, make_limits, read_pins
from skcommunity._multilevel.hierarchy import singletons, top_labels
from skcommunity._multilevel.leiden import DEFAULT_TOL, levels_of
from skcommunity._multilevel.optimise import optimise
from skcommunity._runtime.parameters import (
    InvalidParameterError,
    integer,
    one_of,
    optional,
)
from skcommunity._runtime.run import RandomStateLike, Run, Solution

# After a warm start, a move must gain this share of the weight at the nodes that it
# moves. Relabelling a tenth of the graph must then add 0.005 of modularity.
_INERTIA = 0.025
_INCIDENTAL = "init", "warm_start", "weight", "n_jobs", "random_state", "verbose"


class Leiden(MultilevelEstimator):
    """Maximise modularity or CPM, keeping every community well connected.

    Between moving nodes and merging them, as Louvain does, Leiden [1]_ rebuilds
    each community from well-connected pieces and merges only those, so that later
    levels can still move part of a community. The whole is repeated from its own
    result. Directed graphs get the directed form of either objective.

    Parameters
    ----------
    resolution : float, default=1.0
        Higher values give smaller communities. Under CPM it is the density, in
        weight per pair of nodes, that a community must exceed.
    objective : {"modularity", "cpm"}, default="modularity"
        Modularity, or the constant Potts model, which has no resolution limit.
    n_clusters : int or None, default=None
        Find exactly this many communities. The resolution is then chosen for you,
        and raised as far as it takes to get so many.
    min_size : int or None, default=None
        The fewest nodes in a community. This comes before connectedness.
    max_size : int or None, default=None
        The most nodes in a community.
    fixed : mapping or None, default=None
        A group, of any hashable name, for some of the nodes. Nodes of one group end
        in one community, and those of different groups in different ones.
    signed : bool, default=False
        Whether to accept negative weights, which repel [2]_. Communities then need
        not be connected.
    effort : int, default=1
        Search about this many times as long for a better partition. It is counted in
        work and not in seconds, and with the same seed more is never worse.
    tol : float, default=1e-3
        Stop after an iteration that adds no more than this to the objective,
        taken as a share of the total weight.
    max_level : int or None, default=None
        Answer with this level of the hierarchy, counted from the finest, rather
        than the last. The whole hierarchy is built all the same.
    init : array-like, mapping or list of sets, default=None
        Labels, or a mapping from node to label, to start from instead of one
        community for each node. Nodes that a mapping leaves out start alone.
    warm_start : bool, default=False
        Whether the next ``fit`` starts from the last result, matched by node, in
        place of ``init``. Communities keep their numbers, and the number of one that
        vanishes waits for its return. The same graph and settings change nothing.
    weight : hashable or None, default="weight"
        The edge attribute that holds weights; ``None`` ignores them.
    n_jobs : int or None, default=None
        The number of threads; -1 uses all cores. The result does not depend on it.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same result every time.
    verbose : bool, default=False
        Whether to show a progress bar.

    Attributes
    ----------
    labels_ : ndarray of shape (n_nodes,)
        The community of each node, numbered from the largest unless the fit
        started warm.
    nodes_ : ndarray of shape (n_nodes,)
        The node that each label belongs to.
    n_clusters_ : int
        The number of communities.
    modularity_ : float
        The modularity of ``labels_``, at resolution 1; signed if the weights are.
    resolution_ : float
        The resolution that was used, which ``n_clusters`` chooses if given.
    n_iter_ : int
        The number of iterations.

    References
    ----------
    .. [1] V. Traag, L. Waltman and N. van Eck, "From Louvain to Leiden:
       guaranteeing well-connected communities", Scientific Reports 9, 2019.
    .. [2] S. Gómez, P. Jensen and A. Arenas, "Analysis of community structure in
       networks of correlated data", Physical Review E 80, 2009.

    Examples
    --------
    Modularity merges small cliques in a long ring, and CPM does not.

    >>> import networkx as nx
    >>> from skcommunity import Leiden
    >>> ring = nx.ring_of_cliques(40, 4)
    >>> Leiden(random_state=0).fit(ring).n_clusters_ < 40
    True
    >>> Leiden(0.5, objective="cpm", random_state=0).fit(ring).n_clusters_
    40
    >>> Leiden(n_clusters=5, max_size=32, random_state=0).fit(ring).n_clusters_
    5
    """

    _rules: ClassVar = {
        **MultilevelEstimator._rules,
        "objective": one_of(*OBJECTIVES),
        "n_clusters": optional(integer(1)),
        "min_size": optional(integer(1)),
        "max_size": optional(integer(1)),
    }

    _task: tuple[int, dict[str, Any]] | None = None  # of the last fit

    def __init__(
        self,
        resolution: float = 1.0,
        *,
        objective: str = "modularity",
        n_clusters: int | None = None,
        min_size: int | None = None,
        max_size: int | None = None,
        fixed: Mapping[Any, Hashable] | None = None,
        signed: bool = False,
        effort: int = 1,
        tol: float = DEFAULT_TOL,
        max_level: int | None = None,
        init: Any = None,
        warm_start: bool = False,
        weight: Hashable = "weight",
        n_jobs: int | None = None,
        random_state: RandomStateLike = None,
        verbose: bool = False,
    ) -> None:
        self.resolution = resolution
        self.objective = objective
        self.n_clusters = n_clusters
        self.min_size = min_size
        self.max_size = max_size
        self.fixed = fixed
        self.signed = signed
        self.effort = effort
        self.tol = tol
        self.max_level = max_level
        self.init = init
        self.warm_start = warm_start
        self.weight = weight
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = not self.signed
        return tags

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "labels_" in state:
            state = {"resolution_": state["resolution"]} | state
        super().__setstate__(state)

    def _check_parameters(self) -> None:
        super()._check_parameters()
        for name in ("n_clusters", "min_size"):
            if self.max_level is not None and getattr(self, name) is not None:
                raise InvalidParameterError(
                    f"max_level and {name} cannot be used together, since only the "
                    f"last level meets {name}. Read the finer ones from levels_."
                )
        if self.n_clusters is not None and self.resolution != 1:
            warn(
                f"resolution={self.resolution} has no effect, because n_clusters "
                "chooses the resolution; see resolution_.",
            )

    def _objective(self, graph: Graph, parts: np.ndarray | None = None) -> Quadratic:
        return OBJECTIVES[self.objective](graph, self.resolution, parts)

    def _split(self, graph: Graph, parts: np.ndarray, run: Run) -> np.ndarray | None:
        """Return the communities of each of ``parts``, taken as a graph of its own.

        Returns None if an option needs a fit for each part.
        """
        if self.fixed is not None or self.n_clusters or self.min_size or self.max_size:
            return None
        objective = self._objective(graph, parts)
        if objective.signed:  # Nodes of different parts would attract each other.
            return None
        outcome = optimise(objective, None, run, self.tol, self.effort)[1]
        return top_labels(levels_of(objective, outcome, run)[: self.max_level])

    def _find_by_components(self, graph: Graph, run: Run) -> Solution:
        solution = self._repeat_last_fit(graph) or self._find_without_tiny(graph, run)
        links = graph.fingerprint(singletons(graph.n_nodes), run.threads)
        attributes = {**solution.attributes, "_task": (links, self._settings())}
        return solution._replace(attributes=attributes)

    def _settings(self) -> dict[str, Any]:
        """Return the parameters that a result depends on, but for the start."""
        settings = {k: v for k, v in self.get_params().items() if k not in _INCIDENTAL}
        return settings | {"fixed": None if self.fixed is None else dict(self.fixed)}

    def _repeat_last_fit(self, graph: Graph) -> Solution | None:
        """Return the last result, if a warm start meets the same graph and settings."""
        if not (self.warm_start and self._task and len(self.nodes_) == graph.n_nodes):
            return None
        order = positions_of(graph.nodes.tolist(), self.nodes_).astype(np.int32)
        if (
            order.min() < 0
            or (graph.fingerprint(order), self._settings()) != self._task
        ):
            return None
        parents = [self._parents[0].take(order), *self._parents[1:]]
        kept = {name: vars(self)[name] for name in ("resolution_", "modularity_")}
        return Solution(top_labels(parents), attributes={"_parents": parents, **kept})

    def _find_without_tiny(self, graph: Graph, run: Run) -> Solution:
        """Set tiny components aside; connected communities keep the others apart."""
        if self.n_clusters is None or self.signed:
            return self._find_communities(graph, run)
        pins = read_pins(self.fixed, graph.nodes)
        make_limits(graph.nodes, pins, self.n_clusters, self.min_size, self.max_size)
        large = large_components(graph, self.n_clusters, self.min_size or 1, pins >= 0)
        if not (tiny := large == TINY).any():
            return self._find_communities(graph, run)
        model = copy(self)
        if self.init is not None:
            model.init = cast(np.ndarray, self._start(graph))[~tiny]
        found = model._find_communities(large_part(graph, large), run)
        host, earlier = None, self._earlier_labels(graph)
        if earlier is not None:  # They stay with the community that they had joined.
            hosts = found.labels[
                earlier[~tiny] == np.bincount(earlier[tiny] + 1).argmax() - 1
            ]
            host = int(np.bincount(hosts).argmax()) if len(hosts) else None
        labels = with_tiny(found.labels, large, host, self.max_size)
        parents = parents_with_tiny(found.attributes["_parents"], graph, tiny, labels)
        attributes = {**found.attributes, "_parents": parents}
        return found._replace(labels=labels, attributes=attributes)

    def _find_communities(self, graph: Graph, run: Run) -> Solution:
        resolution = self.resolution
        if self.n_clusters is not None:
            resolution = density(graph) if self.objective == "cpm" else 1.0
        objective = self._make_objective(graph, resolution)
        start, joined = self._start(graph), None
        sizes = self.n_clusters, self.min_size, self.max_size
        if self.fixed is not None or any(sizes):
            pins = read_pins(self.fixed, graph.nodes)
            limits = make_limits(graph.nodes, pins, *sizes)
            if len(limits.loads) < graph.n_nodes:
                joined = join_pinned(pins)
                objective = objective.merged(joined, run.threads)
                start = None if start is None else _of_first_member(start, joined)
            objective = replace(objective, limits=limits)

        factor, outcome = optimise(objective, start, run, self.tol, self.effort)
        parents = levels_of(objective, outcome, run)
        if joined is not None:
            parents[0] = parents[0].take(joined)
        solution = self._solution(parents, outcome.n_iter)
        self._warn_of_single_nodes(graph, solution.labels)
        attributes = {**solution.attributes, "resolution_": float(resolution * factor)}
        if objective.signed:
            shares = modularity_shares(graph, solution.labels)
            attributes["modularity_"] = float(shares.sum())
        return solution._replace(attributes=attributes)

    def _make_objective(self, graph: Graph, resolution: float) -> Quadratic:
        objective = OBJECTIVES[self.objective](graph, resolution)
        earlier = self._earlier_labels(graph)
        if earlier is None:
            return objective
        strength = sum(layer.degrees for layer in sign_layers(objective.graph))
        inertia = _INERTIA * strength * (earlier >= 0)
        return replace(objective, inertia=inertia.reshape(-1, 1))

    def _warn_of_single_nodes(self, graph: Graph, labels: np.ndarray) -> None:
        n_communities = labels.max() + 1
        if n_communities == graph.n_nodes:
            weights = graph.without_loops().weights
            asked = self.n_clusters or self.max_size == 1 or self.fixed is not None
            if self.objective == "cpm" and weights.max(initial=0) > 0 and not asked:
                warn(
                    f"resolution={self.resolution:g} leaves every node alone. Under "
                    "CPM it is the weight for each pair of nodes that a community must "
                    f"exceed: try values between {density(graph):.2g}, which the whole "
                    f"graph has, and {weights.max():.2g}, its heaviest edge.",
                )


def _of_first_member(labels: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Return labels from 0 for ``groups``, each of which follows its first node."""
    _, first = np.unique(groups, return_index=True)
    return np.unique(labels[first], return_inverse=True)[1].astype(np.int32)
