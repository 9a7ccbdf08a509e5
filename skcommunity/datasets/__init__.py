"""Random graphs with planted communities."""

from skcommunity.datasets._block_models import make_dcsbm, make_dhsbm, make_sbm
from skcommunity.datasets._layers import make_multiplex, make_temporal
from skcommunity.datasets._overlapping import make_overlapping_sbm

__all__ = [
    "make_dcsbm",
    "make_dhsbm",
    "make_multiplex",
    "make_overlapping_sbm",
    "make_sbm",
    "make_temporal",
]
