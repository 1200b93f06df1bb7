"""Power spectra of particles, and their correction."""
