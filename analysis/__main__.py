"""``python -m analysis``, for when the ``limitbook`` command is not on the path."""

from analysis.cli import main

main()
