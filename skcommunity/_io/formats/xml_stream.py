"""Stream the elements of an XML graph file, within limits and with their lines.

networkx's readers build the whole tree, expand entities and know no lines, so
GraphML and GEXF are read from expat, the parser beneath them.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from skcommunity._adapters.doubts import shown
from skcommunity._io.reading import MAX_DEPTH, line_error

_BLOCK = 1 << 20
_MAX_DEFAULTS = 200  # Every node or edge gets a copy of each.


@dataclass(slots=True)
class Element:
    """A tag without its prefix; a reader keeps in ``values`` what children say.

    An element of another namespace than the root's has an empty ``tag``.
    """

    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element"
    pieces: list[str] = field(default_factory=list)
    values: dict[str, Any] = field(default_factory=dict)

    def __getitem__(self, name: str) -> str:
        if name not in self.attributes:
            raise line_error(self.line, f"<{self.tag}> lacks its {name!r} attribute.")
        return self.attributes[name]

    @property
    def text(self) -> str:
        """The text that stands directly inside the element."""
        return "".join(self.pieces)

    def inherited(self, name: str) -> str | None:
        """Return an attribute of the nearest ancestor that has it."""
        element = self
        while element.parent is not element and name not in element.attributes:
            element = element.parent
        return element.attributes.get(name)

    def choice(self, value: str, meanings: dict[str, bool]) -> bool:
        """Return what one of a few allowed words means."""
        if value.strip().lower() not in meanings:
            raise line_error(
                self.line, f"expected {' or '.join(meanings)}, not {shown(value)}."
            )
        return meanings[value.strip().lower()]


def elements(text: bytes, root: str) -> Iterator[Element]:
    """Yield each element as it closes, so that children precede their parent."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    document = Element("", {}, 0, None)  # type: ignore[arg-type]
    document.parent = document
    stack, closed = [document], list[Element]()
    own: list[str] = []  # The root's prefix and namespace.

    def refuse(message: str) -> None:
        raise line_error(parser.CurrentLineNumber, message)

    def start(name: str, attributes: dict[str, str]) -> None:
        prefix, _, tag = name.rpartition(":")
        if len(stack) == 1 and tag != root:
            refuse(f"expected <{root}>, not {shown(name)}.")
        if len(stack) > MAX_DEPTH:
            refuse(f"elements nest more than {MAX_DEPTH} deep, which is the limit.")
        stack.append(Element(tag, attributes, parser.CurrentLineNumber, stack[-1]))
        if len(stack) == 2:
            own.extend([prefix, _namespace(stack[-1], prefix)])
        elif not stack[-2].tag or (
            (prefix != own[0] or "xmlns" in attributes)
            and _namespace(stack[-1], prefix) not in (own[1], "")
            and not re.search(rf"{root}\.", _namespace(stack[-1], prefix))
        ):
            stack[-1].tag = ""

    def characters(piece: str) -> None:
        if stack[-1].pieces or not piece.isspace():
            stack[-1].pieces.append(piece)

    def doctype(name: str, system: Any, public: Any, has_declarations: int) -> None:
        if has_declarations:
            refuse("entity declarations are refused, as they can expand without bound.")

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda name: closed.append(stack.pop())
    parser.CharacterDataHandler = characters
    parser.StartDoctypeDeclHandler = doctype
    # Blank lines may not precede the declaration, so they move behind it.
    blank = len(text) - len(text.lstrip())
    if blank and text.startswith(b"<?xml", blank):
        text = text[blank:].replace(b"?>", b"?>" + text[:blank], 1)
    try:
        for offset in range(0, len(text) + 1, _BLOCK):
            parser.Parse(text[offset : offset + _BLOCK], offset + _BLOCK > len(text))
            yield from closed
            closed.clear()
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise line_error(error.lineno, f"the XML is broken: {cause}.") from None


def _namespace(element: Element, prefix: str) -> str:
    """Return what a prefix stands for; one that is not declared, for itself."""
    return element.inherited(f"xmlns:{prefix}" if prefix else "xmlns") or prefix


def typed(text: str, kind: str) -> Any:
    """Return a value as the type that was declared for it, if it is one."""
    try:
        if kind in ("int", "integer", "long"):
            return int(text)
        if kind in ("float", "double"):
            return float(text)
    except ValueError:
        return text
    return text.strip().lower() in ("true", "1") if kind == "boolean" else text


class Keys:
    """The attributes that a file declares for its nodes and edges."""

    def __init__(self) -> None:
        self._declared: dict[tuple[str, str], tuple[str, str]] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}

    def declare(self, element: Element, owner: str, name: str, kind: str) -> None:
        """Record the attribute that ``element`` declares, with any default."""
        owners = {"node", "edge"} if owner == "all" else {owner}
        for tag in self._defaults.keys() & owners:
            self._declared[tag, element["id"]] = name, kind
            if "default" in element.values:
                self._defaults[tag][name] = typed(element.values["default"], kind)
            if len(self._defaults[tag]) > _MAX_DEFAULTS:
                raise line_error(
                    element.line, f"the limit of {_MAX_DEFAULTS} defaults is exceeded."
                )

    def assign(self, owner: Element, key: str, text: str) -> None:
        """Give a node or an edge a value."""
        name, kind = self._declared.get((owner.tag, key), (key, "string"))
        owner.values[name] = typed(text, kind)

    def values_of(self, owner: Element) -> dict[str, Any]:
        """Return the values of a node or an edge, with defaults for the rest."""
        return self._defaults[owner.tag] | owner.values
