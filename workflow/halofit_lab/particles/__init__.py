"""Runs, snapshots, initial conditions and the gravity solver."""
