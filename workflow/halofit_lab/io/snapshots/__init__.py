"""Readers of particle snapshots, whichever program wrote them."""
