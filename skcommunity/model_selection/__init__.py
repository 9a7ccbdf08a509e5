"""Choose an estimator's parameters without labels, and judge what it has found."""

from skcommunity.model_selection._refits import significance, stability
from skcommunity.model_selection._search import GraphSearchCV, stability_score

__all__ = ["GraphSearchCV", "significance", "stability", "stability_score"]
