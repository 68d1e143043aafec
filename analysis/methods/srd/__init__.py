"""Cumulative shipper-receiver differences, after Rose & Scholz (1983)."""
