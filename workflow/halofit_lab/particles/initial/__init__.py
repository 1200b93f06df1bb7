"""Particle loads, Gaussian fields and the displacements that join them."""
