"""Reproduce halofit (Smith et al. 2003), from random seeds to fitted coefficients."""

__version__ = "0.1.0"
