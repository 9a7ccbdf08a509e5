"""The tests of networkx's own that no other implementation can be sure to pass."""

from typing import Any

_PARTITION = "pins the partition that networkx's random order gives"
_LEVELS = "pins the levels that networkx's random order gives"

_EXPECTED_FAILURES = {
    "test_louvain.py": {
        "test_karate_club_partition": _PARTITION,
        "test_undirected_selfloops": _PARTITION,
        "test_none_weight_param": _PARTITION,
        "test_petersen": _PARTITION,
        "test_directed_partition": "pins the order of networkx's list",
    },
    # These exist from networkx 3.7 on.
    "test_leiden.py": {
        "test_expected_stable_across_code_changes_cpm": _PARTITION,
        "test_cpm_node_weights_on_G": _LEVELS,
        "test_comms_change_after_aggregation": _LEVELS,
        "test_weights_matter[modularity]": _LEVELS,
        "test_directed_weights_matter[modularity]": _LEVELS,
        "test_undirected_selfloops[cpm]": "pins that two random orders disagree",
    },
}


def on_start_tests(items: list[Any]) -> None:
    """Mark the expected failures when networkx's suite runs against us."""
    import pytest

    for item in items:
        reason = _EXPECTED_FAILURES.get(item.path.name, {}).get(item.name)
        if reason is not None:
            item.add_marker(pytest.mark.xfail(reason=reason, strict=False))
