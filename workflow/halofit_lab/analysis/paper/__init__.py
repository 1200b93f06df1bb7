"""Figures, tables, claims and the report."""
