"""The UTI report on the user's data: all that is computed for each response."""

from dataclasses import dataclass
from typing import Any

from analysis.core.choices import Method
from analysis.core.layout import Layout
from analysis.core.nested import LEVELS
from analysis.core.sampling import Simulated
from analysis.core.satterthwaite import Estimate
from analysis.document.numbers import level
from analysis.document.text import counted, sub
from analysis.exhibits.run import Run
from analysis.exhibits.scales import Scale
from analysis.inputs.uti import Parameters, UtiResponse
from analysis.methods.uti import limits, subtraction
from analysis.methods.uti.limits import Assessment, OtherLimit
from analysis.methods.uti.subtraction import Subtracted

SUBTITLE = "Upper tolerance intervals by the method of Piepel & Cooley (2002)"
LEVEL_NAMES = dict(zip(LEVELS, ("time", "sample", "analysis"), strict=True))
G, S, A, M = (f"σ{sub(letter)}" for letter in "gsam")


@dataclass(frozen=True)
class Judged:
    """All results for one response."""

    name: str
    scale: Scale
    result: Assessment
    achieved: dict[Method, Simulated]
    others: dict[str, OtherLimit]
    subtracted: dict[str, Subtracted]


@dataclass(frozen=True)
class Judgement:
    parameters: Parameters
    layout: Layout
    responses: list[Judged]

    @property
    def levels(self) -> str:
        return f"{level(self.parameters.confidence)}/{level(self.parameters.content)}"


def judge(run: Run) -> Judgement:
    responses = [_judge(run, name, r) for name, r in run.parameters.responses.items()]
    return Judgement(run.parameters, run.data.layout, responses)


def _judge(run: Run, name: str, response: UtiResponse) -> Judged:
    parameters, layout = run.parameters, run.data.layout
    settings = {
        "confidence": parameters.confidence,
        "content": parameters.content,
        "known_ratio": response.known_ratio,
    }
    result = limits.assess(
        run.data.values[name],
        layout,
        limit=response.analysis_limit,
        model=Estimate(response.model_sd**2, response.model_df or float("inf")),
        model_error=parameters.model_error,
        **settings,
    )
    others = {"uci": limits.confidence_limit(result), "two_sd": limits.two_sd_limit(result)}
    if response.model_terms and result.budget.model.variance:
        others["suci"] = limits.simultaneous_limit(result, response.model_terms)
    removed = {"anova": [result.budget.nuisance]} if len(result.anova.sources) > 1 else {}
    if prior := response.prior:
        removed["independent"] = subtraction.independent_nuisance(
            layout,
            Estimate(prior.sample_sd**2, prior.sample_df),
            Estimate(prior.analysis_sd**2, prior.analysis_df),
        )
    return Judged(
        name,
        Scale(name, response, result.budget.total.sd),
        result,
        limits.achieved_confidence(result, rng=run.rng("achieved")),
        others,
        {how: subtraction.subtract(result.budget, v, **settings) for how, v in removed.items()},
    )


def design_in_words(layout: Layout) -> str:
    def span(counts: Any, noun: str, plural: str) -> str:
        low, high = int(counts.min()), int(counts.max())
        return counted(low, noun, plural) if low == high else f"{low:,} to {high:,} {plural}"

    return (
        f"{counted(len(layout.groups), 'sampling time')}, with "
        f"{span(layout.samples_per_group, 'sample', 'samples')} at each and "
        f"{span(layout.analyses_per_sample, 'analysis', 'analyses')} of each sample"
    )


def level_names(result: Assessment) -> dict[str, str]:
    """Each estimable level's name, joined to those of the levels confounded with it."""
    names: dict[str, str] = {}
    for key, name in LEVEL_NAMES.items():
        if result.anova.component(key) is None:
            names[next(reversed(names))] += f" + {name}"
        else:
            names[key] = name
    return names
