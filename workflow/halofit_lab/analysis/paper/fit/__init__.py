"""The 2003 fit: its cuts, priors and optimiser."""
