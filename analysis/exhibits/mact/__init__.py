"""The MACT floor report. Its notebook calls these modules in the order in which it is read."""

from analysis.exhibits.mact import models, plots, published, results
from analysis.exhibits.mact.finding import summary
from analysis.exhibits.mact.floors import study

__all__ = ["models", "plots", "published", "results", "study", "summary"]
