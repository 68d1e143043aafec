"""Where the notebooks and example parameter files are, in a wheel or in a checkout."""

from pathlib import Path

PACKAGE = Path(__file__).parent
_ROOT = PACKAGE / "_shipped" if (PACKAGE / "_shipped").is_dir() else PACKAGE.parent
NOTEBOOKS = _ROOT / "notebooks"
PARAMS = _ROOT / "params"

VALIDATION = "validation"
"""The report on the software itself. It has a notebook, but no data and no example."""


def notebook(report: str) -> Path:
    return NOTEBOOKS / f"{report}.ipynb"


def reports() -> list[str]:
    """The statistical reports: each notebook that has a parameter model of the same name."""
    names = (path.stem for path in NOTEBOOKS.glob("*.ipynb"))
    return sorted(n for n in names if n != VALIDATION and (PACKAGE / "inputs" / f"{n}.py").exists())
