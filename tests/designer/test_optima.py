"""The search against brute force and known optima, with each design also checked from outside."""

import pytest

import vsnsim
from tests.build import ROOT
from tests.designer.problems import all_designs, random_problem
from vsnsim.designer.work import WORK

OPTIMA = ROOT / "tests" / "designer" / "optima"


def check_from_outside(found):
    """The search for the worst failures confirms the design, and a run of frames reaches it."""
    scenario, level = found.scenario, found.service["level"]
    worst = vsnsim.survive(scenario, found.survive)
    assert worst.proven
    assert worst.service["worst"] == pytest.approx(found.service["value"])
    if found.service["value"] >= level:
        short = scenario.model_copy(update={"duration_s": 60.0})
        assert vsnsim.simulate(short, every_frame=True).summary["in_service_at_end"]


@pytest.mark.parametrize(("name", "optimum"), [("small", 900), ("sparse", 1240)])
def test_known_optima_are_found_and_proven(name, optimum):
    found = vsnsim.design(OPTIMA / f"{name}.yaml")
    assert (found.cost, found.bound, found.proven) == (optimum, optimum, True)
    assert sum(node["price"] for node in found.nodes) == optimum
    check_from_outside(found)


@pytest.mark.filterwarnings("ignore:.*can see")
@pytest.mark.parametrize(
    ("seed", "faults"), [*((seed, 0) for seed in range(9)), (1, 1), (26, 1), (23, 2)]
)
def test_the_price_and_the_frontier_agree_with_brute_force(seed, faults):
    tree = random_problem(seed, survive=faults)
    designs = list(all_designs(tree))

    def least_price(level):
        return min((price for price, value in designs if value >= level - 1e-9), default=None)

    if (optimum := least_price(tree["service"]["level"])) is None:
        with pytest.raises(vsnsim.NoDesignError, match="no design gives"):
            vsnsim.design(tree)
        return
    found = vsnsim.design(tree, work=WORK // 4)
    assert (found.cost, found.proven) == (optimum, True)
    for row in found.frontier:
        assert row["bound"] <= least_price(row["service"]) <= row["cost"]
    assert [row["cost"] for row in found.frontier if row["chosen"]] == [optimum]
    check_from_outside(found)


@pytest.mark.filterwarnings("ignore:.*can see", "ignore:.*misses the level")
@pytest.mark.parametrize(("seed", "faults"), [(0, 0), (4, 0), (8, 0), (21, 1)])
def test_a_budget_buys_the_best_service_at_the_least_price(seed, faults):
    tree = random_problem(seed, survive=faults, budget=200)
    value, saving = max((value, -price) for price, value in all_designs(tree) if price <= 200)
    found = vsnsim.design(tree, work=WORK // 4)
    assert (found.service["value"], found.cost, found.proven) == (value, -saving, True)
    check_from_outside(found)


def test_little_work_gives_a_valid_design_and_bound_and_the_same_again():
    path = OPTIMA / "medium.yaml"
    found = vsnsim.design(path, work=200_000)
    assert 0 < found.bound <= 2800 <= found.cost
    assert not found.proven
    assert vsnsim.design(path, work=200_000).to_dict() == found.to_dict()
    check_from_outside(found)


def test_ctrl_c_keeps_the_best_design_so_far():
    def interrupt(progress):
        if progress.cost and progress.bound:
            raise KeyboardInterrupt

    found = vsnsim.design(OPTIMA / "medium.yaml", progress=interrupt)
    assert found.interrupted
    assert 0 < found.bound <= 2800 <= found.cost
    assert vsnsim.survive(found.scenario, 0).service["met"]
