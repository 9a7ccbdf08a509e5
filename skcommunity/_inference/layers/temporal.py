"""TemporalModel: communities that change from one slice of time to the next."""

import warnings
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.metadata_routing import UNUSED
from sklearn.utils.validation import check_is_fitted

from skcommunity._graph import number_by_size
from skcommunity._graph.cover import Cover
from skcommunity._inference.layers.base import StackEstimator
from skcommunity._inference.layers.search import fit_slices
from skcommunity._likelihood.modularity import modularity_shares
from skcommunity._output.attributes import agreements, read_attributes
from skcommunity._output.findings import Findings
from skcommunity._output.tables import node_index
from skcommunity._output.tracking import track_communities
from skcommunity._runtime import Threads
from skcommunity._runtime.parameters import check_parameters
from skcommunity._runtime.run import Run, make_rng


class TemporalModel(StackEstimator):
    """Find communities in each slice of a changing graph, and what happens to them.

    From one slice to the next, a node either keeps its community or draws one afresh.
    Belief propagation [1]_ learns how often, for each community and slice, so that
    slices too sparse to cluster alone borrow from their neighbours. If no change is
    well supported, every node keeps one community. Slices that look random get one.

    Only the order of the weights within a slice counts. The two directions of a
    directed slice are added. A link that merely lasts is not counted again.

    Parameters
    ----------
    n_clusters : int or None, default=None
        The number of communities, of which a slice may lack some; ``None`` finds it.
    max_iter : int, default=100
        The most sweeps over the edges from one start.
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
    labels_ : ndarray of shape (n_slices, n_nodes)
        Each node's community in each slice, or -1 if it has no edge there. Numbers
        last from slice to slice, as in :func:`track_communities`.
    nodes_ : ndarray of shape (n_nodes,)
        The nodes of all slices, as they first appear.
    times_ : Index of shape (n_slices,)
        The keys of the slices, or their positions in a list.
    events_ : DataFrame
        The births, deaths, merges, splits and returns, as from
        :func:`track_communities`.
    n_clusters_ : int
        The number of communities that occur in any slice.
    modularity_ : float
        The mean modularity of the slices, weighted by their numbers of edges.
    n_iter_ : int
        The number of sweeps in the chosen fit.

    References
    ----------
    .. [1] A. Ghasemian, P. Zhang, A. Clauset, C. Moore and L. Peel, 2016.

    Examples
    --------
    >>> import networkx as nx
    >>> from skcommunity import TemporalModel
    >>> apart, together = nx.ring_of_cliques(3, 8), nx.ring_of_cliques(3, 8)
    >>> together.update(nx.complete_graph(16))
    >>> model = TemporalModel(random_state=0).fit({"May": apart, "June": together})
    >>> model.to_frame().loc[[0, 8, 16]]
    time  May  June
    node
    0       0     0
    8       1     0
    16      2     2
    >>> model.events_
       step  event  community others
    0  June  merge          0    [1]
    """

    __metadata_request__fit: ClassVar = {"slices": UNUSED}
    _noun = "slice"

    def fit(self, slices: Any, y: Any = None) -> Self:
        """Find the communities of each slice.

        Parameters
        ----------
        slices : list or mapping of graphs
            The graphs in order of time. Each is anything that other estimators fit,
            and is not modified. Nodes are matched by name, and a slice may be empty.
            :func:`~skcommunity.from_edges` cuts a table into slices.
        y : ignored
            Present for pipelines.

        Returns
        -------
        self : object
            The fitted estimator.
        """
        self._check_parameters()
        with Threads(self.n_jobs) as threads:
            stack = self._stack(slices, threads)
            rng, title = make_rng(self.random_state), type(self).__name__
            run = Run(rng, threads, bool(self.verbose), title)
            fit = self._search(fit_slices, stack, run)

        present, self.times_ = stack.present, stack.names.rename("time")
        labels = np.where(present, fit.labels.T, -1)
        # An empty slice, such as a night, ends no community.
        busy = np.flatnonzero(present.any(axis=1) | ~present.any())
        first = busy[0], present[busy[0]]
        labels[first] = number_by_size(labels[first])[0]
        steps = pd.DataFrame(labels[busy].T, columns=self.times_[busy])
        tracked = track_communities(steps)
        labels[busy] = tracked.labels.to_numpy().T
        self.labels_: np.ndarray = labels.astype(np.intp)
        self.nodes_: np.ndarray = stack.graphs[0].nodes.copy()
        self.events_: pd.DataFrame = tracked.events
        self.n_clusters_ = int(self.labels_.max()) + 1
        self.n_iter_ = fit.n_iter
        shares = (
            modularity_shares(graph, row + 1).sum() * graph.n_edges
            for graph, row in zip(stack.graphs, self.labels_, strict=True)
        )
        n_edges = sum(graph.n_edges for graph in stack.graphs)
        self.modularity_ = float(sum(shares) / (n_edges or 1))
        if not fit.converged:
            message = f"{title} reached max_iter before it converged. Raise max_iter."
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
        return self

    def fit_predict(self, slices: Any, y: Any = None) -> np.ndarray:
        """Find the communities of each slice and return ``labels_``.

        Parameters
        ----------
        slices : list or mapping of graphs
            As for :meth:`fit`.
        y : ignored
            Present for pipelines.

        Returns
        -------
        labels : ndarray of shape (n_slices, n_nodes)
            Each node's community in each slice, or -1.
        """
        return self.fit(slices).labels_

    def to_frame(self) -> pd.DataFrame:
        """Return ``labels_`` with a row for each node and a column for each slice.

        Returns
        -------
        labels : DataFrame of shape (n_nodes, n_slices)
            What :func:`skcommunity.plot.alluvial` draws.
        """
        check_is_fitted(self, "labels_")
        index = node_index(self.nodes_)
        return pd.DataFrame(self.labels_.T, index, self.times_, copy=True)

    def summary(self, slices: Any, attributes: Any = None) -> pd.DataFrame:
        """Return a row for each community of each slice.

        Parameters
        ----------
        slices : list or mapping of graphs
            The fitted slices.
        attributes : DataFrame, optional
            What else is known of the nodes, indexed by node.

        Returns
        -------
        communities : DataFrame
            Indexed by time and community, with the columns of other estimators'
            ``summary``.
        """
        check_is_fitted(self, "labels_")
        graphs, known = (
            self._graphs(slices),
            read_attributes(attributes, None, self.nodes_),
        )
        if len(graphs) != len(self.times_):
            raise ValueError(
                f"{len(self.times_)} slices were fitted, but {len(graphs)} are given."
            )
        # The absent nodes make up community 0 here, which is dropped.
        tables = (
            Findings(self.nodes_, row + 1)
            .summary(graph, known)
            .drop(0, errors="ignore")
            for graph, row in zip(graphs, self.labels_, strict=True)
        )
        table = pd.concat(tables, keys=self.times_).rename(lambda c: c - 1, level=1)
        table.attrs = {}
        if len(known.columns):
            table.attrs["agreement"] = agreements(known, self._findings().labels)
        return table

    def _findings(self) -> Findings:
        steps, nodes = np.nonzero(self.labels_ >= 0)
        entries = np.ones(len(nodes)), (nodes, self.labels_[steps, nodes])
        stays = sparse.csr_array(entries, (len(self.nodes_), self.n_clusters_ or 1))
        cover = Cover(stays.indptr.astype(np.int64), stays.indices.astype(np.int32))
        longest = np.where(np.diff(stays.indptr), stays.argmax(axis=1).ravel(), -1)
        return Findings(
            self.nodes_, longest, (), None, cover, self.to_frame(), self.events_
        )

    def _statistic(self) -> float:
        return self.modularity_

    def _check_parameters(self) -> None:
        check_parameters(type(self).__name__, vars(self), self._rules)
