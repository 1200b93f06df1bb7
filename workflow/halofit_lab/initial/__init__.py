"""Particle loads and initial conditions."""
