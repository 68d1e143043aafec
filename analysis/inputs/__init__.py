"""Parameter files and data tables, checked before any notebook runs."""
