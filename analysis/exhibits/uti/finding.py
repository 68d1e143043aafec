"""The UTI report on the user's data: page one, and the values in results.json."""

from dataclasses import replace
from typing import Any

from analysis.core.choices import METHODS, Method
from analysis.core.layout import Layout
from analysis.document.blocks import Finding, Verdict
from analysis.document.numbers import level
from analysis.document.text import listed
from analysis.exhibits import achieved, models, nesting
from analysis.exhibits.run import Summary
from analysis.exhibits.scales import verdict_of
from analysis.exhibits.uti.judged import SUBTITLE, G, Judged, Judgement
from analysis.methods.uti import limits


def summary(judgement: Judgement) -> Summary:
    several = len(judgement.responses) > 1
    checks = [
        replace(check, name=f"{check.name} ({r.name})") if several else check
        for r in judgement.responses
        for check in limits.checks(r.result)
    ]
    checks += models.checks(judgement.models)
    values = {r.name: _values(judgement, r) for r in judgement.responses}
    return Summary("Upper tolerance limits", SUBTITLE, _finding(judgement), values, checks)


def _finding(judgement: Judgement) -> Finding:
    parameters, responses = judgement.parameters, judgement.responses
    method = parameters.method
    clauses: dict[Verdict, list[str]] = {"fail": [], "pass": [], None: []}
    for r in responses:
        found = r.result.limits[method]
        clause = f"{r.scale.in_words(found.upper_limit)} for {r.name}"
        if found.meets_limit is not None:
            side = "within" if found.meets_limit else "above"
            clause += f" ({side} the limit of {r.scale.limit_in_words})"
        clauses[verdict_of(found.meets_limit)].append(clause)
    verdict = next(verdict for verdict, found in clauses.items() if found)
    lead = {
        "pass": "Compliance is demonstrated: the",
        "fail": "Compliance is not demonstrated: the",
    }
    statement = (
        f"{lead.get(verdict or '', 'The')} {method} {judgement.levels} upper tolerance limit is "
        f"{listed([clause for found in clauses.values() for clause in found], most=6)}."
    )
    details = [
        f"The limit is meant to lie above at least {level(parameters.content)} of the true values, "
        f"with {level(parameters.confidence)} confidence. It rests on "
        f"{judgement.design}."
    ]
    if unjudged := [r.name for r in responses if r.result.limit is None]:
        details.append(f"No specification limit is given for {listed(unjudged)}, so no verdict.")
    cautions = [
        *achieved.shortfall({r.name: r.achieved for r in responses}, method, parameters.confidence),
        *achieved.disagreement(
            {r.name: {m: r.result.limits[m].meets_limit for m in METHODS} for r in responses}
        ),
        *models.cautions(judgement.models),
    ]
    return Finding(statement, verdict, [*details, *_confounding(judgement.layout)], cautions)


def _confounding(layout: Layout) -> list[str]:
    if layout.samples_per_group.max() > 1:
        return []
    hidden = "sampling" if layout.analyses_per_sample.max() > 1 else "sampling and analytical"
    return [
        f"With one sample at each time, the variation over time ({G}) is confounded with {hidden} "
        "error. The limits therefore bound the true values plus that error, and are on the high "
        "side (Appendix H.1)."
    ]


def _values(judgement: Judgement, r: Judged) -> dict[str, Any]:
    result, anova = r.result, r.result.anova
    method, names = judgement.parameters.method, nesting.roles("time")

    def each(field: str) -> dict[Method, Any]:
        return {name: getattr(found, field) for name, found in result.limits.items()}

    return {
        "verdict": verdict_of(result.limits[method].meets_limit),
        "method": method,
        "n": result.budget.n,
        "mean": result.mean,
        "sd": result.budget.total.sd,
        "df": result.budget.total.df,
        "model_sd": result.budget.model.sd,
        "ratio": result.ratio,
        "limit": result.limit,
        "components": {name: anova.component(key) for key, name in names.items()},
        "anova": {
            names[s.level]: {
                "df": s.df,
                "mean_square": s.mean_square,
                "estimate": s.component,
            }
            for s in anova.sources
        },
        **{field: each(field) for field in ("upper_limit", "k", "k_star", "meets_limit")},
        "upper_limit_original": {
            m: r.scale.original(u).value for m, u in each("upper_limit").items()
        },
        "best": {
            name: {"confidence": found.best_confidence, "content": found.best_content}
            for name, found in result.limits.items()
        },
        "achieved_confidence": {name: share.value for name, share in r.achieved.items()},
        "achieved_confidence_se": {name: s.standard_error for name, s in r.achieved.items()},
        "other_limits": {name: other.upper_limit for name, other in r.others.items()},
        "model": models.values(judgement.models, r.name),
    }
