"""Look up the attributes of nodes and edges, and name nodes by one of them."""

from typing import Any

import numpy as np

from skcommunity._adapters.doubts import listed
from skcommunity._adapters.tables.names import find_name
from skcommunity._io.names import as_names
from skcommunity._io.reading import Reading


def find_attribute(wanted: str, names: list[str], owner: str) -> str:
    """Return the name that ``wanted`` means, if need be in another letter case."""
    if (position := find_name(wanted, names)) is not None:
        return names[position]
    raise ValueError(
        f"no {owner} has the attribute {wanted!r}; found [{listed(names)}]."
    )


def name_nodes(
    ids: np.ndarray,
    attributes: dict[str, list[Any]],
    label: str | None,
    reading: Reading,
) -> tuple[np.ndarray, dict[str, list[Any]]]:
    """Return the names and the other attributes; ``label`` is the format's choice."""
    wanted = reading.node_name
    if wanted is not None:
        label = (
            None if wanted == "id" else find_attribute(wanted, [*attributes], "node")
        )
    if label is None or label not in attributes:
        if wanted is None:
            _note_other_names(ids, attributes, reading)
        return ids, attributes

    if (labels := _distinct(attributes[label])) is not None:
        others = {name: values for name, values in attributes.items() if name != label}
        return as_names(labels), {"id": ids.tolist(), **others}
    fault = f"the attribute {label!r} is missing or repeated for some nodes"
    if wanted is not None:
        raise ValueError(f"{fault}, so it cannot name them.")
    reading.notes.append(f"{fault}, so they go by their ids")
    return ids, attributes


def _distinct(values: list[Any]) -> list[str] | None:
    labels = ["" if value is None else str(value) for value in values]
    return labels if len(set(labels) - {""}) == len(labels) else None


def _note_other_names(
    ids: np.ndarray, attributes: dict[str, list[Any]], reading: Reading
) -> None:
    for name, values in attributes.items():
        labels = _distinct(values) if name.casefold() in ("name", "label") else None
        if labels and labels != list(map(str, ids.tolist())):
            reading.notes.append(
                f"the nodes go by their ids; for their names, pass node_name={name!r}"
            )
            return
