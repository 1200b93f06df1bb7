"""Scale-free runs with controls: their converged spectra, and the test of stable clustering."""
