"""Where the links of a node in each block lead, under the degree-corrected model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import scipy  # Its submodules load on first use, which spares the networkx backend.

from skcommunity._graph import Graph

if TYPE_CHECKING:
    from scipy import sparse

_CHUNK_CELLS = 1 << 22


class LinkModel:
    """The block model that a graph of ``blocks`` with these ``sizes`` implies.

    Let ``w[r, s]`` be the links from block ``r`` to block ``s`` over those expected
    without communities. A new link from ``r`` ends in ``s`` that much more often,
    except that one of the ``n`` nodes of ``s`` is taken to attract all blocks alike:
    the ratio is ``(1 + (n - 1) * w[r, s]) / n``, scaled so that the probabilities
    sum to 1. An unseen kind of link then rules no block out, and a block of one
    node, which only memorises that node, explains nothing.

    The log of the ratio is ``log_floor[r] + log_gain[s, r] - log(n)``. The middle
    term is sparse, so the model stays small however many blocks there are.
    ``unit`` is the weight that counts as one link. A negative link counts against a
    block as much as a positive one would count for it.
    """

    def __init__(self, blocks: Graph, sizes: np.ndarray, unit: float = 1.0) -> None:
        self.unit = unit
        self.reachable = blocks.in_degrees > 0
        with np.errstate(divide="ignore"):
            self.log_prior = np.log(sizes / sizes.sum())
        self.sizes = sizes = np.maximum(sizes, 1)

        arriving = blocks.transposed() if blocks.directed else blocks
        ends, starts = arriving.rows(), arriving.indices
        counts = arriving.weights
        if not blocks.directed:
            counts = np.where(ends == starts, 2 * counts, counts)
        observed = counts / blocks.degrees[starts] * (sizes[ends] - 1)
        shares = blocks.in_degrees / (blocks.in_degrees.sum() or 1)
        self.log_gain = arriving.with_weights(np.log1p(observed / shares[ends]))
        scale = np.bincount(starts, observed / sizes[ends], len(sizes))
        self.log_floor = -np.log(scale + ((shares / sizes).sum() or 1))

    def explain(
        self, links: sparse.csr_array, labels: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's likeliest block, and its log-likelihood ratio.

        The columns of ``links`` are nodes with the given ``labels``.
        """
        likeliest, log_ratio = (
            np.empty(links.shape[0], np.intp),
            np.empty(links.shape[0]),
        )
        for rows, joint, counts in self._log_joints(links, labels):
            likeliest[rows] = joint.argmax(axis=1)
            evidence = scipy.special.logsumexp(joint, axis=1)
            log_ratio[rows] = evidence - counts @ np.log(self.sizes)
        return likeliest, log_ratio

    def probabilities(self, links: sparse.csr_array, labels: np.ndarray) -> np.ndarray:
        """Return each row's probability of each block."""
        chances = np.empty((links.shape[0], len(self.log_prior)))
        for rows, joint, _ in self._log_joints(links, labels):
            chances[rows] = scipy.special.softmax(joint, axis=1)
        return chances

    def _log_joints(
        self, links: sparse.csr_array, labels: np.ndarray
    ) -> Iterator[tuple[slice, np.ndarray, sparse.csr_array]]:
        """Yield runs of rows, their scores for each block, and their links to each."""
        n_blocks = len(self.log_prior)
        # Neither model expects a link to a block that had none: leave those out.
        one_hot = scipy.sparse.csr_array(
            (self.reachable[labels] / self.unit, labels, np.arange(len(labels) + 1)),
            (len(labels), n_blocks),
        )
        log_gain = self.log_gain.to_scipy()
        step = max(_CHUNK_CELLS // n_blocks, 1)
        for start in range(0, links.shape[0], step):
            rows = slice(start, start + step)
            counts = links[rows] @ one_hot
            joint = (counts @ log_gain).toarray() + self.log_prior
            joint += np.outer(counts.sum(axis=1), self.log_floor)
            yield rows, joint, counts
