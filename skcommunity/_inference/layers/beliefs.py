"""Belief propagation from a start, with the model refitted after each sweep."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skcommunity._graph.graph import row_chunks
from skcommunity._graph.labels import close_gaps
from skcommunity._inference.layers import message_kernels, parameters
from skcommunity._inference.layers.links import REPEAT, Links
from skcommunity._inference.layers.message_kernels import Counts, Model, Scratch, State
from skcommunity._runtime.run import Run

_WIDTH = 4  # The most blocks that a message names; more gained nothing.
_MESSAGE_BYTES = 2**31
_FIRST_CERTAINTY = 0.9
_TOL, _PATIENCE = 2e-3, 3


class Fit(NamedTuple):
    """What sweeps from one start found.

    Attributes
    ----------
    labels : ndarray of shape (n_nodes, n_steps)
    neighbours : ndarray of shape (n_entries,)
        The block at the far end of each entry, as judged without that edge. Edges
        counted by these are not flattered by the fit.
    evidence : float
        The nats by which the model beats a single block.
    certainty : float
        The mean chance of a linked node's likeliest block.
    strengths : ndarray of shape (n_layers,)
        The share of each layer's edges that follows the blocks.
    switching : float
        The share of nodes that draw a block afresh in the median step.
    """

    labels: np.ndarray
    neighbours: np.ndarray
    evidence: float
    certainty: float
    strengths: np.ndarray
    switching: float = 0.0
    n_iter: int = 1
    converged: bool = True


class Fitter(NamedTuple):
    """Fits the model; ``report`` is called after each sweep."""

    max_iter: int
    run: Run
    report: Callable[[], object]

    def fit(
        self,
        links: Links,
        start: np.ndarray,
        rival: float = -np.inf,
        *,
        blurred: bool = False,
        break_ties: bool = True,
    ) -> Fit:
        """Fit from labels, which have one column or one for each layer.

        It gives up once it is too slow to reach the evidence of a ``rival``. A
        ``blurred`` start may have dated its changes wrongly. With ``break_ties``,
        repeats hold a node in its block until it has new edges.
        """
        start = close_gaps(start.ravel())[0].reshape(links.n_nodes, -1)
        model = parameters.start(links, start, break_ties and start.shape[1] > 1)
        state = _start_state(links, start, blurred)
        scratch, history = _make_scratch(links, state), []
        for n_iter in self.run.rounds(self.max_iter):
            counts, likelihood, change = self._sweep(links, state, model, scratch)
            model = parameters.refit(model, counts)
            history.append(evidence := likelihood - parameters.cost(links, counts))
            # The first sweep hears the start, not beliefs, so it does not count.
            pace = abs(evidence - history[-_PATIENCE]) if n_iter > _PATIENCE else np.inf
            stalled = pace < _TOL * max(abs(evidence), links.n_nodes / 10)
            converged = stalled or change < _TOL * start.size
            if converged or evidence + _PATIENCE * pace < rival:
                break

        labels, chances = np.moveaxis(state.beliefs[:, :, 0], 2, 0)
        largest = (counts.kept + counts.arrived)[:, :-1].argmax(axis=1)
        neighbours = np.zeros(len(state.inbox), np.int32)
        message_kernels.read_favourites(state.inbox, neighbours)
        linked = links.degrees.reshape(*labels.shape, -1).any(axis=2)
        following = (model.strengths * links.ends).sum(axis=1)
        return Fit(
            np.where(labels < 0, largest, labels).astype(np.int32),
            neighbours,
            evidence,
            float(chances[linked].mean()),
            following / np.maximum(links.ends.sum(axis=1), 1),
            np.median(counts.left.sum(axis=1)) / links.n_nodes,
            n_iter,
            converged,
        )

    def judge(self, fit: Fit, links: Links) -> float:
        """Return the evidence for a fit's labels in the edges that are no repeats."""
        if not links.ends[:, REPEAT].any():
            return fit.evidence
        return self.fit(links, fit.labels, rival=0, break_ties=False).evidence

    def _sweep(
        self, links: Links, state: State, model: Model, scratch: Scratch
    ) -> tuple[Counts, float, float]:
        """Update each node once; return the counts, log-likelihood and total change."""
        by_grade = np.zeros((2, *links.ends.shape))
        counts, sums = Counts(*by_grade, *np.zeros((3, *model.keep.shape))), np.zeros(2)
        for rows in _chunks(links):
            self.run.threads.checkpoint()
            sums += message_kernels.propagate(
                links.entries, rows, state, model, counts, scratch
            )
        self.report()
        return counts, float(sums[0]), float(sums[1])


def _chunks(links: Links) -> list[tuple[int, int]]:
    """Cut the nodes into runs short enough for Ctrl-C."""
    return row_chunks(links.node_indptr + links.n_layers * np.arange(links.n_nodes + 1))


def _start_state(links: Links, labels: np.ndarray, blurred: bool) -> State:
    """Make the messages as wide as memory allows, down to a single block."""
    n_entries, n_blocks = len(links.entries.targets), int(labels.max()) + 1
    room = _MESSAGE_BYTES // (8 * (n_entries + labels.size))
    width = max(min(_WIDTH, room, n_blocks), 1)
    beliefs = np.full((*labels.shape, width, 2), -1, np.float32)
    beliefs[:, :, 0, 0], beliefs[:, :, 0, 1] = labels, _FIRST_CERTAINTY
    if blurred and width > 1:
        nodes, steps = np.nonzero(np.diff(labels))
        for here, across in (steps + 1, steps), (steps, steps + 1):
            beliefs[nodes, here, 1, 0] = labels[nodes, across]
            beliefs[nodes, here, :2, 1] = _FIRST_CERTAINTY * np.array([2, 1]) / 3
    inbox = np.empty((n_entries, width, 2), np.float32)
    volumes = np.zeros((links.n_layers, n_blocks))
    state = State(inbox, beliefs, volumes, links.ends.sum(axis=1))
    for rows in _chunks(links):
        message_kernels.start_messages(links.entries, rows, state)
    return state


def _make_scratch(links: Links, state: State) -> Scratch:
    _, n_steps, width, _ = state.beliefs.shape
    n_blocks, most_links = state.volumes.shape[1], np.diff(links.node_indptr).max()
    n_columns = min(n_blocks, most_links * width) + 1
    return Scratch(
        blocks=np.full(n_columns, n_blocks),
        columns=np.zeros(n_blocks, np.int64),
        heard=np.empty((most_links, width + 1)),
        local=np.empty((n_steps, n_columns)),
        forward=np.empty((n_steps, n_columns)),
        backward=np.empty(n_columns),
        unnamed=np.empty(n_steps),
        best=np.empty(width, np.int64),
    )
