"""Node-link JSON, as networkx, D3, graphology, Kumu and VOSviewer write it.

networkx's own reader keeps one of several parallel edges, and makes up the
nodes that an edge misspells.
"""

import json
from typing import Any

from skcommunity._adapters.tables.names import usual_ends
from skcommunity._io.formats.collector import Collector
from skcommunity._io.reading import Listing, Reading, line_error

_NO_LINE = 0
_ID_KEYS = ("id", "key", "_id")
_LISTS = [
    ("nodes", "links"),
    ("nodes", "edges"),
    ("elements", "connections"),
    ("items", "links"),
]


def read_node_link(text: bytes, reading: Reading) -> Listing:
    """Read an object with a list of ``nodes``, and one of ``links`` or ``edges``."""
    data = _parse(text)
    if isinstance(data, dict) and isinstance(data.get("network"), dict):
        data = data["network"]
    nodes, edges = _lists_in(data)
    edges = [_with_usual_keys(edge, number) for number, edge in enumerate(edges)]
    options = data.get("options")
    directed = isinstance(options, dict) and options.get("type") == "directed"
    directed = directed or bool(data.get("directed"))

    collector = Collector(reading)
    ids = _ids(nodes, edges)
    for node, name in zip(nodes, ids, strict=True):
        collector.add_node(name, _values(node, ("id", "key")), _NO_LINE)
    for edge in edges:
        ends = _text(edge["source"]), _text(edge["target"])
        values = _values(edge, ("source", "target", *_ID_KEYS))
        arrow = directed or values.pop("direction", None) == "directed"
        collector.add_edge(ends, arrow, values, _NO_LINE)
    positional = bool(nodes) and _id_of(nodes[0]) is None
    return collector.listing("name" if positional else None)


def _parse(text: bytes) -> Any:
    try:
        return json.loads(text)
    except RecursionError:
        raise ValueError("the JSON nests deeper than Python's limit.") from None
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            raise _other_kind(
                "JSON Lines", "pandas.read_json(path, lines=True)"
            ) from None
        raise line_error(error.lineno, f"the JSON is broken: {error.msg}.") from None


def _lists_in(data: Any) -> tuple[list[Any], list[Any]]:
    if isinstance(data, dict):
        for names in _LISTS:
            nodes, edges = map(data.get, names)
            if isinstance(nodes, list) and isinstance(edges, list):
                return nodes, edges
        for key, kind, holder in (
            ("elements", "cytoscape", dict),
            ("adjacency", "adjacency", list),
        ):
            if isinstance(data.get(key), holder):
                loader = f"networkx.{kind}_graph(json.load(open(path)))"
                raise _other_kind(f"{kind} JSON", loader)
    raise ValueError(
        "this looks like JSON, but has no list of 'nodes' beside one of 'links' or "
        "'edges'. If it is a table of edges, fit pandas.read_json(path)."
    )


def _with_usual_keys(edge: Any, number: int) -> dict[str, Any]:
    """Return an edge that has a source and a target, whatever it called them."""
    if isinstance(edge, dict) and {"source", "target"} <= edge.keys():
        return edge
    keys = list(edge) if isinstance(edge, dict) else []
    if (ends := usual_ends(keys)) is None:
        raise ValueError(f"edge {number} lacks its 'source' or its 'target'.")
    usual = {keys[ends[0]]: "source", keys[ends[1]]: "target"}
    if "source_id" in edge and "weight" not in edge:
        usual["strength"] = "weight"  # VOSviewer's word for it.
    return {usual.get(key, key): value for key, value in edge.items()}


def _other_kind(kind: str, loader: str) -> ValueError:
    return ValueError(f"this looks like {kind}, not node-link JSON. Fit {loader}.")


def _ids(nodes: list[Any], edges: list[Any]) -> list[str]:
    """Return what the edges call each node: its id, or else its name or position."""
    ids = list(map(_id_of, nodes))
    if None not in ids:
        return list(map(_text, ids))
    if any(name is not None for name in ids):
        raise ValueError(f"node {ids.index(None)} lacks its 'id'.")
    if edges and isinstance(edges[0]["source"], str):
        return [_text(n.get("name", n.get("label", i))) for i, n in enumerate(nodes)]
    return list(map(str, range(len(nodes))))


def _id_of(node: Any) -> Any:
    if not isinstance(node, dict):
        return node
    return next((node[key] for key in _ID_KEYS if key in node), None)


def _text(node: Any) -> str:
    if isinstance(node, dict):  # D3 puts the nodes themselves into its links.
        node = node.get("id", node.get("index"))
    return str(tuple(node) if isinstance(node, list) else node)


def _values(item: Any, reserved: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(item, dict):
        return {}
    if isinstance(nested := item.get("attributes"), dict):
        item = item | nested
    return {
        name: value
        for name, value in item.items()
        if name not in reserved and isinstance(value, str | int | float)
    }
