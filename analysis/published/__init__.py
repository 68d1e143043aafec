"""The values that the sources print. They are compared with, and never shown as results."""
