"""Particle snapshots, whichever program wrote them.

Each format's module gives the `Contents` of a file, and `interpretation` settles what they mean. `snapshot_file`
opens any format to measure it, `state` opens those that can be evolved, and `writing` makes our own.
"""
