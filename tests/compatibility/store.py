"""Pickle what users may store, with the answers that the installed release gives.

Run ``python -m tests.compatibility.store`` once for each release. Later releases
must open the file that it leaves in ``stored/``.
"""

import io
import pickle
from pathlib import Path

import networkx as nx
import numpy as np

import skcommunity
from skcommunity.model_selection import GraphSearchCV
from skcommunity.sampling import Hops

STORED = Path(__file__).with_name("stored")


def weighted_graph():
    """Return two cliques of eight named nodes, joined by two light edges."""
    graph = nx.disjoint_union(nx.complete_graph(8), nx.complete_graph(8))
    graph.add_weighted_edges_from((u, v, 2 + (u + v) % 2) for u, v in graph.edges)
    graph.add_weighted_edges_from([(0, 8, 1), (3, 12, 1)])
    return nx.relabel_nodes(graph, "node {}".format)


def new_links():
    return np.random.RandomState(0).poisson(0.3, (6, 16))


def _estimators():
    for name in skcommunity.__all__:
        cls = getattr(skcommunity, name)
        if name == "FunctionClusterer":
            yield name, cls(nx.connected_components, random_state=0)
        elif hasattr(cls, "fit_predict"):
            yield name, cls(random_state=0)
    base = skcommunity.Leiden(random_state=0)
    yield "nested", skcommunity.GALE(base, sampler=Hops(1), random_state=0)
    search = GraphSearchCV(base, {"resolution": [0.5, 1]}, cv=2)
    yield "GraphSearchCV", search


def _answers(model):
    fitted = [name for name in dir(model) if name[-1] == "_" and name[0] != "_"]
    values = {name: getattr(model, name, None) for name in fitted}
    plain = np.ndarray | list | int | float
    methods = [name for name in ("predict", "score") if hasattr(model, name)]
    return {
        "attributes": {k: v for k, v in values.items() if isinstance(v, plain)},
        **{name: getattr(model, name)(new_links()) for name in methods},
    }


def main():
    graph = weighted_graph()
    models = {
        name: model.fit([graph] if getattr(model, "_takes_several", False) else graph)
        for name, model in _estimators()
    }
    nx.set_node_attributes(graph, "blue", "colour")
    text = "\n".join(nx.generate_graphml(graph))
    warm = skcommunity.Leiden(warm_start=True, random_state=0).fit(graph)
    objects = models | {
        "warm": warm.fit(graph.subgraph(list(graph)[:8])),
        "from_biadjacency": skcommunity.from_biadjacency(np.kron(np.eye(2), [[1, 1]])),
        "Adjacency": skcommunity.Adjacency().fit(graph),
        "read_graph": skcommunity.read_graph(io.BytesIO(text.encode())),
    }
    record = {
        "pickles": {name: pickle.dumps(value) for name, value in objects.items()},
        "answers": {name: _answers(model) for name, model in models.items()},
    }
    (STORED / f"{skcommunity.__version__}.pickle").write_bytes(pickle.dumps(record))


if __name__ == "__main__":
    main()
