"""Checks of each equation that run on the user's own installation, for the validation report.

Each report has a module here with a function ``trials()``.
"""
