"""The data of the page: its table, its nodes and its figures, within a budget."""

import io
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from skcommunity._adapters.nodes import fitted_positions
from skcommunity._adapters.sides import sides_of
from skcommunity._graph import Graph, from_edges
from skcommunity._io.writers.tables import write_table
from skcommunity._output.findings import Findings
from skcommunity._output.ties import ties_of
from skcommunity._report import figures
from skcommunity.plot._palette import COLOURS

_MAX_ROWS = 5000
# With plotly's 5 MB, these keep the page of any graph under 15 MB.
_NODE_BYTES, _BYTES_BESIDE_NAME = 6_000_000, 9

_TITLES = {
    "size": "Nodes",
    "level": "Level",
    "parent": "Part of",
    "shared": "Shared",
    "stability": "Stability",
    "central_nodes": "Central nodes",
    "conductance": "Conductance",
    "modularity": "Modularity",
}
_ONLY_DOWNLOADED = "weight_inside", "weight_leaving", "is_leaf", "changed"


class Facts(NamedTuple):
    """What the page says in words: headline figures, agreements and omissions."""

    figures: list[tuple[str, str]]
    agreements: dict[Any, float]
    left_out: list[str]


def gather(
    graph: Graph, found: Findings, table: pd.DataFrame
) -> tuple[dict[str, Any], Facts]:
    """Return what the page's script reads, and what its template does."""
    links = _in_fitted_order(graph, found.nodes).positive().undirected().without_loops()
    strengths = ties_of(links, found.labels).inside
    rank = np.argsort(np.argsort(-strengths, kind="stable"))
    is_top = table.get("parent", -1) == -1
    top = table if found.tree is None else table[is_top]
    rows = table.sort_values("size", ascending=False, kind="stable").head(_MAX_ROWS)
    left_out: list[str] = []
    if len(rows) < len(table):
        left_out.append(
            f"The table and its download have the largest {len(rows):,} of "
            f"{len(table):,} communities."
        )
    if "stability" not in table:
        left_out.append(
            "Stability was not measured. To add it, pass n_resamples=20 to to_html, or "
            "--stability 20 to the command."
        )
    two_sided = sides_of(found.nodes) is not None

    def name(node: Any) -> str:
        return ":".join(map(str, node)) if two_sided else str(node)

    rows["central_nodes"] = [list(map(name, each)) for each in rows["central_nodes"]]
    nodes = _list_nodes(found, np.argsort(rank), name, left_out)
    contents = {
        "colours": COLOURS,
        **_table(rows, found),
        **nodes,
        "map": figures.community_map(
            links, found, rows.index[rows.index.isin(top.index)], len(top), left_out
        ),
        "insides": figures.insides(
            links, found, rows.index, rank, len(nodes["names"]), left_out
        ),
        "tree": figures.tree(found, left_out),
        "flow": figures.flow(found, left_out),
        "overlaps": figures.overlaps(found),
    }
    headline = [
        ("nodes", f"{graph.n_nodes:,}"),
        ("arcs" if graph.directed and not two_sided else "edges", f"{graph.n_edges:,}"),
        ("communities" if len(top) != 1 else "community", f"{len(top):,}"),
    ]
    if found.steps is not None:
        headline.append(("periods", f"{found.steps.shape[1]:,}"))
    else:
        headline.append(("modularity", f"{top['modularity'].sum():z.3f}"))
    if found.tree is not None:
        headline.append(("leaves", f"{found.tree['is_leaf'].sum():,}"))
    return contents, Facts(headline, table.attrs.get("agreement", {}), left_out)


def _in_fitted_order(graph: Graph, nodes: np.ndarray) -> Graph:
    if np.array_equal(graph.nodes, nodes):
        return graph
    positions = fitted_positions(graph.nodes.tolist(), nodes)
    sources, targets, weights = graph.edges()
    ends = positions[sources], positions[targets]
    return from_edges(len(nodes), *ends, weights, directed=graph.directed, signed=True)


def _table(rows: pd.DataFrame, found: Findings) -> dict[str, Any]:
    """Return the columns to show, a list for each row, and the table as CSV."""
    write_table(rows, "csv", download := io.BytesIO())
    known = [name for name in _TITLES if name in rows]
    further = rows.columns.drop([*known, *_ONLY_DOWNLOADED], errors="ignore")
    titles = (
        _TITLES
        if found.steps is None
        else _TITLES | {"size": "Nodes ever", "shared": "Also elsewhere"}
    )
    shown = rows[[*known[:-2], *further, *known[-2:]]].reset_index()
    columns = []
    for name, column in shown.items():
        stem, _, kind = str(name).rpartition("_")
        title = (
            titles.get(name)
            or {
                "community": "Community",
                "mode": f"Commonest {stem}",
                "share": "Its share",
                "mean": f"Mean {stem}",
            }[kind]
        )
        style = kind if kind == "share" else column.dtype.kind.replace("O", "text")
        columns.append({"key": name, "title": title, "style": style})
    cells = shown.astype(object).where(shown.notna(), None).to_numpy()
    return {
        "columns": columns,
        "rows": [list(map(_plain, row)) for row in cells],
        "csv": download.getvalue().decode(),
    }


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(f"{value:.5g}") if np.isfinite(value) else None
    if isinstance(value, list):
        return ", ".join(value)
    return value if value is None or type(value) is int else str(value)


def _list_nodes(
    found: Findings, order: np.ndarray, name: Any, left_out: list[str]
) -> dict[str, Any]:
    """Return the names and communities of the nodes in ``order`` that fit the budget.

    In a tree a node lists only its leaf, and ``parents`` gives the rest.
    """
    names = list(map(name, found.nodes[order].tolist()))
    counts = 1 if found.cover is None else np.diff(found.cover.indptr)[order]
    # A character outside ASCII takes six bytes in JSON.
    lengths = np.array([len(n) * (1 if n.isascii() else 6) for n in names])
    extra = _BYTES_BESIDE_NAME * (counts + (found.tree is not None) / 2)
    n_listed = int((lengths + extra).cumsum().searchsorted(_NODE_BYTES))
    if n_listed < len(names):
        left_out.append(
            f"The search and the lists of members have the best-linked {n_listed:,} of "
            f"{len(names):,} nodes."
        )
    order, parents = order[:n_listed], None
    if found.tree is not None:
        spread = np.full(found.tree.index.max() + 1, -1)
        spread[found.tree.index] = found.tree["parent"]
        parents = spread.tolist()
    cover = found.cover
    homes = found.labels[order].tolist() if cover is None else cover.take(order).lists()
    return {"names": names[:n_listed], "homes": homes, "parents": parents}
