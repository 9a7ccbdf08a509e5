"""The infomap package, which is GPL and so kept to optional tests and benchmarks."""

import numpy as np
from scipy import sparse


def network(matrix, **options):
    """Return a two-level Infomap of a matrix, which is directed unless symmetric."""
    import infomap

    matrix = sparse.csr_array(matrix)
    directed = (matrix != matrix.T).nnz > 0
    links = (matrix if directed else sparse.triu(matrix)).tocoo()
    peer = infomap.Infomap(two_level=True, directed=directed, **options)
    peer.add_nodes(range(matrix.shape[0]))
    peer.add_links(np.column_stack([*links.coords, links.data]).astype(float))
    return peer
