"""Estimators that cluster subgraphs with another clusterer and join the results."""
