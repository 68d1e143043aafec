"""Compliance with WAPS 1.3: Bryan, Piepel & Simpson (1996)."""
