"""The software validation report: every trial and every printed value, on this installation."""

import importlib
from dataclasses import dataclass

from analysis import __version__, environment, shipped
from analysis.document.blocks import Block, Bullets, Finding, Paragraph, Table
from analysis.document.numbers import significant
from analysis.document.text import bold, counted, ref
from analysis.exhibits import reconciliation
from analysis.exhibits.run import Summary
from analysis.exhibits.tables import Column, dotted_names, table
from analysis.published.comparison import Reconciliation
from analysis.validation.trial import Trial


@dataclass(frozen=True)
class Validated:
    """One report's trials, and its comparison with the source's print."""

    report: str
    trials: list[Trial]
    printed: Reconciliation

    @property
    def failures(self) -> int:
        return sum(not trial.passed for trial in self.trials) + self.printed.count("mismatch")


def study() -> list[Validated]:
    return [
        Validated(
            name,
            importlib.import_module(f"analysis.validation.{name}").trials(),
            importlib.import_module(f"analysis.published.{name}").reconcile(),
        )
        for name in shipped.reports()
    ]


def summary(reports: list[Validated]) -> Summary:
    failures = sum(report.failures for report in reports)
    trials = sum(len(report.trials) for report in reports)
    cells = sum(len(report.printed.comparisons) for report in reports)
    known = sum(r.printed.count("erratum") + r.printed.count("scan") for r in reports)
    scope = f"{counted(trials, 'check')} of equations and {counted(cells, 'printed value')}"
    statement = (
        f"This installation fails validation, in {failures:,} of {scope}. Do not rely on it."
        if failures
        else f"This installation passes validation: {scope} show no unexplained difference."
    )
    detail = (
        f"{known:,} printed values differ for a known cause, and are listed ({ref('overview')})."
    )
    values = {
        report.report: {
            "trials": len(report.trials),
            "trials_passed": sum(trial.passed for trial in report.trials),
            **reconciliation.values(report.printed),
        }
        for report in reports
    }
    finding = Finding(statement, "fail" if failures else "pass", [detail])
    subtitle = f"Limitbook {__version__} on {environment.system()}"
    return Summary("Software validation report", subtitle, finding, values)


def overview(reports: list[Validated]) -> Table:
    rows = [
        (
            *(r.report, r.printed.source, len(r.trials), sum(t.passed for t in r.trials)),
            *reconciliation.values(r.printed).values(),
        )
        for r in reports
    ]
    checks = [Column(name, above=("Checks",)) for name in ("Run", "Passed")]
    names = ("Compared", "Agree", "Errata", "Scan damage", "Unexplained")
    printed = [Column(name, above=("Printed values",)) for name in names]
    return table("overview", "Outcome by report.", ["Report", "Source", *checks, *printed], rows)


def equations(reports: list[Validated]) -> list[Block]:
    numbers = [Column(name, significant(6)) for name in ("Expected", "Computed")]
    columns = ["Equation", "Function", "Checked against", *numbers]
    return [
        table(
            f"checks-{report.report}",
            f"Checks of {report.printed.source}. Functions are in the package analysis.",
            [*columns, Column("Tolerance", significant(2)), "Outcome"],
            [
                (
                    *(t.equation, dotted_names([t.function])[0].removeprefix("analysis."), t.basis),
                    *(float(t.expected), float(t.computed), float(t.tolerance)),
                    "passed" if t.passed else "FAILED",
                )
                for t in report.trials
            ],
        )
        for report in reports
    ]


def printed_values(reports: list[Validated]) -> list[Block]:
    blocks: list[Block] = []
    for report in reports:
        printed = report.printed
        blocks.append(Paragraph(f"{bold(printed.source)}. {printed.tolerance}"))
        blocks += reconciliation.differences(printed, f"differences-{report.report}")
        blocks += [Bullets(printed.errata)] if printed.errata else []
    return blocks


def all_cells(reports: list[Validated]) -> Table:
    rows = [
        (r.report, c.cell.title, c.cell.place, c.cell.printed, c.computed, c.outcome)
        for r in reports
        for c in r.printed.comparisons
    ]
    columns = ["Report", "In the source", "Cell", "Printed", "Computed", "Outcome"]
    return table("all-cells", "Every printed value that was compared.", columns, rows, most_rows=5)
