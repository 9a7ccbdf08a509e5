"""A partition under bounds on its parts, and the rounds that improve it."""

from functools import partial

import numpy as np

from skcommunity._graph.graph import row_chunks
from skcommunity._graph.quotient import group_nodes
from skcommunity._partition.kernels.borders import (
    Borders,
    Crossings,
    list_crossings,
    search_borders,
)
from skcommunity._partition.kernels.climbs import bisect, sweep_rows
from skcommunity._partition.kernels.queues import make_queues
from skcommunity._partition.kernels.state import Links, Parts, count_links
from skcommunity._partition.kernels.swaps import swap_pairs, vote
from skcommunity._partition.problem import WEIGHT_BITS, Problem
from skcommunity._partition.sizes import ROUNDING, Bounds
from skcommunity._runtime.run import Run

_WORST_CUT = 2.0**WEIGHT_BITS
_STEPS_PER_CALL = 1 << 15
# On a mesh few nodes lie on a border, but on a social graph nearly all lie on
# many. A round of climbs then starts from the most promising of these moves.
_CANDIDATES_PER_NODE = 1 / 8
_MIN_CANDIDATES = 4096
_SAMPLE_STRIDE = 17


def make_parts(problem: Problem, labels: np.ndarray) -> Parts:
    """Return a copy of the labels, with what kernels need to know of the parts."""
    low, high = problem.bounds.low, problem.bounds.high
    labels, loads = labels.astype(np.int32), problem.loads(labels)
    return Parts(labels, problem.node_weights, loads, low, high, problem.pinned)


def is_valid(score: float) -> bool:
    """Return whether a score is that of labels which keep all the rules."""
    return score >= -_WORST_CUT


class Partition:
    """Labels that are being improved, with their ``loads`` and ``cut``."""

    def __init__(self, problem: Problem, labels: np.ndarray, run: Run) -> None:
        self.problem, self.run, graph = problem, run, problem.graph
        parts = make_parts(problem, labels)
        self.labels, self.loads = parts.labels, parts.loads
        slots = np.zeros(graph.n_nodes + 1, np.int64)
        np.minimum(np.diff(graph.indptr), problem.n_parts).cumsum(out=slots[1:])
        self._links = Links(
            slots, np.zeros(slots[-1], np.int32), np.empty(slots[-1]), problem.n_parts
        )
        self._state = graph.csr, parts, self._links
        self._queues = make_queues(parts.pinned)
        self.cut = 0.0
        for start, stop in row_chunks(graph.indptr):
            run.threads.checkpoint()
            self.cut += count_links(graph.csr, start, stop, parts, self._links)

    @property
    def excess(self) -> float:
        """The total distance of the loads from their bounds."""
        return float(abs(self.problem.bounds.excess(self.loads)).sum())

    @property
    def score(self) -> float:
        """Higher for a smaller cut, and lowest for loads that are out of bounds."""
        share = self.excess / self.loads.sum()
        return -_WORST_CUT * (2 + share) if share else -self.cut

    @property
    def n_swaps_tried(self) -> int:
        """The pairs that were drawn, and the nodes that greedy swaps took up."""
        return int(self._queues.n_swaps_tried[0])

    def is_nearer_than(self, excess: float) -> bool:
        """Return whether the excess has fallen, by more than fractional loads drift."""
        return self.excess < excess - ROUNDING * self.loads.sum()

    def swap_at_random(self, n_steps: int) -> float:
        """Draw pairs from different parts and swap those that gain; return the gain."""
        _, first, members = group_nodes(self.labels, self.problem.n_parts)
        part_at, counts = self.labels[members], np.diff(first)
        n_nodes, before = len(members), self.cut
        self._queues.n_swaps_tried[0] += n_steps
        for done in range(0, n_steps, _STEPS_PER_CALL):
            self.run.threads.checkpoint()
            size = min(n_steps - done, _STEPS_PER_CALL)
            one = self.run.rng.integers(n_nodes, size=size)
            part = part_at[one]
            offset = self.run.rng.random(size) * (n_nodes - counts[part])
            other = (first[part + 1] + offset.astype(np.int64)) % n_nodes
            steps = np.column_stack([one, other])
            self.cut -= swap_pairs(*self._state, members, steps)
        return before - self.cut

    def swap_greedily(self) -> float:
        """Make the best swaps between each two adjacent parts; return the gain."""
        _, first, members = group_nodes(self.labels, self.problem.n_parts)
        of_part = np.split(members, first[1:-1])
        return sum(
            self._search_pair(
                a, b, np.concatenate([of_part[a], of_part[b]]), uphill=False
            )
            for a, b in self._borders().pairs.tolist()
        )

    def sweep(self, bounds: Bounds) -> float:
        """Make the single moves that gain within wider ``bounds``; return the gain."""
        graph, parts, links = self._state
        parts, before = parts._replace(low=bounds.low, high=bounds.high), self.cut
        for start, stop in row_chunks(graph.indptr):
            self.run.threads.checkpoint()
            self.cut -= sweep_rows(graph, parts, links, start, stop)
        return before - self.cut

    def climb(self) -> float:
        """Climb along the border of each two adjacent parts; return the gain."""
        return self._search(self._borders(), uphill=True)

    def bisect(self, starts: np.ndarray) -> np.ndarray:
        """Return the best labels reached from some starts; this uses ``self`` up."""
        bisect(*self._state, self._queues, starts)
        return starts[0]

    def vote(self) -> np.ndarray:
        """Return the labels after Algorithm 2's vote, which may not empty a part."""
        n_parts, winners = self.problem.n_parts, np.empty_like(self.labels)
        counts = np.bincount(self.labels, minlength=n_parts)
        vote(self.labels, self._links, counts, winners)
        winners = self.problem.with_pins_set(winners)
        while (emptied := np.bincount(winners, minlength=n_parts) == 0).any():
            winners = np.where(emptied[self.labels], self.labels, winners)
        return winners

    def rebalance(self) -> None:
        """Bring the loads within bounds, or as near to them as climbing can.

        The part that is furthest out deals with the one that has most room,
        whether or not they are adjacent.
        """
        bounds, loads = self.problem.bounds, self.loads
        hopeful = np.ones(len(loads), bool)
        while (excess := bounds.excess(loads) * hopeful).any():
            a = int(abs(excess).argmax())
            room = bounds.high - loads if excess[a] > 0 else loads - bounds.low
            b = int(room.argmax())
            members = np.flatnonzero(self.labels == (a if excess[a] > 0 else b))
            before = self.excess
            self._search_pair(a, b, members.astype(np.int32), uphill=True)
            hopeful[a] = self.is_nearer_than(before)

    def _crossings(self) -> Crossings:
        room = len(self._links.parts)
        found = Crossings(
            np.empty(room, np.int32), np.empty(room, np.int64), np.empty(room)
        )
        find = partial(list_crossings, self.labels, self._links, found)
        wanted = max(int(len(self.labels) * _CANDIDATES_PER_NODE), _MIN_CANDIDATES)
        max_loss, rank = np.inf, wanted // _SAMPLE_STRIDE
        if room > wanted and (size := find(np.inf, _SAMPLE_STRIDE)) > rank:
            max_loss = max(np.partition(found.losses[:size], rank)[rank], 0.0)
        size = find(max_loss, 1)
        return Crossings(*(column[:size] for column in found))

    def _borders(self) -> Borders:
        n_parts = self.problem.n_parts
        nodes, codes, _ = self._crossings()
        if n_parts**2 < max(len(codes), _MIN_CANDIDATES):
            pairs = np.arange(n_parts**2)
        else:
            pairs, codes = np.unique(codes, return_inverse=True)
        _, first, order = group_nodes(codes, len(pairs))
        used = np.flatnonzero(np.diff(first))
        pairs = np.column_stack(np.divmod(pairs[used], n_parts))
        return Borders(pairs, np.append(first[used], len(nodes)), nodes[order])

    def _search_pair(self, a: int, b: int, nodes: np.ndarray, uphill: bool) -> float:
        border = Borders(np.array([[a, b]]), np.array([0, len(nodes)]), nodes)
        return self._search(border, uphill)

    def _search(self, borders: Borders, uphill: bool) -> float:
        before, done = self.cut, 0
        while done < len(borders.pairs):
            self.run.threads.checkpoint()
            gain, done = search_borders(
                *self._state, self._queues, borders, done, uphill
            )
            self.cut -= gain
        return before - self.cut
