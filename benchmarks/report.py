"""What the report, ``stability`` and ``significance`` cost, on one thread.

Name parts to run only those, as in ``python -m benchmarks.report refits``.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.common import median_time, print_table, run_parts, timed
from benchmarks.graphs import load_adjacency
from skcommunity import Leiden
from skcommunity.model_selection import significance, stability
from tests.helpers.browser import chromium, opened

GRAPHS = ["lfr-100000", "neighbours-100000", "mesh-330000", "rmat-16"]


class TimedLeiden(Leiden):
    """Adds up the seconds of all its fits."""

    seconds = 0.0

    def fit(self, *args: Any, **kwargs: Any) -> Any:
        """Fit, and add the time."""
        seconds, fitted = timed(super().fit, *args, **kwargs)
        TimedLeiden.seconds += seconds
        return fitted


def _waits(browser: Any, path: Path) -> tuple[float, float]:
    """Return the seconds from opening to the first text, and to the answered search."""
    with opened(browser, path) as page:
        page.fill("#search", "123")
        answered = page.evaluate("byId('results').firstChild && performance.now()")
        shown = page.evaluate("performance.getEntriesByType('paint').at(-1).startTime")
    return shown / 1000, answered / 1000


def page() -> None:
    def rows(browser: Any, path: Path) -> Iterator[list[str]]:
        for name in GRAPHS:
            graph, model = load_adjacency(name), Leiden(random_state=0)
            model.fit(graph).to_html(graph, path)
            fit = median_time(lambda _: model.fit(graph), 3)[0]  # noqa: B023
            write = timed(model.to_html, graph, path)[0]
            figures = path.stat().st_size / 1e6, write / fit, *_waits(browser, path)
            yield [name, f"{graph.nnz // 2:,}", *(f"{x:.1f}" for x in figures)]

    header = ["Graph", "Edges", "MB", "Leiden fits to write", "Seconds to show"]
    header.append("To draw and answer a search")
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        print_table("The report", header, rows(browser, Path(folder, "report.html")))


def refits() -> None:
    def share(function: Any, graph: Any) -> str:
        function(TimedLeiden(), graph, 1, random_state=0)
        TimedLeiden.seconds = 0.0
        seconds = timed(function, TimedLeiden(), graph, 20, random_state=0)[0]
        return f"{seconds / TimedLeiden.seconds:.2f}"

    rows = (
        [name, *(share(f, load_adjacency(name)) for f in (stability, significance))]
        for name in ["lfr-10000", "neighbours-10000", "mesh-30000", "rmat-14"]
    )
    title = "Time over that of the fits alone, for Leiden and 20 refits"
    print_table(title, ["Graph", "stability", "significance"], rows)


if __name__ == "__main__":
    run_parts(__doc__, [page, refits])
