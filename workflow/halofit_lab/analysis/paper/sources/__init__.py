"""Users' snapshots and measured spectra, as rows of the fit."""
