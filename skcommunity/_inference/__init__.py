"""Estimators that fit a block model, or a relaxation of one."""
