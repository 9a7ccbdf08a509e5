"""OverlapModel, LocalSearch and clique percolation beside their peers, on one thread.

Name parts to run only those, as in ``python -m benchmarks.overlap around``.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkit as nk
import networkx as nx
import numpy as np
from scipy import sparse

from benchmarks.common import median_time, peak_bytes, print_table, run_parts, timed
from benchmarks.graphs import networkit_graph
from skcommunity import Leiden, LocalSearch, OverlapModel
from skcommunity.datasets import make_overlapping_sbm, make_sbm
from tests.helpers.covers import LFR, REAL, agreement, load_cover, local_f1
from tests.helpers.infomap import network
from tests.helpers.real_graphs import load

nk.setNumberOfThreads(1)


def ours(cls: type, graph: sparse.csr_array, seed: int) -> list[set]:
    return cls(random_state=seed).fit(graph).communities_


def lfm(graph: Any, seed: int) -> Any:
    nk.setSeed(seed, False)
    return nk.community.LFM(graph, nk.scd.LFMLocal(graph)).run().getCover()


def lfm_sets(graph: sparse.csr_array, seed: int) -> list[set]:
    cover = lfm(networkit_graph(graph), seed)
    return _sets((u, c) for u in range(graph.shape[0]) for c in cover.subsetsOf(u))


def infomap(graph: sparse.csr_array, seed: int) -> list[set]:
    return _sets(network(graph, silent=True, seed=seed + 1).run().modules().items())


def slpa(graph: sparse.csr_array, seed: int, n_rounds: int = 21) -> list[set]:
    """Run Xie, Szymanski and Liu's method (2011), with a threshold of 0.1."""
    rng, n_nodes = np.random.default_rng(seed), graph.shape[0]
    memory = np.repeat(np.arange(n_nodes)[:, None], n_rounds + 1, axis=1)
    lengths, rows = np.ones(n_nodes, int), np.split(graph.indices, graph.indptr[1:-1])
    for _ in range(n_rounds):
        for u in rng.permutation(n_nodes):
            if len(speakers := rng.permutation(rows[u])):
                heard = memory[speakers, rng.integers(lengths[speakers])].tolist()
                memory[u, lengths[u]] = Counter(heard).most_common(1)[0][0]
                lengths[u] += 1
    counts = ((u, Counter(row)) for u, row in enumerate(memory.tolist()))
    return _sets((u, c) for u, n in counts for c in n if n[c] >= 0.1 * n.total())


def _sets(memberships: Any) -> list[set]:
    members = defaultdict(set)
    for node, community in memberships:
        members[community].add(node)
    return list(members.values())


def covers() -> None:
    methods: dict[str, Callable] = {
        "OverlapModel": partial(ours, OverlapModel),
        "LFM": lfm_sets,
        "SLPA": slpa,
        "Infomap": infomap,
        "Leiden": partial(ours, Leiden),
    }

    def mean(method: Callable, names: list[str]) -> str:
        seeds = range(1 if method is slpa else 3)
        cases = [(*load_cover(name), seed) for name in names for seed in seeds]
        scores = [agreement(method(graph, seed), truth) for graph, truth, seed in cases]
        return "{:.3f} ({:.2f})".format(*np.mean(scores, axis=0))

    rows = ([name, mean(m, REAL), mean(m, LFR)] for name, m in methods.items())
    print_table("Overlapping NMI (F1)", ["Method", "Ten real", "Three LFR"], rows)
    graph, _ = make_sbm([100] * 100, 0.12, 0.0004, random_state=0)
    counts = np.diff(OverlapModel(random_state=0).fit(graph).membership_.indptr)
    print(f"\nOn disjoint blocks, {(counts > 1).mean():.2%} of the nodes overlap.")


def _planted(n_nodes: int) -> tuple[sparse.csr_array, list[set]]:
    return make_overlapping_sbm(
        [50] * (n_nodes // 50), 0.3, 2 / n_nodes, random_state=0
    )


def speed() -> None:
    def rows() -> Iterator[list]:
        OverlapModel().fit(_planted(1000)[0])  # Loads the kernels.
        for n_nodes in 10_000, 50_000, 200_000:
            graph, truth = _planted(n_nodes)
            fit = OverlapModel(random_state=0).fit
            seconds, (model, *_) = median_time(lambda _, f=fit, g=graph: f(g), 3)
            peer = median_time(partial(lfm, networkit_graph(graph)), 3)[0]
            memory = peak_bytes(fit, graph) / peak_bytes(Leiden().fit, graph)
            figures = f"{seconds:.2f}", f"{seconds / peer:.2f}", f"{memory:.1f}"
            f1 = agreement(model.communities_, truth)[1]
            yield [f"{graph.nnz // 2:,}", *figures, f"{f1:.3f}"]

    header = ["Edges", "Seconds", "Over LFM's", "Memory over Leiden's", "F1"]
    print_table("Planted overlap", header, rows())


def around() -> None:
    def peer(graph: sparse.csr_array) -> Callable:
        held = networkit_graph(graph)
        search = nk.scd.LocalTightnessExpansion(held)
        return lambda seeds, held=held: search.expandOneCommunity(seeds)

    def local(graph: sparse.csr_array) -> Callable:
        search = LocalSearch().fit(graph)
        search.query(0)
        return lambda seeds: search.query(seeds).index

    def rows() -> Iterator[list]:
        sizes = [_planted(n_nodes)[0] for n_nodes in (10_000, 500_000)]
        for name, prepare in {"LocalSearch": local, "Tightness": peer}.items():
            cases = [(prepare(graph), t) for graph, t in map(load_cover, REAL)]
            scores = [np.mean([local_f1(*case, n) for case in cases]) for n in (1, 3)]
            real = [median_time(lambda u, q=q: q([u]), 100)[0] for q, _ in cases]
            queries = map(prepare, sizes)
            planted = [median_time(lambda u, q=q: q([u]), 300)[0] for q in queries]
            times = (f"{1e3 * seconds:.2f}" for seconds in (np.mean(real), *planted))
            yield [name, *(f"{score:.3f}" for score in scores), *times]

    header = ["Method", "F1, one seed", "Three", "ms, real", "10,000 nodes", "500,000"]
    print_table("The community around seeds", header, rows())


def cliques() -> None:
    graph = load("CA-CondMat")[0]

    def percolate(k: int, backend: str) -> set:
        graph.__networkx_cache__.clear()
        return set(nx.community.k_clique_communities(graph, k, backend=backend))

    def rows() -> Iterator[list]:
        percolate(3, "skcommunity")
        for k in 3, 4, 6:
            fast, found = timed(percolate, k, "skcommunity")
            slow, wanted = timed(percolate, k, "networkx")
            yield [k, f"{slow / fast:.0f}", found == wanted]

    print_table("Cliques of CA-CondMat", ["k", "Times networkx", "Equal"], rows())


if __name__ == "__main__":
    run_parts(__doc__, [covers, speed, around, cliques])
