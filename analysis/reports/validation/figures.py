"""The figure of the software validation report."""

from analysis.document.blocks import Figure
from analysis.reports.shared import printed_figures
from analysis.reports.validation.study import Validated


def agreement(reports: list[Validated]) -> Figure:
    return printed_figures.agreement({r.report: r.printed.comparisons for r in reports})
