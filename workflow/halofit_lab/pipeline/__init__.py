"""What the Snakefile is built from: configuration, fingerprints, resources and the archive."""
