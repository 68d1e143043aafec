"""Parameters of the software validation report. It has no data."""

from analysis.inputs.parameters import ReportParameters
from analysis.inputs.reader import Reader


class Parameters(ReportParameters):
    """Only `document` has any effect."""


def read(parameters: Parameters, reader: Reader) -> None:
    return None
