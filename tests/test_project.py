"""The files that must stay in step with each other."""

import re
import tomllib
from importlib import metadata

import nbformat
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from ruamel.yaml import YAML
from support import ROOT

from analysis import __version__, shipped

LINES = (ROOT / "requirements.lock").read_text().splitlines()
LOCK = {canonicalize_name(line.partition("==")[0]): line.partition("==")[2] for line in LINES}


def test_the_lock_holds_only_names_and_versions_and_meets_the_requirements():
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in LINES)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    for requirement in map(Requirement, project["dependencies"] + extras):
        assert LOCK[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_conda_environment_is_in_step_with_the_lock():
    listed = YAML(typ="safe").load(ROOT / "environment.yml")["dependencies"]
    pins = dict(entry.split("=") for entry in listed if isinstance(entry, str) and "=" in entry)
    names = ("jupyterlab", "papermill", "nbconvert", "numpy", "scipy", "pandas", "matplotlib")
    assert pins == {"python": "3.11"} | {name: LOCK[name] for name in names}


def test_the_citation_has_the_current_version():
    assert YAML(typ="safe").load(ROOT / "CITATION.cff")["version"] == __version__


def test_the_exporters_are_registered_for_jupyterlab():
    points = metadata.entry_points(group="nbconvert.exporters")
    for name in ("html", "pdf", "docx"):
        assert points[f"limitbook_{name}"].load().export_from_notebook.startswith("Limitbook")


@pytest.mark.parametrize("path", sorted(shipped.NOTEBOOKS.glob("*.ipynb")), ids=lambda p: p.stem)
def test_notebooks_are_stripped_parameterized_and_short(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.metadata.get("tags") for cell in code].count(["parameters"]) == 1
    for cell in code:
        assert (cell.outputs, cell.execution_count) == ([], None)
        assert len(cell.source.splitlines()) <= 10
        assert not re.search(r"\b(def|class|lambda)\b", cell.source)
