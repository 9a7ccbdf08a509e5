"""Random graphs with planted communities."""

from skcommunity.datasets._block_models import make_dcsbm, make_dhsbm, make_sbm

__all__ = ["make_dcsbm", "make_dhsbm", "make_sbm"]
