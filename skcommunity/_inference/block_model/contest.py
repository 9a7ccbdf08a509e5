"""Fit block models from one start after another, and keep the best by evidence."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from skcommunity._graph import Graph, aggregate, group_means, links_of_blocks
from skcommunity._inference.block_model.fitting import BlockFit, fit_blocks
from skcommunity._inference.block_model.observed import Observed
from skcommunity._inference.block_model.planted import PlantedPartition
from skcommunity._modularity.leiden_core import leiden_labels
from skcommunity._runtime.run import Run

# Degrees this much more variable than Poisson's are beyond the plain model.
_HOPELESS_DISPERSION = 2.5


class Settings(NamedTuple):
    """What all fits share; ``degree_corrected=None`` is left to the evidence."""

    degree_corrected: bool | None
    max_iter: int
    count_fit: Callable[[], object]


class Contest:
    """The fits to one graph, whose starts are sought in ``guide``, a graph of counts.

    Attributes
    ----------
    null : BlockFit
        The model of a single block, which competes only if it is entered.
    leader : BlockFit
        The best entry so far.
    bars_peripheries : bool
        Whether to refuse fits in which some block favours another over itself.
    """

    def __init__(
        self, observed: Observed, guide: Graph, settings: Settings, run: Run
    ) -> None:
        self.observed, self.guide = observed, guide
        self.settings, self.run = settings, run
        self.null = self.fit(np.zeros(guide.n_nodes, np.int32))
        self.leader = self.null._replace(evidence=-np.inf)
        self.bars_peripheries = False
        # Apart, so that whether ``modules`` is asked for changes no other draw.
        self._leiden_run = replace(run, rng=run.rng.spawn(1)[0])

    @cached_property
    def modules(self) -> np.ndarray:
        """Leiden's labels at the usual resolution."""
        return leiden_labels(self.guide, self._leiden_run)

    @cached_property
    def merged_modules(self) -> np.ndarray:
        """The same, merged as far as that raises the evidence."""
        return self.planted.merge(self.modules, (1, self.guide.n_nodes), self.run)

    @cached_property
    def planted(self) -> PlantedPartition:
        """The simpler model, for weighing and merging many blocks."""
        return PlantedPartition(
            self.observed, degree_corrected=self.null.degree_corrected
        )

    def fit(
        self, labels: np.ndarray, corrections: list[bool] | None = None
    ) -> BlockFit:
        """Return the better of the plain and the degree-corrected fit."""
        fits = self.run.threads.map(
            lambda option: fit_blocks(
                self.observed,
                labels,
                self.settings.max_iter,
                self.run,
                degree_corrected=option,
            ),
            corrections or self.corrections(labels),
        )
        self.settings.count_fit()
        return max(fits, key=lambda fit: fit.evidence)

    def fit_planted(self, labels: np.ndarray) -> BlockFit:
        """Return the fit of the simpler model, from labels without gaps."""
        labels, marginals, n_iter = self.planted.polish(labels, self.run)
        self.settings.count_fit()
        return self.null.certain_of(self.observed.links, labels)._replace(
            marginals=marginals,
            evidence=self.null.evidence + self.planted.gain(labels),
            n_iter=n_iter,
        )

    def enter(self, fit: BlockFit) -> None:
        """Let ``fit`` lead if its evidence is the highest so far."""
        if fit.evidence > self.leader.evidence and not (
            self.bars_peripheries and _has_periphery(self.guide, fit.labels)
        ):
            self.leader = fit

    def corrections(self, labels: np.ndarray) -> list[bool]:
        """Return the values of ``degree_corrected`` that the evidence may favour."""
        if self.settings.degree_corrected is not None:
            return [self.settings.degree_corrected]
        spread = dispersion(self.observed.links, labels)
        if spread <= 1:
            return [False]
        return [True] if spread > _HOPELESS_DISPERSION else [False, True]

    def explains_degrees(self, labels: np.ndarray) -> bool:
        """Tell whether the degrees within each block are as even as Poisson's."""
        return dispersion(self.observed.links, labels) <= 1

    def modules_beat(self, fit: BlockFit) -> bool:
        """Tell whether Leiden's labels have more evidence than ``fit``."""
        return self.null.evidence + self._gain_of_modules > fit.evidence

    @cached_property
    def _gain_of_modules(self) -> float:
        return self.planted.gain(self.modules)

    def is_settled(self) -> bool:
        """Tell whether the leader found blocks that explain the degrees as well."""
        leader = self.leader
        return leader.evidence > self.null.evidence and self.explains_degrees(
            leader.labels
        )


def dispersion(graph: Graph, labels: np.ndarray) -> float:
    """Return the degrees' variance within blocks, over the most Poisson allows."""
    degrees = graph.degrees
    allowed = max(degrees.sum(), 1) * (1 + 4 * np.sqrt(2 / len(degrees)))
    return float(((degrees - group_means(degrees, labels)) ** 2).sum() / allowed)


def _has_periphery(graph: Graph, labels: np.ndarray) -> bool:
    blocks = aggregate(graph, labels)
    affinities = links_of_blocks(blocks).toarray() / np.maximum(blocks.degrees, 1e-300)
    return bool((affinities.max(axis=1) > affinities.diagonal()).any())
