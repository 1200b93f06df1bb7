"""Background, growth and linear spectra."""
