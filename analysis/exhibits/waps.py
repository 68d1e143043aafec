"""The names that WAPS notebooks of release 1.0.0 use."""

from types import SimpleNamespace
from typing import Any

from analysis.document.blocks import Blocks
from analysis.notebook import Run
from analysis.reports.waps import figures as plots
from analysis.reports.waps import tables as uncertainties
from analysis.reports.waps.finding import summary
from analysis.reports.waps.published import figures as source_figures
from analysis.reports.waps.published import tables as source
from analysis.reports.waps.study import study as _study

__all__ = ["plots", "published", "results", "study", "summary", "uncertainties"]


def _batches(study: Any) -> Blocks:
    return ["Each batch's limits are in the tables folder.", uncertainties.each_batch(study)]


published = SimpleNamespace(**vars(source_figures) | vars(source))
results = SimpleNamespace(**vars(uncertainties) | {"batches": _batches})


def study(run: Run) -> Any:
    return _study(run.parameters, run.data, run.parameters.seed)
