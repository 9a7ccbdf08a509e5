"""Node features and links, combined in one embedding."""

from skcommunity._inference.smoother.estimator import GraphSmoother

__all__ = ["GraphSmoother"]
