"""The double integral of :mod:`analysis.core.pivot` in a spreadsheet."""

from collections.abc import Callable

import numpy as np

from analysis.reports.shared.check import formulas as xl
from analysis.reports.shared.check.formulas import Formula, Term
from analysis.reports.shared.check.noncentral_t import nodes_of_s
from analysis.reports.shared.check.variances import Variance
from analysis.reports.shared.check.worksheet import Worksheet

_NODES = 100
_STEPS = 5


def half_width(
    sheet: Worksheet, confidence: Formula, z: Term, n: Formula, between: Variance, model: Variance
) -> Formula:
    """The quantile of Z·√(G*/n + M*) + z·√G*, where M is the model's error in the mean."""
    sheet.note(
        "The half-width is a quantile of Z·√(G*/n + M*) + z·√G*, where a star marks a variance "
        "over its own s² = χ²/df. Each row to the right takes one M* and averages over every G*. "
        "Newton's method finds the half-width at which the mean of the rows is the confidence."
    )
    s, of_g = nodes_of_s(sheet, between.df, _NODES)
    g = sheet.column("G*", between.value / s**2)
    s, of_m = nodes_of_s(sheet, model.df, _NODES)
    m = sheet.column("M*", model.value / s**2)
    total = sheet.step("Sum of the weights", xl.SUM(of_g) * xl.SUM(of_m))
    goal = sheet.step("Normal quantile of the confidence", xl.NORM_S_INV(confidence))
    high_g, high_m = (
        part.value * part.df / xl.GAMMA_INV(1 - confidence, part.df / 2, 2)
        for part in (between, model)
    )
    guess = z * xl.SQRT(high_g) + xl.GREATER(goal, 1e-9) * xl.SQRT(high_g / n + high_m)
    width = sheet.step("Half-width, first guess", guess)

    def mean(heading: str, term: Callable[[Formula, Formula], Formula]) -> Formula:
        def row(own: Formula) -> Formula:
            sd = xl.SQRT(g / n + own)
            return xl.SUMPRODUCT(of_g * term((width - z * xl.SQRT(g)) / sd, sd))

        return xl.SUMPRODUCT(of_m * sheet.column(heading, _by_row(m, row))) / total

    for number in range(1, _STEPS + 1):
        p = sheet.step("Its confidence", mean("Chance", lambda score, _: xl.NORM_S_DIST(score)))
        slope = width * mean("Density", lambda score, sd: xl.NORM_S_DENSITY(score) / sd)
        reached = xl.NORM_S_INV(p)
        step = (goal - reached) * xl.NORM_S_DENSITY(reached) / slope
        width = sheet.step(f"Half-width, after step {number}", width * xl.EXP(step))
    return width


def _by_row(column: Formula, term: Callable[[Formula], Formula]) -> Formula:
    """A column of ``term``, in which ``column`` stays one cell even inside a sum over ranges."""
    cells = [
        term(Formula(value, lambda _, row=row: column.text(row)))  # type: ignore[misc]
        for row, value in enumerate(column.value)
    ]
    return Formula(np.array([cell.value for cell in cells]), lambda row: cells[row or 0].text(None))
