"""The SRD report. Its notebook calls these modules in the order in which it is read."""

from analysis.exhibits.srd import plots, published, results, simulated
from analysis.exhibits.srd.study import study, summary

__all__ = ["plots", "published", "results", "simulated", "study", "summary"]
