"""The shapes that a method cannot be asked to pass, by its name and the shape's."""

import os

_NOT_YET = [
    *["BlockModel", "Louvain", "Leiden", "IsingSwap", "Spectral", "MeanField", "SDP"],
    *["LouvainSwap", "CondonKarp", "ShamirTsur", "ExactRecovery", "PACE", "GALE"],
    *["ProfileLikelihood", "FunctionClusterer"],
]


def exemption(method, shape):
    """Return the reason that a method is excused from a shape, if it is."""
    checked = os.environ.get("SKCOMMUNITY_DRAWS")
    return "not yet" if method in _NOT_YET and not checked else None
