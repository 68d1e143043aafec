"""Everything that a run of the SRD report computes, and what it concludes."""

from dataclasses import dataclass, replace

from analysis.exhibits.run import Run, Summary
from analysis.exhibits.srd import finding, judged, published, simulated


@dataclass(frozen=True)
class Study:
    """The parts that the parameters ask for. With neither of them, the source is regenerated."""

    data: judged.Judgement | None
    simulation: simulated.Simulation | None
    published: simulated.Simulation | None


def study(run: Run) -> Study:
    plans = run.parameters.simulation
    return Study(
        judged.judge(run) if run.data else None,
        simulated.simulate(run) if plans else None,
        None if run.data or plans else published.regenerate(run),
    )


def summary(study: Study) -> Summary:
    if study.published:
        return published.summary(study.published)
    first, *others = [
        *([finding.summary(study.data)] if study.data else []),
        *([simulated.summary(study.simulation)] if study.simulation else []),
    ]
    for other in others:
        details = [*first.finding.details, other.finding.statement]
        first = replace(
            first,
            finding=replace(first.finding, details=details),
            values={**first.values, **other.values},
            checks=[*first.checks, *other.checks],
        )
    return first
