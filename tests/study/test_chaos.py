"""On random scenarios, a study's named variant gives the run that its settings give alone."""

import os

import pytest

import vsnsim
from tests.chaos.scenarios import draw

FIGURES = ["availability", "mean_di", "energy_j"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", range(int(os.environ.get("CHAOS_CASES", 100)) // 50))
def test_a_variant_changes_its_own_keys_and_no_others(case):
    scenario = draw(case)
    protocol = scenario.protocol.model_copy(update={"missed": 4})
    variants = {"patient": {"protocol.missed": 4}, "as drawn": None}
    study = vsnsim.sweep(scenario, variants=variants, seeds=1, jobs=1)
    alone = [scenario.model_copy(update={"protocol": protocol}), scenario]
    for row, each in zip(study.runs[FIGURES].to_numpy(), alone, strict=True):
        summary = vsnsim.simulate(each).summary
        assert row.tolist() == [summary[name] for name in FIGURES]
