"""Everything that a run of the UTI report computes, and what it concludes."""

from dataclasses import dataclass, replace

from analysis.exhibits.run import Run, Summary
from analysis.exhibits.uti import finding, judged, planned, published, simulated


@dataclass(frozen=True)
class Study:
    """The parts that the parameters ask for. With none of them, the source is regenerated."""

    data: judged.Judgement | None
    plans: planned.Plans | None
    simulation: simulated.Simulation | None

    @property
    def published(self) -> bool:
        return not (self.data or self.plans or self.simulation)


def study(run: Run) -> Study:
    parameters = run.parameters
    return Study(
        judged.judge(run) if run.data else None,
        planned.plan(parameters) if parameters.planning else None,
        simulated.simulate(run) if parameters.confidence_study else None,
    )


def summary(study: Study) -> Summary:
    """The first part leads. ``values`` holds the others only where it is not keyed by response."""
    parts = [
        *([finding.summary(study.data)] if study.data else []),
        *([planned.summary(study.plans)] if study.plans else []),
        *([simulated.summary(study.simulation)] if study.simulation else []),
    ]
    first, *others = parts or [published.summary()]
    for other in others:
        details = [*first.finding.details, other.finding.statement]
        values = first.values if study.data else {**first.values, **other.values}
        first = replace(first, finding=replace(first.finding, details=details), values=values)
    return first
