"""The adapter for AnnData, whose graph of neighbours scanpy computes."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from skcommunity._adapters.doubts import listed, shown
from skcommunity._adapters.from_matrix import from_matrix
from skcommunity._graph.graph import Graph
from skcommunity._runtime import Threads


def from_anndata(data: Any, weight: Hashable, threads: Threads, signed: bool) -> Graph:
    """Convert ``obsp["connectivities"]``, with ``obs_names`` as the nodes."""
    if "connectivities" not in data.obsp:
        others = f", or fit one of {listed(data.obsp)} in its obsp" if data.obsp else ""
        raise ValueError(
            "The AnnData has no obsp['connectivities']. Compute the neighbours first, "
            f"with scanpy.pp.neighbors(adata){others}."
        )
    names = observation_names(data)
    return from_matrix(data.obsp["connectivities"], weight, names, threads, signed)


def observation_names(data: Any) -> np.ndarray:
    """Return ``obs_names``, which must tell the observations apart."""
    names = data.obs_names
    if not names.is_unique:
        raise ValueError(
            f"The AnnData names {shown(names[names.duplicated()][0])} more than once. "
            "Call adata.obs_names_make_unique()."
        )
    return names.to_numpy(object, copy=True)
