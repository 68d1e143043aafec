"""MACT floors: Cole (2002), its attachment by Clayton & Brown, and EPA's prediction limit."""
