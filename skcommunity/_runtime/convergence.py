"""The cap on every loop that waits for convergence."""

import warnings
from collections.abc import Iterator


def until_settled(what: str, max_rounds: int = 1000) -> Iterator[int]:
    """Count rounds from 1, and warn if the loop has not been left after the last."""
    yield from range(1, max_rounds + 1)
    from sklearn.exceptions import ConvergenceWarning  # Too slow for the backend.

    warnings.warn(
        f"{what} did not settle in {max_rounds:,} rounds, so the result is that of "
        "the last round.",
        ConvergenceWarning,
        stacklevel=2,
    )
