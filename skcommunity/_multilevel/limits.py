"""Limits on communities: their number, their sizes and the nodes pinned apart."""

from typing import NamedTuple

import numpy as np

SIZE, PINS = range(2)


class Limits(NamedTuple):
    """What every partition must meet.

    Nodes that are pinned together have been merged into one. ``loads`` holds for
    each node how many of the user's nodes (``SIZE``) and how many pinned groups
    (``PINS``) it stands for. A community has room for one pinned group.
    """

    loads: np.ndarray
    min_size: int = 1
    max_size: int | None = None
    n_clusters: int | None = None

    def upper(self) -> "Limits | None":
        """Return the limits on what a community may gather, if there are any."""
        if self.max_size is None and not self.loads[:, PINS].any():
            return None
        return Limits(self.loads, max_size=self.max_size)

    def counts(self) -> tuple[int, int]:
        """Return the fewest and the most communities that can meet the limits."""
        n_nodes = int(self.loads[:, SIZE].sum())
        pinned = self.loads[self.loads[:, PINS] > 0, SIZE]
        spare = n_nodes - int(np.maximum(pinned, self.min_size).sum())
        fewest = max(-(-n_nodes // (self.max_size or n_nodes)), len(pinned))
        most = len(pinned) + spare // self.min_size
        if self.n_clusters is None:
            return fewest, most
        return max(fewest, self.n_clusters), min(most, self.n_clusters)
