"""Partitioning into parts of prescribed sizes."""
