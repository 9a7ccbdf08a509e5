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


def _sizeable(communities):
    return [c for c in dict.fromkeys(map(frozenset, communities)) if len(c) >= 3]
