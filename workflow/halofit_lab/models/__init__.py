"""Formulas for the nonlinear spectrum."""
