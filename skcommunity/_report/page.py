"""Fill the page's template, and write it with its data and scripts."""

import json
import os
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import skcommunity
from skcommunity._graph import Graph
from skcommunity._io.writers.atomic import check_writable, replacing
from skcommunity._output.attributes import read_attributes
from skcommunity._output.findings import Findings
from skcommunity._report.contents import gather
from skcommunity._runtime.parameters import check_parameters, integer, optional
from skcommunity.model_selection import stability

_N_RESAMPLES, _MOST_EDGES_TO_RESAMPLE = 10, 50_000


class About(NamedTuple):
    """What the page is called, the code that repeats the fit, and what was read."""

    title: str
    repeat: str
    notes: Sequence[str] = ()


def require_libraries() -> tuple[Any, Any]:
    """Return Jinja2 and plotly's offline module, or say how to get them."""
    try:
        import jinja2
        import plotly.offline
    except ImportError as error:
        raise ImportError(
            "A report needs plotly and Jinja2: pip install plotly jinja2"
        ) from error
    return jinja2, plotly.offline


def count_resamples(wanted: int | None, graph: Graph) -> int:
    """Return how many refits a report makes: unless asked, none of a large graph."""
    if wanted is not None:
        return wanted
    return _N_RESAMPLES * (graph.n_edges <= _MOST_EDGES_TO_RESAMPLE)


def report_on(
    model: Any, source: Any, path: Any, attributes: Any, n_resamples: int | None
) -> None:
    """Write the report on a fitted estimator."""
    rules = {"n_resamples": optional(integer(0))}
    check_parameters("to_html", {"n_resamples": n_resamples}, rules)
    path = Path(os.fsdecode(path)).expanduser()
    require_libraries()
    check_writable(path)
    graph, found = model._convert(source), model._findings()
    table = found.summary(graph, read_attributes(attributes, source, found.nodes))
    if count := count_resamples(n_resamples, graph):
        table["stability"] = stability(model, source, count, 0).communities
    name = type(model).__name__
    repeat = f"from skcommunity import {name}\n\nmodel = {model!r}.fit(graph)"
    notes = list(getattr(source, "notes", ())) if isinstance(source, Graph) else []
    if model.random_state is None:
        notes.append("random_state was not set, so another fit may differ")
    write_report(path, name, graph, found, table, About("Communities", repeat, notes))


def write_report(
    path: Path,
    method: str,
    graph: Graph,
    found: Findings,
    table: pd.DataFrame,
    about: About,
) -> None:
    """Write the page, given the ``table`` of the communities."""
    jinja2, plotly = require_libraries()
    contents, facts = gather(graph, found, table)
    template, style, script = (
        files(__package__).joinpath(name).read_text(encoding="utf-8")
        for name in ("page.html", "page.css", "page.js")
    )
    # Without a "<", no name can end the element that holds the data.
    data = json.dumps(contents, separators=(",", ":"), allow_nan=False)
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    page = environment.from_string(template).render(
        about=about,
        method=method,
        version=skcommunity.__version__,
        facts=facts,
        has=contents,
        data=data.replace("<", "\\u003c"),
        style=style,
        script=script,
        plotly=plotly.get_plotlyjs().replace("</script", "<\\/script"),
    )
    with replacing(path) as file:
        file.write(page.encode(errors="replace"))
