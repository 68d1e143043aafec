"""Everything that a run of the Wilks report computes, and what it concludes."""

from dataclasses import dataclass, replace

from analysis.exhibits.run import Run, Summary
from analysis.exhibits.wilks import compared, finding, planned, published, trust, weighed
from analysis.exhibits.wilks.judged import Sample


@dataclass(frozen=True)
class Study:
    """The parts that the parameters ask for. With none of them, the source is regenerated."""

    sample: Sample | None
    plans: list[planned.Plan] | None
    weighing: weighed.Weighing | None
    contest: compared.Contest | None

    @property
    def published(self) -> bool:
        return self.weighing is None


def study(run: Run) -> Study:
    parameters = run.parameters
    if parameters.published:
        return Study(None, None, None, compared.compare(run))
    sample = Sample(parameters, run.data) if run.data else None
    return Study(
        sample,
        planned.plan(parameters) if parameters.planning or not sample else None,
        weighed.weigh(parameters, sample),
        compared.compare(run) if parameters.comparison else None,
    )


def summary(study: Study) -> Summary:
    if study.weighing is None:
        lead = published.summary()
    else:
        given = study.weighing.parameters
        lead = finding.summary(study.sample) if study.sample else planned.summary(given)
        details = [*lead.finding.details, *trust.details(study.weighing)]
        lead = replace(
            lead,
            finding=replace(lead.finding, details=details),
            values={**lead.values, **trust.values(study.weighing)},
        )
    values = dict(lead.values)
    if study.plans:
        values["planning"] = study.plans
    if study.contest:
        values["comparison"] = compared.values(study.contest)
    return replace(lead, values=values)
