"""Search longer: breed a few partitions, and anneal their offspring.

A step depends only on its number and on the generations before its own. So the
threads change nothing, and a longer search begins with the whole of a shorter one.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from skcommunity._multilevel.population import Population
from skcommunity._partition import multilevel
from skcommunity._partition.annealing import USUAL_HEAT, anneal
from skcommunity._partition.multilevel import Guide
from skcommunity._partition.partition import Partition, is_valid
from skcommunity._partition.pieces import is_connected, joined
from skcommunity._partition.problem import Problem
from skcommunity._runtime.run import Run, Solution

# Steps that are spent on finding any connected parts within bounds.
_MAX_RESCUES = 16
# The population gains a member after every so many steps.
_MIN_POPULATION, _STEPS_PER_MEMBER, _MAX_POPULATION = 4, 16, 32
# A partition that shares this much of its cut with a better one is a copy.
_LIKENESS = 0.8
_LEAST_HEAT, _MOST_HEAT = 0.08, 0.35
_OPENING = "anneal the best", "start", "start", "start"
_CYCLE = "cross", "cross hot", "cross", "cross", "cross", "cross", "cross", "start"
_HUB_PERIOD = 4  # On a graph with hubs, one step in so many starts from the degrees.


def evolve(
    problem: Problem, first: Solution, n_steps: int, max_iter: int, run: Run
) -> Solution:
    """Return the best of ``first`` and of what ``n_steps`` steps make from it."""
    limit = n_steps
    if problem.n_connected and not is_valid(first.score):
        limit = max(n_steps, _MAX_RESCUES)
    if limit == 0:
        return first
    is_copy = partial(_is_copy, *problem.graph.edges()[:2])
    with run.progress(n_steps, "step") as bar:
        population = Population(first, run, bar)
        while (done := int(population.spent)) < (
            end := n_steps if is_valid(population.best.score) else limit
        ):
            size = min(_MIN_POPULATION + done // _STEPS_PER_MEMBER, _MAX_POPULATION)
            breeder = _Breeder(problem, population.members, max_iter)
            numbers = range(done, min(done + size, end))
            population.breed([partial(breeder.child, number) for number in numbers])
            population.select(size, is_copy)
    return population.best


def annealed(
    problem: Problem, labels: np.ndarray, heat: float, max_iter: int, run: Run
) -> Solution:
    """Anneal some labels, under all the rules of the problem."""
    if not problem.n_connected:
        labels = anneal(problem, labels, heat, run)
        return multilevel.finish(Partition(problem, labels, run), max_iter)
    labels = joined(problem, labels, run.rng)
    if not is_connected(problem, labels):
        return Solution(labels, score=-math.inf)
    labels = anneal(problem, labels, heat, run)
    return Solution(labels, score=Partition(problem, labels, run).score)


def _is_copy(
    sources: np.ndarray, targets: np.ndarray, one: Solution, better: list[Solution]
) -> bool:
    """Tell whether a better solution shares most of this one's cut."""
    cut = one.labels[sources] != one.labels[targets]
    us, vs = sources[cut], targets[cut]
    shared = (np.count_nonzero(x.labels[us] != x.labels[vs]) for x in better)
    return any(count >= _LIKENESS * len(us) for count in shared)


class _Breeder(NamedTuple):
    """The ways to make a new partition from the ``members``, best first."""

    problem: Problem
    members: list[Solution]
    max_iter: int

    def child(self, number: int, run: Run) -> Solution:
        """Take the step that the schedule has at ``number``."""
        problem, members, max_iter = self
        step = (
            _OPENING[number] if number < len(_OPENING) else _CYCLE[number % len(_CYCLE)]
        )
        if step == "anneal the best":
            return annealed(problem, members[0].labels, USUAL_HEAT, max_iter, run)
        degrees = problem.graph.degrees
        if number % _HUB_PERIOD == _HUB_PERIOD // 2 and degrees.std() > degrees.mean():
            # The least cut of a graph with hubs often has most of them on one side,
            # which coarsening hides by merging each with its leaves.
            blurred = degrees * run.rng.lognormal(0, 0.2, len(degrees))
            by_degree = problem.dealt(blurred.argsort(kind="stable"))
            return annealed(problem, by_degree, _MOST_HEAT, max_iter, run)

        heat = _LEAST_HEAT * (_MOST_HEAT / _LEAST_HEAT) ** run.rng.random()
        guide = Guide()
        if step != "start":  # Improve one member on coarse graphs that fit another too.
            pair = run.rng.choice(len(members), 2, replace=len(members) < 2)
            better, other = (members[i].labels for i in sorted(pair))
            guide = Guide(better, other, heat * (step == "cross hot"))
        child = multilevel.cycle(problem, guide, max_iter, run)
        heated = annealed(problem, child.labels, heat, max_iter, run)
        keep = step != "start" and child.score > heated.score
        return child if keep and is_connected(problem, child.labels) else heated
