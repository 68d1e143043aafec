"""Speed, side by side with what a user would otherwise do. Run ``python -m benchmarks``."""
