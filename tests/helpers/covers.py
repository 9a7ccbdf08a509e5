"""Public graphs whose known communities overlap, and how to score against those.

The benchmarks use these too.
"""

from functools import cache

import numpy as np
from scipy import sparse

from skcommunity.metrics import cover_f1, overlapping_nmi
from tests.helpers.real_graphs import data_path

CIRCLES = ["fb_0", "fb_107", "fb_348", "fb_414", "fb_1684"]
PROTEINS = ["collins", "krogan_core", "krogan_ext"]
REAL = [*CIRCLES, *PROTEINS, "amazon100", "dblp100"]
LFR = ["lfr_disjoint", "lfr_half2", "lfr_tenth6"]


@cache
def load_cover(name, weighted=False):
    """Return the adjacency matrix, and the known communities of three nodes or more."""
    folder = data_path(f"overlap/{name}")
    edges = np.loadtxt(folder / "edges.tsv.gz")
    ends = edges[:, :2].T.astype(np.int32)
    weights = edges[:, 2] if weighted and edges.shape[1] > 2 else np.ones(len(edges))
    arcs = sparse.csr_array((weights, tuple(ends)), (ends.max() + 1,) * 2)
    lines = (folder / "groups.txt").read_text().splitlines()
    return arcs + arcs.T, _sizeable(map(int, line.split()) for line in lines)


def agreement(found, truth):
    """Return the overlapping NMI and F1, on the nodes that the truth labels."""
    labelled = set().union(*truth)
    found = _sizeable(labelled.intersection(members) for members in found)
    return overlapping_nmi(found, truth), cover_f1(found, truth)


def local_f1(query, truth, n_seeds, n_queries=300):
    """Return the mean F1 of the answers to random members of random communities.

    Where several known communities hold all the seeds, any of them is a right answer.
    """
    rng, labelled, scores = np.random.default_rng(0), set().union(*truth), []
    for number in rng.integers(len(truth), size=n_queries):
        seeds = rng.choice(sorted(truth[number]), n_seeds, replace=False).tolist()
        found = labelled.intersection(query(seeds))
        right = (each for each in truth if each.issuperset(seeds))
        scores.append(max(2 * len(found & c) / (len(found) + len(c)) for c in right))
    return np.mean(scores)


def _sizeable(communities):
    return [c for c in dict.fromkeys(map(frozenset, communities)) if len(c) >= 3]
