"""Outages, the lifetime, the lasting loss and what ended service, worked out by hand."""

import random
from itertools import product

import pytest

import vsnsim
from tests.build import ACTIVE_W, IDLE_W, at, fail, run, scenario, state_at, times, write
from vsnsim.algorithms.feasibility import can_meet
from vsnsim.analysis.solve import static_problem
from vsnsim.coverage.service import ServiceLevel
from vsnsim.report.headlines import headlines, why_service_ended
from vsnsim.scenario.deployment import Deployment

DAY = {"duration": "24 h"}
HOUR_S = 3600
ONE, PAIR, EAST = {"a": (5, 0)}, {"a": (5, 0), "b": (5, 1)}, {"t": (9, 2)}
# A watcher from the first plan is idle only for the second in which that is computed.
EMPTY_S = 1 + (10 * HOUR_S - IDLE_W) / ACTIVE_W


def headline(result, name):
    return next(" ".join(row[1:]) for row in headlines(result.summary) if row[0] == name)


def ending(result):
    end = result.summary["service_end"]
    return end["cause"], end["trigger"] and (end["trigger"]["id"], end["trigger"]["cause"])


def test_an_optimal_plan_is_not_blamed_for_an_empty_battery():
    cameras = {"a": (0, 1, "10 Wh"), "b": (0, -1)}
    result = run(cameras, {"east": (6, 2), "west": (-6, 2)}, sink__algorithm="iqp", **DAY)
    assert ending(result) == ("dead", ("a", "battery"))
    assert result.summary["service_end"]["trigger"]["time_s"] == pytest.approx(EMPTY_S, abs=0.02)
    assert "when the battery of a ran out" in why_service_ended(result.summary)


def test_a_plan_is_blamed_where_a_better_one_exists():
    def lazy(problem):
        return {"a": 0}

    result = vsnsim.simulate(scenario(PAIR, {"t": (9, 2), "u": (1, 2)}, duration=4000), lazy)
    assert (ending(result), result.summary["lifetime_s"]) == (("plan", None), 0)


def test_the_relay_is_named():
    result = run({"relay": (10, 0, "10 Wh"), "eye": (20, 0)}, {"t": (29, 1)}, **DAY)
    assert ending(result) == ("cut_off", ("relay", "battery"))


def test_of_cameras_that_fail_together_the_one_that_carried_most_is_named():
    cameras = {"spare": (0, 5), "far": (20, 1), "relay": (10, 0), "eye": (20, -1)}
    events = [fail(100, "spare", "far", "relay")]
    result = run(cameras, {"t": (29, 0, 2)}, events=events, service__grace=200)
    assert ending(result)[1] == ("relay", "event")


# Only `lone` sees the western target. `first` watches the eastern one, and `spare` can take over.
BACKED_UP = {"first": (5, 0), "lone": (-5, 0), "spare": (5, 1)}
EAST_AND_WEST = {"east": (14, 2), "west": (-14, 2)}


@pytest.mark.parametrize("fidelity", ["frames", "fast"])
def test_of_equal_batteries_the_one_without_a_backup_is_blamed(fidelity):
    cameras = {name: (*place, "10 Wh") for name, place in BACKED_UP.items()}
    result = run(cameras, EAST_AND_WEST, fidelity=fidelity, **DAY)
    assert ending(result) == ("dead", ("lone", "battery"))


@pytest.mark.parametrize(
    ("events", "blamed", "words"),
    [
        ([fail(100, "first", "lone")], "lone", "at 100 s, when"),
        ([fail(100, "first"), fail(110, "lone")], "lone", "at 100 s, and at 110 s"),
        ([fail(100, "lone"), fail(110, "first")], "lone", "at 100 s, when"),
        ([fail(100, "first"), fail(110, "spare")], "first", "at 100 s, when"),
    ],
)
def test_a_death_that_a_backup_makes_up_for_is_not_blamed(events, blamed, words):
    result = run(BACKED_UP, EAST_AND_WEST, events=events, duration=4000)
    assert ending(result) == ("dead", (blamed, "event"))
    assert f"{words} a scripted event took {blamed} down" in why_service_ended(result.summary)


def outage(at_s):
    return {"at": at_s, "sink_outage": {}}


def jam(at_s, camera):
    return {"at": at_s, "jam": {"center": list(BACKED_UP[camera]), "radius": 0.5}}


WALL = {"obstruct": {"points": [[-9, -9], [-9, 9]]}}
BRIEF = {"for": 120}


@pytest.mark.parametrize("fidelity", ["frames", "fast"])
@pytest.mark.parametrize(
    ("events", "expected"),
    [
        # The first fault is over before the grace is.
        ([fail(100, "first", "spare") | BRIEF, fail(160, "lone")], ("dead", ("lone", "event"))),
        ([outage(100) | BRIEF, fail(160, "lone")], ("dead", ("lone", "event"))),
        ([jam(100, "lone") | BRIEF, fail(160, "lone")], ("dead", ("lone", "event"))),
        ([outage(100) | BRIEF, outage(160)], ("sink_down", ("events.1", "sink_outage"))),
        # A backup could have made up for the first fault.
        ([fail(100, "first"), outage(110)], ("sink_down", ("events.1", "sink_outage"))),
        ([fail(100, "first"), jam(110, "lone")], ("cut_off", ("events.1", "jam"))),
        ([jam(100, "first"), fail(110, "lone")], ("dead", ("lone", "event"))),
        ([fail(100, "first"), {"at": 110} | WALL], ("out_of_sight", ("events.1", "obstruct"))),
        # The first fault was enough, or was needed.
        ([fail(100, "lone"), outage(110)], ("sink_down", ("lone", "event"))),
        ([jam(100, "lone"), fail(110, "lone")], ("dead", ("events.0", "jam"))),
        ([jam(100, "first"), fail(110, "spare")], ("cut_off", ("events.0", "jam"))),
    ],
)
def test_blame_passes_over_any_fault_that_service_could_have_survived(events, expected, fidelity):
    result = run(BACKED_UP, EAST_AND_WEST, events=events, duration=4000, fidelity=fidelity)
    assert (ending(result), result.summary["lifetime_s"]) == (expected, 100)


def test_a_camera_that_goes_down_again_does_not_keep_its_place_in_the_order():
    nights = [fail(at_s, "first", "spare") | {"for": 700} for at_s in (100, 1500)]
    result = run(BACKED_UP, EAST_AND_WEST, events=[*nights, fail(200, "lone")], duration=4000)
    assert ending(result) == ("dead", ("lone", "event"))


def test_of_logged_outages_the_one_that_lasted_is_blamed():
    log = [{"id": "first", "down": 100}, {"id": "sink", "down": 110}]
    result = run(BACKED_UP, EAST_AND_WEST, failures__list=log, duration=4000)
    assert ending(result) == ("sink_down", ("sink", "log"))


@pytest.mark.parametrize("fidelity", ["frames", "fast"])
def test_a_battery_that_drains_in_a_failed_camera_is_not_blamed(fidelity):
    events = [fail(10, "failed"), {"at": 2000, "require": {"ids": ["t"], "k": 2}}]
    keys = {"cameras__self_discharge": "1 W", "service__grace": 0, "fidelity": fidelity}
    result = run(PAIR | {"failed": (-5, 0, 1000)}, EAST, events=events, duration=3000, **keys)
    assert 10 < times(result, "depleted", "failed")[0] < 1000
    assert ending(result) == ("plan", ("events.1", "require"))


def test_a_relay_with_a_way_round_is_not_blamed():
    cameras = {"round": (10, 0), "busy": (10, 5), "eye": (20, 0), "eye2": (20, 1), "lone": (-5, 0)}
    targets = {"east": (29, 2, 2), "west": (-14, 2)}
    keys = {"service__measure": "at_k", "duration": 4000}
    result = run(cameras, targets, events=[fail(100, "busy", "lone")], **keys)
    assert state_at(result, "eye", 99).parent == "busy"
    assert ending(result) == ("dead", ("lone", "event"))


@pytest.mark.parametrize(
    ("keys", "trigger"),
    [
        ({"events": [{"at": 100, "jam": {"center": [5, 0], "radius": 1}}]}, ("events.0", "jam")),
        ({"events": [{"at": 100, "sink_outage": {}}]}, ("events.0", "sink_outage")),
        ({"failures__list": [{"id": "a", "down": 100}]}, ("a", "log")),
        ({"failures__list": [{"id": "sink", "down": 100}]}, ("sink", "log")),
        ({"failures__mtbf": 300}, ("a", "random")),
        ({"protocol__rescan": 100}, ("a", "survey")),
    ],
)
def test_each_kind_of_trigger(keys, trigger):
    assert ending(run(ONE, EAST, service__grace=5, duration=5000, **keys))[1] == trigger


def test_the_figures_of_the_end_hold_at_its_time():
    events = [{"at": 100, "for": 90, "sink_outage": {}}, fail(150, "a")]
    result = run(ONE, EAST, events=events, service__grace=200)
    end = result.summary["service_end"]
    assert (end["cause"], end["time_s"], end["dead"], at(result, 190).dead) == ("dead", 190, 1, 1)
    assert "From 190 s, it stayed down" in why_service_ended(result.summary)


def test_a_death_just_before_the_end():
    result = run(ONE, EAST, events=[fail("23.6 h", "a")], **DAY)
    assert (result.summary["lifetime_s"], result.summary["in_service_at_end"]) == (None, False)
    assert headline(result, "Lifetime") == "at least 23.6 h 1 outage; out of service at the end"


def test_outages_shorter_than_the_grace_are_counted():
    alarm = {"require": {"ids": ["t"], "k": 3}, "for": "29 min"}
    events = [alarm | {"at": 60 + 1800 * number} for number in range(8)]
    summary = run(ONE, EAST, events=events, duration="4 h").summary
    assert (summary["outages"], summary["first_outage_s"], summary["lifetime_s"]) == (8, 60, None)


@pytest.mark.parametrize(("reoptimize", "shortfall_s"), [("never", 82_800), ("on_change", 309)])
def test_the_lasting_loss_tells_a_blackout_from_a_dip(reoptimize, shortfall_s):
    # The death is noticed after the roll call of 3,608 s, so the spare is woken at 3,908 s.
    events = [{"at": "1 h", "fail": {"count": 1, "among": "active"}}]
    result = run(PAIR, EAST, events=events, sink__reoptimize=reoptimize, **DAY)
    assert result.summary["shortfall_di_s"] == pytest.approx(shortfall_s, abs=0.1)


@pytest.mark.parametrize("keys", [{}, {"radio__loss": 0.1}, {"protocol__strategy": "distributed"}])
def test_start_up_is_no_loss_and_never_ends_a_lifetime(keys):
    summary = run(ONE, EAST, service__grace=0, events=[fail(300, "a")], **keys).summary
    assert (summary["lifetime_s"], summary["shortfall_di_s"]) == (300, 700)


def test_a_short_grace_lasts_until_the_battery_is_empty():
    result = run({"a": (5, 0, "10 Wh")}, EAST, service__grace=5, **DAY)
    assert result.summary["lifetime_s"] == pytest.approx(EMPTY_S, abs=0.02)


def test_service_that_begins_after_start_up_and_the_grace_has_no_lifetime():
    for events in ([fail(0, "a", lasting=100)], [{"at": 0, "for": 700, "sink_outage": {}}]):
        summary = run(ONE, EAST, events=events, service__grace=50).summary
        assert (summary["lifetime_s"], summary["in_service_at_end"]) == (0, True)
        assert summary["service_end"]["trigger"] is None


def test_two_cameras_of_three_is_a_high_di_with_no_target_at_k():
    targets = {"t": (9, 2, 3), "u": (10, 2, 3)}
    by_di = run(PAIR, targets, **DAY)
    assert (by_di.summary["availability"] > 0.999, by_di.summary["mean_at_k"]) == (True, 0)
    assert headline(by_di, "Targets at k").startswith("0% ")
    summary = run(PAIR, targets, service__measure="at_k", **DAY).summary
    assert (summary["availability"], summary["lifetime_s"], summary["outages"]) == (0, 0, 0)
    assert run(PAIR, targets, service__measure="watched").summary["in_service_at_end"]


def test_availability_can_count_from_the_first_service():
    keys = {"events": [fail(500, "a")], "service__from": "first_service"}
    summary = run(ONE, EAST, **keys).summary
    began_s = summary["service"]["from_s"]
    assert began_s == pytest.approx(9, abs=0.02)
    assert summary["availability"] == pytest.approx((500 - began_s) / (1000 - began_s))


def test_the_layout_seed_fixes_the_site_and_the_seed_the_failures():
    def outcome(**seeds):
        cameras = {"count": 9, "range": 40, "battery": {"min": 1e5, "max": 2e5}, "fov": 90}
        tree = {"duration": 600, "area": [80, 80], "cameras": cameras, "targets": {"count": 3}}
        tree |= {"failures": {"mtbf": 900}, "radio": {"model": "shadowing"}}
        site = vsnsim.load(tree | seeds)
        result = vsnsim.simulate(site)
        layout = result.cameras[["x_m", "battery_j"]].to_dict(), result.targets.x_m.tolist()
        return (*layout, Deployment(site).links), result.cameras.died_s.fillna(0).tolist()

    layout, deaths_s = outcome(seed=2, layout_seed=7)
    assert layout == outcome(seed=7)[0] != outcome(seed=2)[0]
    assert deaths_s == outcome(seed=2)[1] != outcome(seed=7)[1]


# The best DI puts one camera on each target, and so has neither at its k.
SPLIT = {"t": (9, 2, 2), "u": (1, 2, 2)}
HALF_AT_K = {"service__measure": "at_k", "service__level": "50%"}


def test_endure_holds_the_scenarios_measure():
    assert ending(run(PAIR, SPLIT, sink__algorithm="iqp", **HALF_AT_K)) == ("plan", None)
    result = run(PAIR, SPLIT, sink__algorithm="endure", **HALF_AT_K)
    assert (at(result, 999).service, at(result, 999).di_delivered) == (0.5, 0.5)
    watched = run(PAIR, {"t": (9, 2, 2)}, sink__algorithm="endure", service__measure="watched")
    assert (at(watched, 999).service, at(watched, 999).watchers) == (1, 1)


@pytest.mark.parametrize(("measure", "batteries"), [("watched", 2), ("at_k", 1)])
def test_the_bound_follows_the_measure(measure, batteries):
    cameras = {"a": (5, 0, 1000), "b": (5, 1, 1000)}
    site = scenario(cameras, {"t": (9, 2, 2)}, service__measure=measure)
    assert vsnsim.lifetime_bound(site) == pytest.approx(batteries * 1000 / ACTIVE_W)


def test_survive_follows_the_measure():
    found = vsnsim.survive(scenario(PAIR, SPLIT, **HALF_AT_K), 1)
    assert found.service == {
        "measure": "at_k",
        "level": 0.5,
        "intact": 0.5,
        "worst": 0,
        "met": False,
    }
    assert (found.di_intact, found.di_worst, found.proven) == (0.75, 0.375, True)


@pytest.mark.parametrize("measure", ["di", "at_k", "watched"])
def test_whether_a_plan_meets_the_level_agrees_with_brute_force(measure):
    for seed in range(25):
        rng = random.Random(seed)
        cameras = {f"c{i}": (rng.uniform(-4, 4), rng.uniform(-4, 4)) for i in range(4)}
        targets = {f"t{i}": (rng.uniform(-8, 8), rng.uniform(-8, 8), 1 + i % 3) for i in range(5)}
        site = Deployment(scenario(cameras, targets, cameras__pans=4))
        problem = static_problem(site, site.sights, site.first_required)
        plans = (dict(zip(cameras, pans, strict=True)) for pans in product(range(4), repeat=4))
        best = max(ServiceLevel(measure).value(problem.measure(plan)) for plan in plans)
        assert can_meet(problem, ServiceLevel(measure, best))
        assert not can_meet(problem, ServiceLevel(measure, best + 1e-3))


def test_another_measure_is_saved_drawn_and_printed(cli):
    cli("example", "service")
    printed = cli("service.yaml", "--out", "out").out
    assert "at or above 75% of targets at k" in printed
    result = vsnsim.load_results("out")
    assert vsnsim.simulate(vsnsim.load(write("again.yaml", result.scenario_text))).summary == (
        result.summary
    )
    legend = [text.get_text() for text in vsnsim.figures(result)["coverage"].legends[0].get_texts()]
    assert {"share of targets at k", "level: 75% of targets at k"} <= set(legend)
