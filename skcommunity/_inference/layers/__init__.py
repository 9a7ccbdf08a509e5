"""One block model for the layers of a multiplex graph and for slices of time."""

from skcommunity._inference.layers.multiplex import MultiplexModel
from skcommunity._inference.layers.temporal import TemporalModel

__all__ = ["MultiplexModel", "TemporalModel"]
