"""The WAPS report. Its notebook calls these modules in the order in which it is read."""

from analysis.exhibits.waps import plots, published, results, uncertainties
from analysis.exhibits.waps.finding import summary
from analysis.exhibits.waps.study import study

__all__ = ["plots", "published", "results", "study", "summary", "uncertainties"]
