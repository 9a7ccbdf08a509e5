"""Combine ``estimator=`` with the arguments of ``louvain_communities``."""

import inspect
import random
from typing import Any

from sklearn.base import clone

from skcommunity._base import CommunityEstimator

# networkx's argument: its default there, and the estimators' name for it.
_ARGUMENTS = {
    "weight": ("weight", "weight"),
    "resolution": (1, "resolution"),
    "threshold": (1e-7, "tol"),
    "max_level": (None, "max_level"),
}


def configured(estimator: Any, seed: Any, **arguments: Any) -> CommunityEstimator:
    """Return a clone that has each argument which the call did not leave alone."""
    if not isinstance(estimator, CommunityEstimator):
        raise TypeError(
            "estimator must be an instance of a skcommunity estimator, such as "
            f"CondonKarp(4); got {estimator!r}."
        )
    model = clone(estimator)
    name = type(model).__name__
    parameters = inspect.signature(type(model)).parameters
    for argument, value in arguments.items():
        default, parameter = _ARGUMENTS[argument]
        if value == default:
            continue
        if parameter not in parameters:
            raise ValueError(f"{argument}={value!r} does not apply to {name}.")
        own = getattr(model, parameter)
        if own not in (value, parameters[parameter].default):
            raise ValueError(
                f"{argument}={value!r} conflicts with {name}({parameter}={own!r}); "
                "give it in one place."
            )
        model.set_params(**{parameter: value})

    if model.random_state is None:
        return model.set_params(random_state=draw_seed(seed))
    # networkx turns seed=None into the generator behind the random module.
    if seed is not None and seed.random != random.random:
        raise ValueError(
            f"seed conflicts with {name}(random_state={model.random_state!r}); give "
            "it in one place."
        )
    return model


def draw_seed(seed: Any) -> int:
    """Return an integer from the generator that networkx makes of ``seed``."""
    return int((seed or random).randrange(2**31))
