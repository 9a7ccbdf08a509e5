"""Community detection as scikit-learn estimators and a networkx backend."""

# Every ``import networkx`` runs this file to read the backend's metadata, so
# names load on first use and nothing heavy may be imported here.
from skcommunity._loading import load as _load

__version__ = "0.3.0"

_MODULE_OF = {
    "Adjacency": "_adjacency",
    "BlockModel": "_inference.block_model",
    "CommunityTree": "_divide.tree",
    "CondonKarp": "_planted.condon_karp",
    "ExactRecovery": "_planted.exact_recovery",
    "FunctionClusterer": "_divide.function_clusterer",
    "GALE": "_divide.gale",
    "GraphSmoother": "_inference.smoother",
    "IsingSwap": "_partition.ising_swap",
    "Leiden": "_modularity.leiden",
    "LocalSearch": "_overlap.local_search",
    "Louvain": "_modularity.louvain",
    "LouvainSwap": "_modularity.louvain_swap",
    "MapEquation": "_flow.map_equation",
    "MeanField": "_inference.mean_field",
    "MultiplexModel": "_inference.layers",
    "OverlapModel": "_overlap.model",
    "PACE": "_divide.pace",
    "ProfileLikelihood": "_inference.profile_likelihood",
    "SDP": "_inference.sdp",
    "ShamirTsur": "_planted.shamir_tsur",
    "Spectral": "_inference.spectral",
    "TemporalModel": "_inference.layers",
    "compile_kernels": "_compile",
    "from_biadjacency": "_adapters.from_biadjacency",
    "from_edges": "_adapters.from_edges",
    "read_graph": "_io",
    "to_adjacency": "_adjacency",
    "track_communities": "_output.tracking",
}
_SUBMODULES = ("datasets", "metrics", "model_selection", "plot", "sampling")

__all__ = list(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name in _SUBMODULES:
        return _load(name)
    if name in _MODULE_OF:
        return getattr(_load(_MODULE_OF[name]), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES, "__version__"]
