"""The confidence that a limit really achieves, for the UTI and WAPS reports."""

from collections.abc import Mapping
from typing import Any

from analysis.core import coverage
from analysis.core.choices import ModelError
from analysis.core.sampling import Simulated
from analysis.document.blocks import Table
from analysis.document.numbers import level, significant
from analysis.document.text import listed, ref
from analysis.exhibits.tables import Column, table

Achieved = Mapping[str, Mapping[Any, Simulated]]
"""By response, then by method."""

ASSUMPTIONS = {
    "shared": "One model error is shared by all predictions, so averaging does not reduce it.",
    "independent": "The model error is taken as independent, so that it averages out.",
}
_ENDS = ("< 0.1%", "> 99.9%")


def percent(share: float) -> str:
    """One decimal, which is what the simulation's interpolation is good to."""
    return f"{100 * share:.1f}%" if 0.001 <= share <= 0.999 else _ENDS[bool(share > 0.5)]


def falls_short(share: Simulated, confidence: float) -> bool:
    """By more than simulation and interpolation can explain."""
    return share.value + 3 * share.standard_error < confidence - 0.02 * (1 - confidence)


def shortfall(
    achieved: Achieved,
    method: str,
    confidence: float,
    *,
    key: str = "achieved",
    what: str = "limit",
) -> list[str]:
    """A caution for page one if the verdict's method achieves less than it claims."""
    short = {
        name: by[method] for name, by in achieved.items() if falls_short(by[method], confidence)
    }
    if not short:
        return []

    def shares(of: str) -> str:
        values = sorted(achieved[name][of].value for name in short)
        return " to ".join(dict.fromkeys([percent(values[0]), percent(values[-1])]))

    which = "" if len(short) == len(achieved) else f" for {listed(list(short))}"
    better = method != "generalized" and all(
        achieved[name]["generalized"].value > share.value for name, share in short.items()
    )
    other = f" The generalized {what} achieves {shares('generalized')}." if better else ""
    return [
        f"The {method} {what} falls short of its stated {level(confidence)} confidence{which}: at "
        f"this design it achieves about {shares(method)} ({ref(key)}).{other}"
    ]


def disagreement(meets: Mapping[str, Mapping[Any, bool | None]]) -> list[str]:
    """A caution for page one if the choice of method decides a verdict."""
    sentences = []
    for name, by_method in meets.items():
        passing = [method for method, met in by_method.items() if met]
        failing = [method for method, met in by_method.items() if met is False]
        if passing and failing:
            sentences.append(
                f"{name} passes by the {listed(passing)} limit and fails by the {listed(failing)}"
            )
    return (
        [f"The methods disagree on the verdict: {listed(sentences, most=4)}."] if sentences else []
    )


def achieved_table(
    achieved: Achieved,
    confidence: float,
    model_error: ModelError,
    *,
    key: str = "achieved",
    caption: str = "Confidence that each method achieves at this design.",
) -> Table:
    rows = [
        (name, method, confidence, s.value, s.standard_error, falls_short(s, confidence))
        for name, by_method in achieved.items()
        for method, s in by_method.items()
    ]
    columns = [
        "Response",
        "Method",
        Column("Stated", level),
        Column("Achieved", percent),
        Column("Standard error", lambda error: f"{significant(1)(max(100 * error, 1e-4))}%"),
        "Falls short",
    ]
    notes = [
        ASSUMPTIONS[model_error],
        "The estimated variances are taken as the true ones. The standard error is that of the "
        f"simulation ({coverage.POINTS:,} points) and leaves out their uncertainty.",
    ]
    return table(
        key, caption, columns, rows, notes=notes, stub=2, computed_by=[coverage.achieved_confidence]
    )
