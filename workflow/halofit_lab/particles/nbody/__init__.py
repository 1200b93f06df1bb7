"""The TreePM gravity solver."""
