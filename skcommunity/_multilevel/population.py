"""The partitions of a longer search, which breed generation by generation."""

from collections.abc import Callable, Sequence
from typing import Any

from skcommunity._runtime.run import Run, Solution


class Population:
    """Solutions by their score, the best ever, and the work ``spent`` on them.

    A solution's ``work`` attribute is 1 unless given. Each is made with a generator
    of its own, so the threads change nothing.
    """

    def __init__(self, first: Solution, run: Run, bar: Any) -> None:
        self.members, self.best, self.spent = [first], first, 0.0
        self._run, self._bar = run, bar

    def breed(self, makers: Sequence[Callable[[Run], Solution]]) -> None:
        """Add the solution of each maker, made side by side."""
        rngs, threads = self._run.rng.spawn(len(makers)), self._run.threads
        tasks = zip(makers, rngs, strict=True)
        children = threads.map(lambda task: task[0](Run(task[1], threads)), tasks)
        self.members = children + self.members
        self.best = max(self.best, *children, key=lambda member: member.score)
        self.spent += sum(child.attributes.get("work", 1) for child in children)
        self._bar.update(int(min(self.spent, self._bar.total)) - self._bar.n)

    def select(
        self,
        size: int,
        is_copy: Callable[[Solution, list[Solution]], bool] = lambda *_: False,
    ) -> None:
        """Keep the best few in order, passing over copies of better ones."""
        kept: list[Solution] = []
        for member in sorted(self.members, key=lambda member: -member.score):
            if len(kept) < size and not is_copy(member, kept):
                kept.append(member)
        self.members = kept
