"""Statistics that several methods share. Numbers in, numbers out."""
