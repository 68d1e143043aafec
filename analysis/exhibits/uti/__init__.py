"""The UTI report. Its notebook calls these modules in the order in which it is read."""

from analysis.exhibits.uti import planned, plots, published, results, simulated
from analysis.exhibits.uti.study import study, summary

__all__ = ["planned", "plots", "published", "results", "simulated", "study", "summary"]
