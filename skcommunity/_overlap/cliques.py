"""Complete the communities that are cliques."""

import numpy as np
from scipy import sparse

from skcommunity._graph import Graph

_FEWEST = 3  # Any common neighbour would complete a single link.


def complete_cliques(graph: Graph, membership: sparse.csr_array) -> sparse.csr_array:
    """Let a clique take each node that is tied to all of it as firmly as a member is.

    A small clique has too few links to outweigh the prior against several memberships.
    Entries are the weights that each membership explains.
    """
    members = membership.T.tocsr()
    members.data[:], sizes = 1, np.diff(members.indptr)
    nodes, labels = membership.nonzero()
    possible = sizes >= _FEWEST
    possible[labels[np.diff(graph.indptr)[nodes] < sizes[labels] - 1]] = False
    cliques = np.flatnonzero(possible)
    if len(cliques) == 0:
        return membership
    members, sizes, links = members[cliques], sizes[cliques], graph.to_scipy()
    ties = (members @ links).tocoo()
    label, node = ties.coords
    is_member = members[label, node] > 0
    to_all = (members @ links.sign())[label, node] == sizes[label] - is_member
    weakest = np.full(len(cliques), np.inf)
    np.minimum.at(weakest, label[is_member], ties.data[is_member])
    is_clique = np.bincount(label, is_member & to_all, len(cliques)) == sizes
    joins = ~is_member & to_all & is_clique[label] & (ties.data >= weakest[label])
    added = ties.data[joins], (node[joins], cliques[label[joins]])
    return membership + sparse.csr_array(added, shape=membership.shape)
