import importlib

import pytest

from analysis import shipped


@pytest.mark.parametrize("name", shipped.reports())
def test_every_trial_passes(name):
    trials = importlib.import_module(f"analysis.validation.{name}").trials()
    assert len(trials) >= 5
    assert [trial for trial in trials if not trial.passed] == []
