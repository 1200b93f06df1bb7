"""Fitting halofit's coefficients to measured spectra."""
