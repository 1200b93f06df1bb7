"""The calibration on a design of cosmologies: spliced spectra, and a correction to halofit that is fitted to them."""
