"""Measurements against peers; run a module with ``python -m benchmarks.NAME``."""
