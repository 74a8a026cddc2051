"""One estimator on one record of one structure: its settings, its model, and the steps to its estimate."""
