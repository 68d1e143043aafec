"""Upper tolerance intervals on nested samples: Piepel & Cooley (2002)."""
