"""Mark the edges that only repeat earlier ones.

Taken as independent, copies of the same noise would pass for communities.
"""

import numpy as np

from skcommunity._inference.layers import link_kernels
from skcommunity._inference.layers.links import REPEAT, Links

_HARMLESS_SHARE = 0.02


def mark_repeats(
    links: Links, labels: np.ndarray, rng: np.random.Generator, *, ever: bool
) -> Links:
    """Regrade edges that were in the last layer, or with ``ever`` in any earlier one.

    A dense block repeats edges by chance, so that many are left. If few would change,
    the result is ``links`` itself.
    """
    entries, k = links.entries, int(labels.max()) + 1
    gaps = np.zeros(len(entries.targets), np.int32)
    link_kernels.find_gaps(entries, links.n_layers, gaps)
    repeats = np.flatnonzero(gaps if ever else gaps == 1)
    if len(repeats) <= _HARMLESS_SHARE * len(gaps):
        return links

    # A cell is a layer's edges in one block, or in the last column between blocks.
    own = labels.repeat(np.diff(links.node_indptr))
    cells = np.where(own == labels[entries.targets], own, k) + links.layers * (k + 1)
    n_ends, n_repeats = (
        np.bincount(each, minlength=links.n_layers * (k + 1)).reshape(-1, k + 1)
        for each in (cells, cells[repeats])
    )
    n_new, sizes = n_ends - n_repeats, np.bincount(labels)
    n_pairs = np.append(sizes * (sizes - 1), len(labels) ** 2 - sizes @ sizes)
    n_known = np.roll(n_new.cumsum(axis=0) if ever else n_ends, 1, axis=0)
    # Known pairs may stay linked at the rate at which the others become linked.
    rates = (n_new + 1) / (np.maximum(n_pairs - n_known, 0) + 1)
    by_chance = rates * n_known / np.maximum(n_repeats, 1)

    repeats = repeats[repeats < entries.reverse[repeats]]
    marked = repeats[rng.random(len(repeats)) >= by_chance.take(cells[repeats])]
    if 2 * len(marked) <= _HARMLESS_SHARE * len(gaps):
        return links
    grades = entries.grades.copy()
    grades[marked] = grades[entries.reverse[marked]] = REPEAT
    return Links(entries._replace(grades=grades), links.n_layers)
