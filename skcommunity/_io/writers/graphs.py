"""Write a graph with its node attributes as GEXF, GraphML or GML.

networkx's writers need the graph in networkx and its whole XML tree in memory,
and let through characters that no XML parser reads. These go line by line.
"""

import math
import re
from collections.abc import Container, Iterator, Mapping
from itertools import chain
from typing import Any, BinaryIO, NamedTuple

from skcommunity._graph import Graph
from skcommunity._io.formats.gexf import LAYOUT

_EDGES_AT_ONCE = 1 << 16
_NOT_IN_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
# Bare tabs and line ends would be read back as spaces.
_XML_ESCAPED = re.compile('[&<>"\t\n\r]')
_GML_ESCAPED = re.compile('[&"]|[^ -~]')
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
_GEXF = "http://www.gexf.net/1.2draft"
_XML_DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
# Gephi takes a GraphML attribute with one of these names for a visual property.
_VISUAL = {"x", "y", "z", "xpos", "ypos", "zpos", "size", "color", "r", "g", "b"}

Attributes = Mapping[str, list[Any]]


class _Column(NamedTuple):
    """A node attribute: its XML type, and its text for each node that has one."""

    name: str
    kind: str
    texts: list[str | None]


def write_graph(
    graph: Graph, names: list[str], attributes: Attributes, format: str, file: BinaryIO
) -> None:
    """Write a graph whose nodes have distinct ``names``; None is no attribute."""
    file.writelines(map(str.encode, _LINES[format](graph, names, attributes)))


def check_texts(names: list[str], attributes: Attributes, format: str) -> None:
    """Refuse text that the format cannot hold, rather than change it."""
    if format == "gml":
        return
    for values in (names, attributes, *attributes.values()):
        for text in values:
            if isinstance(text, str) and _NOT_IN_XML.search(text):
                raise ValueError(
                    f"{text[:60]!r} has a character that XML, and so a .{format} "
                    "file, cannot hold. Write .gml, .csv or .json instead."
                )


def free_name(name: str, taken: Container[str]) -> str:
    """Return the name under which to keep an attribute whose own will not do."""
    while name in taken or not name[:1].isalpha():
        name = f"original_{name}"
    return name


def _split_layout(attributes: Attributes) -> tuple[Attributes, dict[str, list[Any]]]:
    """Return the positions, sizes and colours by Gephi's names, and the rest."""
    # Only Gephi's own GraphML has a position beside all three parts of a colour.
    prefix = "" if attributes.keys() >= set("xyrgb") else "viz_"
    layout, rest = {}, dict(attributes)
    for name in chain.from_iterable(LAYOUT.values()):
        values = [v for v in rest.get(prefix + name, []) if v is not None]
        if _kind(values) in ("int", "double"):
            layout[name] = rest.pop(prefix + name)
    return layout, rest


def _viz(u: int, layout: Attributes) -> Iterator[str]:
    for tag, names in LAYOUT.items():
        parts = [
            f' {"value" if name == tag else name}="{layout[name][u]}"'
            for name in names
            if name in layout and layout[name][u] is not None
        ]
        if parts:
            yield f"<viz:{tag}{''.join(parts)}/>"


def _gexf(graph: Graph, names: list[str], attributes: Attributes) -> Iterator[str]:
    ids = [_xml(name) for name in names]
    layout, attributes = _split_layout(attributes)
    labels = attributes.pop("label", names)
    columns = _columns(attributes, reserved={"id", "pid"})
    yield _XML_DECLARATION
    yield f'<gexf xmlns="{_GEXF}" xmlns:viz="{_GEXF}/viz" version="1.2">\n'
    yield f'<graph defaultedgetype="{_direction(graph)}" mode="static">\n'
    yield '<attributes class="node" mode="static">\n'
    for key, (name, kind, _) in enumerate(columns):
        kind = "integer" if kind == "int" else kind
        yield f'<attribute id="{key}" title="{_xml(name)}" type="{kind}"/>\n'
    yield "</attributes>\n<nodes>\n"
    for u, label in enumerate(labels):
        values = "".join(
            f'<attvalue for="{key}" value="{_xml(text)}"/>'
            for key, text in _texts_of(u, columns)
        )
        yield (
            f'<node id="{ids[u]}" label="{ids[u] if label is None else _xml(label)}">'
            f"<attvalues>{values}</attvalues>{''.join(_viz(u, layout))}</node>\n"
        )
    yield "</nodes>\n<edges>\n"
    for key, (u, v, weight) in enumerate(_edges(graph)):
        ends = f'source="{ids[u]}" target="{ids[v]}"'
        yield f'<edge id="{key}" {ends} weight="{weight}"/>\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _graphml(graph: Graph, names: list[str], attributes: Attributes) -> Iterator[str]:
    ids = [_xml(name) for name in names]
    # Gephi shows a node's label, and igraph goes by its name.
    layout, attributes = _split_layout(attributes)
    visual = {name for name in attributes if name.lower() in _VISUAL}
    columns = _columns({"label": names, "name": names, **attributes}, {"id", *visual})
    columns += _columns({k: v for k, v in layout.items() if k in _VISUAL}, set())
    yield _XML_DECLARATION
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for key, (name, kind, _) in enumerate(columns):
        about = f'attr.name="{_xml(name)}" attr.type="{kind}"'
        yield f'<key id="v{key}" for="node" {about}/>\n'
    yield '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'
    yield f'<graph edgedefault="{_direction(graph)}">\n'
    for u, node in enumerate(ids):
        values = "".join(
            f'<data key="v{key}">{_xml(text)}</data>'
            for key, text in _texts_of(u, columns)
        )
        yield f'<node id="{node}">{values}</node>\n'
    for u, v, weight in _edges(graph):
        ends = f'source="{ids[u]}" target="{ids[v]}"'
        yield f'<edge {ends}><data key="weight">{weight}</data></edge>\n'
    yield "</graph>\n</graphml>\n"


def _gml(graph: Graph, names: list[str], attributes: Attributes) -> Iterator[str]:
    columns = _columns(attributes, reserved={"id", "label"}, plain_keys=True)
    yield f"graph [\n  directed {int(graph.directed)}\n"
    for u, name in enumerate(names):
        values = "".join(
            f" {columns[key].name} {_gml_value(text, columns[key].kind)}"
            for key, text in _texts_of(u, columns)
        )
        yield f"  node [ id {u} label {_gml_value(name, 'string')}{values} ]\n"
    for u, v, weight in _edges(graph):
        yield f"  edge [ source {u} target {v} weight {weight} ]\n"
    yield "]\n"


_LINES = {"gexf": _gexf, "graphml": _graphml, "gml": _gml}


def _columns(
    attributes: Attributes, reserved: set[str], plain_keys: bool = False
) -> list[_Column]:
    """Type each attribute, and rename one whose name the format cannot take."""
    taken, columns = reserved | set(attributes), []
    for given, values in attributes.items():
        name = re.sub(r"\W", "_", given, flags=re.A) if plain_keys else given
        if (
            given in reserved
            or name != given
            or (plain_keys and not name[:1].isalpha())
        ):
            taken.add(name := free_name(name, taken))
        kind = _kind([value for value in values if value is not None])
        text = {"double": _real, "boolean": lambda b: str(b).lower()}.get(kind, str)
        texts = [None if value is None else text(value) for value in values]
        columns.append(_Column(name, kind, texts))
    return columns


def _kind(values: list[Any]) -> str:
    types = set(map(type, values))
    if types == {bool}:
        return "boolean"
    if types == {int}:
        largest = max(map(abs, values))
        return "int" if largest < 2**31 else "long" if largest < 2**63 else "string"
    if float in types and types <= {int, float} and all(map(math.isfinite, values)):
        return "double"
    return "string"


def _texts_of(u: int, columns: list[_Column]) -> Iterator[tuple[int, str]]:
    for key, column in enumerate(columns):
        if (text := column.texts[u]) is not None:
            yield key, text


def _edges(graph: Graph) -> Iterator[tuple[int, int, str]]:
    edges = graph.edges()
    for start in range(0, len(edges[0]), _EDGES_AT_ONCE):
        u, v, weights = (a[start : start + _EDGES_AT_ONCE].tolist() for a in edges)
        yield from zip(u, v, map(_real, weights), strict=True)


def _direction(graph: Graph) -> str:
    return "directed" if graph.directed else "undirected"


def _real(number: float) -> str:
    """Return the exact number, with the point that GML needs before an exponent."""
    text = repr(float(number))
    return text if "." in text else text.replace("e", ".0e")


def _xml(value: Any) -> str:
    return _XML_ESCAPED.sub(_entity, str(value))


def _gml_value(text: str, kind: str) -> str:
    if kind == "boolean":
        return str(int(text == "true"))
    if kind in ("int", "double"):  # The integers of GML have 32 bits.
        return text
    return f'"{_GML_ESCAPED.sub(_entity, text)}"'


def _entity(character: re.Match[str]) -> str:
    return _ENTITIES.get(character[0]) or f"&#{ord(character[0])};"
