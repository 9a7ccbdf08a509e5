"""Where the links of a node in each block lead, under the degree-corrected model."""

import numpy as np
from scipy import sparse
from scipy.special import logsumexp

from skcommunity._graph import Graph

# Each block is credited this many links, spread as in a graph without
# communities, so that one unseen kind of link does not rule a block out.
_PRIOR_LINKS = 1.0
_CHUNK_CELLS = 1 << 22


class LinkModel:
    """The block model that a graph of ``blocks`` with these ``sizes`` implies.

    A link from block ``r`` ends in block ``s`` with a probability whose log ratio
    to that under one community is ``log_floor[r] + log_gain[s, r]``. The second
    term is sparse, so the model stays small however many blocks there are.
    ``unit`` is the weight that counts as one link.
    """

    def __init__(self, blocks: Graph, sizes: np.ndarray, unit: float = 1.0) -> None:
        self.unit = unit
        self.reachable = blocks.in_degrees > 0
        with np.errstate(divide="ignore"):
            self.log_prior = np.log(sizes / sizes.sum())
        self.log_floor = -np.log1p(blocks.degrees / unit / _PRIOR_LINKS)

        arriving = blocks.transposed() if blocks.directed else blocks
        ends = arriving.rows()
        counts = arriving.weights / unit
        if not blocks.directed:
            counts = np.where(ends == arriving.indices, 2 * counts, counts)
        shares = blocks.in_degrees[ends] / blocks.in_degrees.sum()
        self.log_gain = arriving.with_weights(np.log1p(counts / _PRIOR_LINKS / shares))

    def explain(
        self, links: sparse.csr_array, labels: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return each row's likeliest block, and its log-likelihood ratio.

        The columns of ``links`` are nodes with the given ``labels``.
        """
        n_rows, n_blocks = links.shape[0], len(self.log_prior)
        # Neither model expects a link to a block that had none: leave those out.
        one_hot = sparse.csr_array(
            (self.reachable[labels] / self.unit, labels, np.arange(len(labels) + 1)),
            (len(labels), n_blocks),
        )
        log_gain = self.log_gain.to_scipy()
        likeliest, log_ratio = np.empty(n_rows, np.intp), np.empty(n_rows)
        step = max(_CHUNK_CELLS // n_blocks, 1)
        for start in range(0, n_rows, step):
            rows = slice(start, start + step)
            counts = links[rows] @ one_hot
            joint = (counts @ log_gain).toarray() + self.log_prior
            joint += np.outer(counts.sum(axis=1), self.log_floor)
            likeliest[rows] = joint.argmax(axis=1)
            log_ratio[rows] = logsumexp(joint, axis=1)
        return likeliest, log_ratio
