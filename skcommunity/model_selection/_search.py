"""Choose an estimator's parameters by cross-validation, without labels."""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.base import clone
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import GridSearchCV, ParameterGrid, RepeatedKFold
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags
from sklearn.utils.metadata_routing import UNUSED

from skcommunity._adapters import as_graph, is_matrix
from skcommunity._adapters.doubts import warn
from skcommunity._adapters.labels import as_labels
from skcommunity._base import graph_or_x
from skcommunity._graph import Graph
from skcommunity._runtime.parameters import check_parameters
from skcommunity._runtime.run import RandomStateLike, make_rng


def stability_score(estimator: Any, X: Any, y: Any = None) -> float:
    """Measure whether held-out rows, clustered alone, fall into the same communities.

    The score is the adjusted Rand index between ``estimator.predict(X)`` and the
    labels of a clone fitted to ``X``. Coarse answers repeat most easily, so it is
    multiplied by ``1 - c**2``, where ``c`` is the chance that two rows share a
    community. Unlike ``score``, it does not reward ever finer communities on a
    nearest-neighbour graph. Pass it as ``scoring``.

    Parameters
    ----------
    estimator : estimator
        A fitted pipeline that builds a graph from rows of features. Search on a
        graph itself with :class:`GraphSearchCV`, which keeps the links among the
        held-out nodes.
    X : array-like of shape (n_rows, n_features)
        Rows that the estimator was not fitted to.
    y : ignored
        Present for scikit-learn's searches.

    Returns
    -------
    score : float
        Higher is better. One community scores 0, as do communities of one row;
        ``k`` equal ones that repeat exactly score ``1 - 1 / k**2``.

    Examples
    --------
    >>> from sklearn.datasets import make_blobs
    >>> from sklearn.neighbors import KNeighborsTransformer
    >>> from sklearn.pipeline import make_pipeline
    >>> from skcommunity import Leiden
    >>> from skcommunity.model_selection import stability_score
    >>> X, _ = make_blobs(400, n_features=10, centers=5, random_state=0)
    >>> neighbours = KNeighborsTransformer(n_neighbors=10, mode="connectivity")
    >>> pipeline = make_pipeline(neighbours, Leiden(random_state=0)).fit(X[:200])
    >>> round(stability_score(pipeline, X[200:]), 2)
    0.96
    """
    alone = X
    if isinstance(X, _Links):
        alone = X.among_rows
    elif _takes_graph(estimator) and is_matrix(X) and not isinstance(X, pd.DataFrame):
        raise ValueError(
            "stability_score clusters the held-out nodes alone, but a matrix of their "
            "links to the fitted nodes lacks the links among them. Search on a graph "
            "with GraphSearchCV(..., scoring='stability')."
        )
    labelings = estimator.predict(X), clone(estimator).fit_predict(alone)
    sizes = [np.unique(labels, return_counts=True)[1] for labels in labelings]
    if any(each.max() == 1 for each in sizes):
        return 0.0
    together = max(((each / each.sum()) ** 2).sum() for each in sizes)
    return float(adjusted_rand_score(*labelings) * (1 - together**2))


class GraphSearchCV(GridSearchCV):
    """A ``GridSearchCV`` that takes raw graphs, shuffles its folds and has labels.

    Each candidate is fitted to the graph among some nodes, and scored on the links
    of the others to them. Folds are shuffled because graphs often list their nodes
    community by community, and an unshuffled fold would then hold a whole one out.
    It warns if the best of three or more numbers is at an edge of the grid.

    Parameters
    ----------
    estimator : estimator
        One of ours, a pipeline that starts with ``Adjacency``, or a pipeline that
        builds the graph from rows of features.
    param_grid : dict or list of dicts
        The values to try. The graph is converted once, so ``weight`` may vary only
        between one attribute and ``None``.
    scoring : str, callable, list or dict, default=None
        By default the estimator's ``score``. On nearest-neighbour graphs use
        "stability", for :func:`stability_score`. Neither needs labels.
    n_jobs : int or None, default=None
        The number of processes for the fits.
    refit : bool, str or callable, default=True
        Whether to fit the best candidate to the whole graph.
    cv : int, splitter or iterable, default=None
        The number of shuffled folds, 5 by default; for stability, the default is
        three splits into halves. Other splits are used as given.
    verbose : int, default=0
        How much to report.
    pre_dispatch : int or str, default="2*n_jobs"
        As for ``GridSearchCV``.
    error_score : "raise" or float, default=nan
        As for ``GridSearchCV``.
    return_train_score : bool, default=False
        As for ``GridSearchCV``.
    random_state : int, RandomState, Generator or None, default=None
        Pass an int for the same folds every time.

    Attributes
    ----------
    best_estimator_, best_params_, best_score_, cv_results_
        As for ``GridSearchCV``.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import LouvainSwap
    >>> from skcommunity.model_selection import GraphSearchCV
    >>> G = nx.planted_partition_graph(3, 50, 0.5, 0.05, seed=0)
    >>> grid = {"n_clusters": [2, 3, 4]}
    >>> search = GraphSearchCV(LouvainSwap(random_state=0), grid, random_state=0).fit(G)
    >>> search.best_params_, len(search.communities_[0])
    ({'n_clusters': 3}, 50)
    """

    __metadata_request__fit: ClassVar = {"graph": UNUSED}

    def __init__(
        self,
        estimator: Any,
        param_grid: Any,
        *,
        scoring: Any = None,
        n_jobs: int | None = None,
        refit: Any = True,
        cv: Any = None,
        verbose: int = 0,
        pre_dispatch: int | str = "2*n_jobs",
        error_score: float | str = np.nan,
        return_train_score: bool = False,
        random_state: RandomStateLike = None,
    ) -> None:
        super().__init__(
            estimator,
            param_grid,
            scoring=scoring,
            n_jobs=n_jobs,
            refit=refit,
            cv=cv,
            verbose=verbose,
            pre_dispatch=pre_dispatch,
            error_score=error_score,
            return_train_score=return_train_score,
        )
        self.random_state = random_state

    def fit(
        self, graph: Any = None, y: Any = None, *, X: Any = None, **params: Any
    ) -> Self:
        """Try every candidate, and refit the best to the whole graph.

        Parameters
        ----------
        graph : graph, or array-like of shape (n_rows, n_features)
            Anything that the estimator's ``fit`` takes.
        y : array-like, mapping or list of sets, default=None
            Known labels, for a ``scoring`` that needs them.
        X : graph or array-like, optional
            scikit-learn's name for ``graph``.
        **params : dict
            As for ``GridSearchCV``.

        Returns
        -------
        self : object
            The fitted search.
        """
        check_parameters("GraphSearchCV", {"random_state": self.random_state})
        data, nodes = graph_or_x(graph, X), None
        if _takes_graph(self.estimator):
            data, nodes = self._convert(data)
            y = None if y is None else as_labels(y, nodes, "y")
        elif isinstance(data, pd.DataFrame) and data.index.is_unique:
            nodes = data.index.to_numpy()
        with self._as_grid_search():
            super().fit(data, y, **params)

        if self.refit and nodes is not None:  # A matrix has no names for its nodes.
            for step in _steps(self.best_estimator_):
                if hasattr(step, "nodes_"):
                    step.nodes_ = nodes.copy()
        if hasattr(self, "best_index_"):
            self._warn_of_edges()
        return self

    def fit_predict(
        self, graph: Any = None, y: Any = None, *, X: Any = None, **params: Any
    ) -> np.ndarray:
        """Run :meth:`fit` with the same arguments and return ``labels_``.

        Returns
        -------
        labels : ndarray of shape (n_nodes,)
            The community of each node.
        """
        return self.fit(graph, y, X=X, **params).labels_

    @property
    def labels_(self) -> np.ndarray:
        """The community of each node, from the refitted best estimator."""
        return _steps(self.best_estimator_)[-1].labels_

    @property
    def nodes_(self) -> np.ndarray:
        """The node that each label belongs to."""
        return _steps(self.best_estimator_)[-1].nodes_

    @property
    def communities_(self) -> list[set[Any]]:
        """The nodes of each community."""
        return _steps(self.best_estimator_)[-1].communities_

    @contextmanager
    def _as_grid_search(self) -> Iterator[None]:
        """Spell out ``scoring`` and ``cv``: GridSearchCV has no hook for either."""
        given = {name: vars(self)[name] for name in ("scoring", "cv")}
        scoring, cv = _with_stability(given["scoring"]), given["cv"]
        if cv is None or isinstance(cv, Integral):
            scorers = scoring.values() if isinstance(scoring, dict) else [scoring]
            # Stability compares two fits, which should see equally much.
            halves = cv is None and stability_score in scorers
            cv = RepeatedKFold(
                n_splits=2 if halves else 5 if cv is None else cv,
                n_repeats=3 if halves else 1,
                random_state=int(make_rng(self.random_state).integers(2**32)),
            )
        self.set_params(scoring=scoring, cv=cv)
        try:
            yield
        finally:
            self.set_params(**given)

    def _warn_of_edges(self) -> None:
        results = self.cv_results_
        scores = results.get(f"mean_test_{self.refit}", results.get("mean_test_score"))
        if scores is None:  # A callable chose among several scores.
            return
        advice = "Widen the grid."
        if self.scoring is None:
            advice += (
                " On a nearest-neighbour graph the default score favours ever finer "
                "communities: pass scoring='stability'."
            )
        for name, side in _edges_of_grid(results["params"], scores, self.best_index_):
            warn(
                f"The best {name}, {self.best_params_[name]}, is at the edge of the "
                f"grid, so a {side} one may be better. {advice}"
            )

    def _convert(self, source: Any) -> tuple[sparse.csr_array, np.ndarray]:
        """Return one matrix that serves every candidate, and its nodes."""
        weights = self._values_tried("weight", "weight")
        names = weights - {None}
        if len(names) > 1:
            raise ValueError(
                "GraphSearchCV converts the graph once, and so cannot compare the "
                f"edge attributes {sorted(map(str, names))}. Run a search for each."
            )
        signed = any(self._values_tried("signed", False))
        graph = as_graph(source, next(iter(names), None), signed=signed)
        matrix = graph.to_scipy(copy=True)
        if None in weights:
            matrix = _with_parallel_edges(
                matrix, as_graph(source, None) if names else graph
            )
        return _Cuttable(matrix), graph.nodes

    def _values_tried(self, parameter: str, default: Hashable) -> set[Hashable]:
        """Return the values that a parameter of the first step takes."""
        first, key = self.estimator, parameter
        if isinstance(first, Pipeline):
            name, first = first.steps[0]
            key = f"{name}__{parameter}"
        own = getattr(first, parameter, default)
        return {point.get(key, own) for point in ParameterGrid(self.param_grid)}


class _Links(sparse.csr_array):
    """The links of some nodes to others, and the graph among the former."""

    among_rows: sparse.csr_array


class _Cuttable(sparse.csr_array):
    """An adjacency matrix whose folds keep the links that scikit-learn cuts away."""

    def __getitem__(self, key: Any) -> Any:
        whole = sparse.csr_array(self)
        if not (isinstance(key, tuple) and np.ndim(key[0]) == 2):  # Not from np.ix_.
            return whole[key]
        links = _Links(whole[key])
        links.among_rows = whole[key[0], key[0].T]
        return links


def _with_parallel_edges(matrix: sparse.csr_array, counts: Graph) -> sparse.csr_array:
    """Share each entry among as many repeats as it has edges.

    Summed, the repeats give the weights; counted, as by ``weight=None``, the edges.
    """
    if matrix.nnz == 0 or counts.weights.max() == 1:
        return matrix
    repeats = counts.to_scipy()[matrix.tocoo().coords].astype(np.intp)
    data, indices = (
        np.repeat(each, repeats) for each in (matrix.data / repeats, matrix.indices)
    )
    indptr = np.append(0, repeats.cumsum())[matrix.indptr]
    return sparse.csr_array((data, indices, indptr), matrix.shape)


def _with_stability(scoring: Any) -> Any:
    """Put the function in place of its name, wherever ``scoring`` has that."""
    if isinstance(scoring, list | tuple | set) and "stability" in scoring:
        scoring = {name: name for name in scoring}
    if isinstance(scoring, Mapping):
        return {name: _with_stability(each) for name, each in scoring.items()}
    return stability_score if scoring == "stability" else scoring


def _edges_of_grid(
    points: list[dict[str, Any]], scores: np.ndarray, best: int
) -> Iterator[tuple[str, str]]:
    """Yield each parameter whose best value might be "larger" or "smaller"."""
    for name, value in points[best].items():
        tried: list[tuple[Any, float]] = [
            (point[name], score)
            for point, score in zip(points, scores, strict=True)
            if isinstance(point.get(name), Real)
        ]
        values = {each for each, _ in tried}
        levels_off = any(each != value and s >= scores[best] for each, s in tried)
        if len(values) < 3 or levels_off or np.isnan(scores[best]):
            continue
        floor = 2 if name.endswith("n_clusters") else 0
        if value == max(values):
            yield name, "larger"
        elif value == min(values) and value > floor:
            yield name, "smaller"


def _takes_graph(estimator: Any) -> bool:
    return bool(get_tags(estimator).input_tags.pairwise)


def _steps(estimator: Any) -> list[Any]:
    if isinstance(estimator, Pipeline):
        return [step for _, step in estimator.steps]
    return [estimator]
