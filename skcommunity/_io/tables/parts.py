"""Find the parts of a Parquet table that is stored as several files."""

import glob
import re
from collections.abc import Iterable
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

_WILDCARD = re.compile(r"[*?[]")


class Parts(NamedTuple):
    """The Parquet ``files`` below a folder, part 2 before part 10, and the rest."""

    folder: Path
    files: list[Path]
    others: list[Path]

    @property
    def keys(self) -> set[str]:
        """The columns that folders such as ``year=2024`` name."""
        names = self.files[0].parent.relative_to(self.folder).parts
        return {name.partition("=")[0] for name in names if "=" in name}


def find_parts(place: Path) -> Parts | None:
    """Return the parts in a folder or those that match a pattern, if there are any."""
    paths: Iterable[Path]
    if place.is_dir():
        folder, paths = place, place.rglob("*")
    elif _WILDCARD.search(str(place)) and not place.exists():
        folder = Path(*takewhile(lambda name: not _WILDCARD.search(name), place.parts))
        paths = map(Path, glob.glob(str(place), recursive=True))
    else:
        return None
    found: dict[bool, list[Path]] = {True: [], False: []}
    for path in sorted(paths, key=_natural_order):
        hidden = any(name[0] in "._" for name in path.relative_to(folder).parts)
        if path.is_file() and not hidden:
            with path.open("rb") as file:
                found[file.read(4) == b"PAR1"].append(path)
    if found[False] and not found[True]:
        raise ValueError(
            f"{place}: only Parquet is read from several files, and "
            f"{found[False][0].name!r} is not that. Name one file."
        )
    return Parts(folder, found[True], found[False]) if found[True] else None


def _natural_order(path: Path) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(path))
