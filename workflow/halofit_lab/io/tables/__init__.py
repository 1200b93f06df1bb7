"""Readers of other people's tables of linear and measured power."""
