"""The Wilks report. Its notebook calls these modules in the order in which it is read."""

from analysis.exhibits.wilks import compared, planned, plots, published, results, trust
from analysis.exhibits.wilks.study import study, summary

__all__ = ["compared", "planned", "plots", "published", "results", "study", "summary", "trust"]
