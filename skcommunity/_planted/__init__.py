"""Combinatorial estimators with guarantees on planted partitions."""
