"""The tests of networkx's own that no other implementation can be sure to pass."""

from typing import Any

_RANDOM_ORDER = "pins the partition that networkx's own random order gives"
_LIST_ORDER = "pins the order in which networkx lists the communities"

_EXPECTED_FAILURES: dict[tuple[str, str], str] = {
    ("test_louvain.py", "test_karate_club_partition"): _RANDOM_ORDER,
    ("test_louvain.py", "test_undirected_selfloops"): _RANDOM_ORDER,
    ("test_louvain.py", "test_none_weight_param"): _RANDOM_ORDER,
    ("test_louvain.py", "test_directed_partition"): _LIST_ORDER,
}


def on_start_tests(items: list[Any]) -> None:
    """Mark the expected failures when networkx's suite runs against us."""
    import pytest

    for item in items:
        reason = _EXPECTED_FAILURES.get((item.path.name, item.originalname))
        if reason is not None:
            item.add_marker(pytest.mark.xfail(reason=reason, strict=False))
