"""Limitbook: reproducible reports for regulatory statistics."""

__version__ = "1.0.0"
