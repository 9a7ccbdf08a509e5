"""What is asked of a table, and the words in which its owner can ask otherwise."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Advice(NamedTuple):
    """Ends of sentences that settle a doubt; the slots take columns."""

    ends: str
    weight: str
    neighbours: str
    two_sides: str
    directed: str


FOR_FILES = Advice(
    ends="pass source={0} and target={1}",
    weight="pass weight={0} to use it, or weight=None",
    neighbours="pass format='adjlist'",
    two_sides="pass bipartite=True",
    directed="pass directed=True or directed=False",
)
FOR_FROM_EDGES = FOR_FILES._replace(neighbours="melt them into two columns")
# from_edges would bring all the rows to one machine.
FOR_DASK = FOR_FROM_EDGES._replace(
    ends="name them, as in rename(columns={{{0}: 'source', {1}: 'target'}})",
    two_sides="compute() the table and use from_biadjacency",
    directed="drop it",
)


def advice_for_tables(**options: Any) -> Advice:
    """Return advice to call ``from_edges``, with the ``options`` that are settled."""

    def call(**slots: str) -> str:
        settled = {name: _without_slots(repr(v)) for name, v in options.items()}
        listed = (f"{name}={value}" for name, value in (slots | settled).items())
        return f"use from_edges(table, {', '.join(listed)})"

    return FOR_FROM_EDGES._replace(
        ends=call(source="{0}", target="{1}"),
        two_sides=call(source="{0}", target="{1}", bipartite="True"),
        directed=call(directed="True") + ", or drop the column",
    )


def _without_slots(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


@dataclass(frozen=True)
class Request:
    """Columns by name or by position from 0, and room for what there is to report.

    Columns that are ``spoken_for`` hold layers or times. ``notes`` say how the input
    was understood. ``doubts`` are guesses to be checked, and become warnings.
    """

    source: str | int | None = None
    target: str | int | None = None
    weight: str | int | None = "auto"
    directed: bool | None = None
    bipartite: bool = False
    spoken_for: tuple[int, ...] = ()
    advice: Advice = FOR_FILES
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
