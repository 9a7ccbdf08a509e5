"""Every estimator in the package, found by import so that none can be forgotten."""

import inspect
import pkgutil
from importlib import import_module

import networkx as nx

import skcommunity
from skcommunity._base import CommunityEstimator


def _descendants(cls):
    for child in cls.__subclasses__():
        yield child
        yield from _descendants(child)


MODULES = [
    import_module(module.name)
    for module in pkgutil.walk_packages(skcommunity.__path__, "skcommunity.")
    if not module.name.endswith("__main__")
]

ESTIMATORS = sorted(
    {
        cls
        for cls in _descendants(CommunityEstimator)
        if cls.__name__ in dir(skcommunity) and not cls._takes_several
    },
    key=lambda cls: cls.__name__,
)


class GreedyMerges:
    """A function whose repr, and so whose tests' ids, are the same in every process."""

    def __call__(self, graph):
        # networkx takes seconds on the larger graphs, and our backend gives its answer.
        backend = "skcommunity" if len(graph) > 300 else "networkx"
        return nx.community.greedy_modularity_communities(
            graph, weight="weight", backend=backend
        )

    def __repr__(self):
        return "GreedyMerges()"


def takes(cls, parameter):
    return parameter in inspect.signature(cls).parameters


def having(parameter):
    return [cls for cls in ESTIMATORS if takes(cls, parameter)]


def make(cls, **parameters):
    """Return a seeded instance with default parameters."""
    if takes(cls, "func"):
        parameters.setdefault("func", GreedyMerges())
    return cls(**{"random_state": 0, **parameters})
