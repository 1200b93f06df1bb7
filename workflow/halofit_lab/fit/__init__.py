"""From corrected spectra to halofit coefficients."""
