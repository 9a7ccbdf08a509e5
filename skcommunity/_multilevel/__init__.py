"""The multilevel engine, which knows no objective and no estimator."""
