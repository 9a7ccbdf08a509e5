"""GEXF, in any version and namespace."""

import re
from typing import Any

from skcommunity._io.formats.collector import Collector
from skcommunity._io.formats.xml_stream import Element, Keys, elements, typed
from skcommunity._io.reading import Listing, Reading

# The elements that lay a node out. Their parts become attributes such as viz_x.
LAYOUT = {"color": ("r", "g", "b", "a"), "position": ("x", "y", "z"), "size": ("size",)}

_DIRECTED = {
    "directed": True,
    "undirected": False,
    "mutual": False,
    # Version 1.0 has words of its own.
    "dir": True,
    **dict.fromkeys(("und", "sim", "simple", "dou", "double"), False),
}


def read_gexf(text: bytes, reading: Reading) -> Listing:
    """Read all nodes and edges, at whatever time or level they stand."""
    collector, keys = Collector(reading), Keys()
    for element in elements(text, "gexf"):
        parent, given = element.parent, element.attributes
        match element.tag:
            case "default":
                parent.values["default"] = element.text
            case "attribute":
                name = given.get("title", element["id"])
                keys.declare(element, parent["class"], name, given.get("type", ""))
            case "attvalue":
                key = given.get("id") or element["for"]  # Version 1.0 says "id".
                keys.assign(parent.parent, key, element["value"])
            case tag if tag in LAYOUT and parent.tag == "node":
                parent.values |= _layout_in(element)
            case "node":
                label = {"label": given["label"]} if "label" in given else {}
                values = keys.values_of(element) | label
                collector.add_node(element["id"], values, element.line)
            case "edge":
                word = given.get("type") or element.inherited("defaultedgetype")
                value = given.get("weight", given.get("cardinal"))
                weight = {} if value is None else {"weight": value}
                collector.add_edge(
                    (element["source"], element["target"]),
                    element.choice(word or "undirected", _DIRECTED),
                    keys.values_of(element) | weight,
                    element.line,
                )
            case "graph" if given.get("mode") == "dynamic":
                reading.notes.append("times are ignored; the last value counts")
    return collector.listing("label")


def _layout_in(element: Element) -> dict[str, Any]:
    tag, given = element.tag, element.attributes
    if re.fullmatch("#[0-9a-fA-F]{6}", code := given.get("hex", "")):
        given = dict(zip("rgb", map(str, bytes.fromhex(code[1:])), strict=True)) | given
    texts = {n: given.get("value" if n == tag else n) for n in LAYOUT[tag]}
    return {
        f"viz_{name}": typed(text, "int" if name in "rgb" else "float")
        for name, text in texts.items()
        if text is not None
    }
