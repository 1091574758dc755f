"""Designs for a chance of lasting, against what theory says of cameras in parallel."""

import math

import pytest

import vsnsim
from vsnsim.study.reliability.outcomes import simulate_seeds

DAYS = 10


def kit(price, chance):
    """A type that lasts the whole run with this chance, and is never repaired."""
    return {"range": 30, "price": price, "failures": {"mtbf": f"{-DAYS / math.log(chance)} d"}}


def problem(hardware, sites=2, **design):
    """One target, which every site sees and from which each has a link to the sink."""
    return {
        "duration": f"{DAYS} d",
        "hardware": hardware,
        "sink": {"position": [0, 0]},
        "targets": {"list": [{"id": "gate", "x": 0, "y": 10}]},
        "service": {"measure": "watched"},
        "design": {
            "sites": {"list": [[5 + n, 0] for n in range(sites)]},
            "probability": 0.6,
            **design,
        },
    }


@pytest.mark.parametrize(
    ("hardware", "types", "chance"),
    [
        ({"weak": kit(100, 0.55), "strong": kit(250, 0.9)}, ["weak", "weak"], 1 - 0.45**2),
        ({"weak": kit(100, 0.55), "strong": kit(150, 0.9)}, ["strong"], 0.9),
    ],
)
def test_it_buys_a_spare_or_an_upgrade_whichever_is_cheaper(hardware, types, chance):
    found = vsnsim.design(problem(hardware), work=500_000)
    assert [node["type"] for node in found.nodes] == types
    assert 0.6 <= found.survival["low"] <= chance <= found.survival["high"]
    assert (found.bound, found.proven) == (100, False)


def test_the_estimate_can_be_repeated_from_its_seeds():
    found = vsnsim.design(problem({"strong": kit(100, 0.9)}), work=0)
    first, runs = found.survival["first_seed"], found.survival["runs"]
    fast = found.scenario.model_copy(update={"fidelity": "fast"})
    lasted = sum(o.lifetime_s is None for o in simulate_seeds(fast, range(first, first + runs)))
    assert lasted / runs == found.survival["mean"]


def test_it_sizes_the_battery():
    # Watching takes 5.268 W, which is 1,264 Wh in ten days.
    hardware = {
        f"{wh}": {"range": 30, "battery": f"{wh} Wh", "price": wh} for wh in (1000, 1400, 3000)
    }
    found = vsnsim.design(problem(hardware), work=500_000)
    assert (found.cost, found.survival["mean"]) == (1400, 1)
    assert [(row["cost"], row["survival"]) for row in found.frontier] == [(1000, 0), (1400, 1)]


def test_a_budget_buys_the_best_chance():
    hardware = {"weak": kit(100, 0.3), "strong": kit(150, 0.9)}
    found = vsnsim.design(problem(hardware, budget=200), work=500_000)
    assert [node["type"] for node in found.nodes] == ["strong"]
    with pytest.raises(vsnsim.NoDesignError, match="budget of 90 is too small"):
        vsnsim.design(problem(hardware, budget=90))


def test_a_budget_that_misses_the_chance_says_so():
    with pytest.warns(UserWarning, match="within the budget misses the chance of 60"):
        vsnsim.design(problem({"weak": kit(100, 0.3)}, budget=150), work=500_000)


def test_a_chance_that_no_design_has_is_refused_with_its_cause():
    with pytest.raises(vsnsim.NoDesignError, match=r"chance of 60%.*`random`.*in sight of gate"):
        vsnsim.design(problem({"weak": kit(100, 0.1)}))


def test_a_strategy_that_the_fast_fidelity_lacks_is_simulated_with_frames():
    tree = problem({"sure": {"range": 30, "price": 100}})
    found = vsnsim.design(tree | {"duration": 60, "protocol": {"strategy": "distributed"}})
    assert (found.cost, found.proven, found.survival["mean"]) == (100, True, 1)
