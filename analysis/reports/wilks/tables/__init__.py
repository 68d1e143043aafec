"""The tables of the Wilks report."""

from analysis.document.blocks import Blocks
from analysis.reports.wilks.study import Study
from analysis.reports.wilks.tables.comparison import performance
from analysis.reports.wilks.tables.outside_code import input_points
from analysis.reports.wilks.tables.planning import sample_sizes
from analysis.reports.wilks.tables.sample import ordered_runs, ranks, tolerance_limit
from analysis.reports.wilks.tables.variability import accepted, margins, splits, spread, worked

__all__ = [
    "accepted",
    "every",
    "input_points",
    "margins",
    "ordered_runs",
    "performance",
    "ranks",
    "sample_sizes",
    "splits",
    "spread",
    "tolerance_limit",
    "worked",
]


def every(study: Study, record: Blocks = None, checks: Blocks = None) -> Blocks:
    """In the notebook's order, with the run's data record and checks in their places."""
    sample, varied = study.sample, study.variability
    return [
        [tolerance_limit(sample), ranks(sample)] if sample else None,
        checks,
        record,
        sample_sizes(study.plans) if study.plans else None,
        [spread(varied), margins(varied), splits(varied)] if varied else None,
        input_points(study.outside_code) if study.outside_code else None,
        performance(study.benchmark) if study.benchmark else None,
        ordered_runs(sample) if sample else None,
        _regenerated() if study.published else None,
    ]


def _regenerated() -> Blocks:
    from analysis.reports.wilks.published import tables  # here, since it imports this package

    return tables.every()
