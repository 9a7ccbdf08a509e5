"""Measures of a partition: against known labels, or against the graph."""

from skcommunity.metrics._agreement import align_labels, misclustering_rate
from skcommunity.metrics._block_model import description_length, recovery_regime
from skcommunity.metrics._covers import (
    cover_f1,
    overlapping_modularity,
    overlapping_nmi,
)
from skcommunity.metrics._objectives import (
    cut_size,
    ising_energy,
    map_equation,
    modularity,
)

__all__ = [
    "align_labels",
    "cover_f1",
    "cut_size",
    "description_length",
    "ising_energy",
    "map_equation",
    "misclustering_rate",
    "modularity",
    "overlapping_modularity",
    "overlapping_nmi",
    "recovery_regime",
]
