"""Estimators that maximise modularity."""
