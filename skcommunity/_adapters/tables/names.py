"""What the names of columns and attributes say about them."""

import re
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, TypeVar

Name = TypeVar("Name", bound=Hashable)

_WEIGHT_NAMES = ("weight", "weights", "edgeweight", "value")
_END_NAMES = [
    ("source", "target"),
    ("fromnode", "tonode"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("source", "destination"),
    ("origin", "destination"),
    ("sourcenode", "targetnode"),
    ("from", "to"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("node1", "node2"),
    ("id1", "id2"),
    ("subject", "object"),
    ("head", "tail"),
    ("vertex1", "vertex2"),  # NodeXL
    ("startid", "endid"),  # Neo4j; a plain start and end are more often times.
    ("_start", "_end"),  # Neo4j's APOC
]
# Beside a column called id, these hold the id of another row.
_REFERENCE_NAMES = ("parent", "manager", "boss", "reportsto", "replyto", "inreplyto")
_PROPERTY_NAMES = ("sex", "gender", "type", "kind", "status", "layer")
# What is left of two names that belong together, beside the part that they share.
_COUNTERPARTS = [
    *_END_NAMES,
    *map(tuple, ["01", "12", "ab", "ij", "st", "uv", "xy"]),
    ("left", "right"),
    ("row", "col"),
    ("row", "column"),
    ("start", "end"),
    ("parent", "child"),
]
_UNIT_OR_TYPE = re.compile(r"\([^()]*\)|:(?:int|long|float|double)$")
_BLANK = re.compile(r"|Unnamed: [\d.]+|__index_level_\d+__|__null_dask_index__|\.{3}1")


def plain(name: Any) -> str:
    """Return a column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", str(name)).casefold()


def is_blank(name: str) -> bool:
    """Return whether a name is empty, or what a library makes up for that."""
    return _BLANK.fullmatch(name) is not None


def find_name(wanted: str, names: Sequence[str]) -> int | None:
    """Return the position of a name, if need be in another spelling."""
    if wanted in names:
        return names.index(wanted)
    cells, wanted = [plain(name) for name in names], plain(wanted)
    return cells.index(wanted) if wanted and wanted in cells else None


def usual_weight(names: Iterable[Name]) -> Name | None:
    """Return the name among ``names`` that weights usually go by, if any."""
    written: dict[str, Name] = {}
    for name in names:
        if name == "weight":
            return name
        written.setdefault(plain(_UNIT_OR_TYPE.sub("", str(name))), name)
    return next((written[name] for name in _WEIGHT_NAMES if name in written), None)


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Return where a header has names that the ends of edges usually go by."""
    exact = [name.strip().casefold() for name in names]
    untyped = [plain(_UNIT_OR_TYPE.sub("", name)) for name in names]
    loose = [plain(name).removesuffix("id") for name in names]
    for source, target in _END_NAMES:
        for cells in exact, loose, untyped:
            if source in cells and target in cells:
                return cells.index(source), cells.index(target)
    return None


def refers_to_row(name: str) -> bool:
    """Return whether a name is that of a link to another row, as parent_id is."""
    return plain(name).removesuffix("id") in _REFERENCE_NAMES


def names_property(name: str) -> bool:
    """Return whether a name is that of a node's or an edge's property."""
    return plain(name) in _PROPERTY_NAMES


def are_counterparts(first: str, second: str, others: Iterable[str] = ()) -> bool:
    """Tell whether names are a pair, as gene1 and gene2 are without a gene3."""
    first, second = plain(first), plain(second)
    for one, other in _COUNTERPARTS:
        for match in re.finditer(one, first):
            before, after = first[: match.start()], first[match.end() :]
            if second == before + other + after:
                third = before + other[:-1] + chr(ord(other[-1]) + 1) + after
                return other in "vy" or third not in map(plain, others)
    return False
