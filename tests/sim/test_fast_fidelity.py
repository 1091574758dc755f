"""`fidelity: fast`, against hand calculation and against runs with frames."""

import pytest

import vsnsim
from tests.build import ACTIVE_W, IDLE_W, SLEEP_W, at, camera_row, fail, run, scenario, times
from tests.sim.fidelity_pairs import FEATURES, TOLERANCES, differences, draw_site, means

PAIR, EAST = {"a": (5, 0), "b": (5, 1)}, {"t": (9, 2)}
FAST = {"fidelity": "fast"}


@pytest.mark.parametrize("feature", FEATURES)
def test_the_fidelities_agree_on_a_random_site(feature):
    found = differences(draw_site(7, feature, duration_h=3), seeds=[1, 2])
    # So short a run has too few outages to count them within 20%. The benchmark does that.
    assert all(abs(found[name]) <= TOLERANCES[name] for name in list(TOLERANCES)[:4]), found


def test_one_seed_gives_the_same_failures():
    site = draw_site(0, "plain", duration_h=2)
    assert means(site, "fast", [3])[1] == means(site, "frames", [3])[1] != []


def test_a_death_is_noticed_by_heartbeats_and_mended_at_the_next_roll_call():
    # Heartbeats count from the order at 9 s, so the last is at 999 s. Calls are at 8 + 300 n s.
    result = run(PAIR, EAST, duration=2000, events=[fail(1000, "a")], **FAST)
    assert times(result, "suspect") == pytest.approx([999 + 90.1], abs=0.03)
    assert result.summary["shortfall_di_s"] == pytest.approx(1209 - 1000, abs=0.03)
    assert (result.summary["fidelity"], result.summary["frames"]) == ("fast", None)


def test_a_camera_that_returns_between_two_calls_is_planned_for_again():
    events = [fail(310, "a", lasting=20), fail(350, "b", lasting=20)]
    summary = run(PAIR, EAST, duration=2000, events=events, **FAST).summary
    assert (summary["outages"], summary["in_service_at_end"]) == (1, True)
    assert summary["shortfall_di_s"] == pytest.approx(609 - 310, abs=0.03)


def test_a_sleeper_draws_its_mean_power_and_a_quiet_year_has_no_rows():
    keys = {"power": {"per_wake": 2, "tx_per_byte": 1e-3}, "record__power": "all", **FAST}
    one, two = (run(PAIR, EAST, duration=f"{days} d", **keys) for days in (365, 366))
    assert len(one.trace) == len(two.trace) < 10
    # In each of 288 periods: a call of 36 B and a reply of 54 B, and ten heartbeats of 38 B.
    sleeper_j = 288 * (3 * IDLE_W + 297 * SLEEP_W + 2 + 0.090)
    watcher_j = 86400 * ACTIVE_W + 288 * (0.090 + 0.380)
    assert (two.cameras.energy_j - one.cameras.energy_j).tolist() == pytest.approx(
        [watcher_j, sleeper_j]
    )
    assert camera_row(two, "b").idle_s - camera_row(one, "b").idle_s == pytest.approx(288 * 3)
    assert two.camera_power.groupby("id").energy_j.last().tolist() == pytest.approx(
        two.cameras.energy_j.tolist()
    )


def test_pictures_have_their_expected_losses_and_stay_fresh_until_the_deadline():
    keys = {"pictures": {"size": 2000, "every": 10, "deadline": 60}, "duration": 10_009}
    keys |= {"radio__loss": 0.2, "radio__retries": 3, "protocol__missed": 4}
    chain = {"relay": (10, 0), "eye": (20, 0)}
    result = run(chain, {"t": (29, 1)}, events=[fail(9009, "relay")], **keys, **FAST)
    pictures = result.summary["pictures"]
    assert (pictures["taken"], pictures["lost_by"]["dead"]) == (1000, 100)
    assert pictures["delivered"] == round(900 * (1 - 0.2**4) ** 4)  # two frames, two hops
    assert [at(result, time_s).di_fresh for time_s in (10, 20, 9063, 9065)] == [0, 1, 1, 0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"radio__access": "csma"}, "csma"),
        ({"protocol__strategy": "distributed"}, "strategy distributed"),
        ({"targets__list": [{"id": "w", "path": [[0, 0], [9, 9]], "speed": 1}]}, "moving targets"),
        ({"pictures": {"size": "90 kB", "every": 0.5}}, "overload"),
        ({"radio__loss": 0.6}, "false suspicions"),
        ({"radio__bitrate": 50}, "timing"),
    ],
)
def test_what_it_cannot_do_is_refused_by_name(keys, words):
    for command in (vsnsim.check, vsnsim.simulate):
        with pytest.raises(vsnsim.InputError, match=f"{words}.*use fidelity: frames"):
            command(scenario(PAIR, EAST, **keys, **FAST))


def test_overload_that_only_comes_later_stops_the_run():
    cameras = {"relay": (10, 0), "a": (20, 0), "b": (20, 1), "c": (20, -1)}
    keys = {"pictures": {"size": "50 kB", "every": 1}}
    keys["events"] = [{"at": 100, "require": {"ids": ["t"], "k": 3}}]
    with pytest.raises(vsnsim.InputError, match=r"overload: at 3\d\d.* radio of relay"):
        run(cameras, {"t": (29, 0)}, **keys, **FAST)


def test_it_is_named_saved_swept_and_stepped(cli):
    cli("example", "fast")
    assert "(fast fidelity)" in cli("fast.yaml", "--set", "duration=9 d", "--out", "out").out
    with open("out/report.html", encoding="utf-8") as page:
        assert "(fast fidelity)" in page.read()
    saved = vsnsim.load_results("out")
    stepped = vsnsim.Run(saved.scenario)
    stepped.advance("1 d")
    assert stepped.finish().summary == saved.summary
    study = vsnsim.sweep(scenario(PAIR, EAST), {"fidelity": ["frames", "fast"]}, seeds=1, jobs=1)
    study.save("study")
    assert vsnsim.load_results("study").runs.frames_sent.isna().tolist() == [False, True]


def test_a_relay_whose_load_empties_it_at_once_never_connects_anyone():
    # Its panel would carry it but for the radio, and it tries to start once a minute.
    relay = {"id": "relay", "x": 50, "y": 0, "battery": 0, "solar": 6}
    site = {
        "duration": 150,
        "cameras": {"range": 20, "list": [relay, {"id": "eye", "x": 100, "y": 0}]},
        "targets": {"list": [{"x": 110, "y": 1}]},
        "sink": {"position": [0, 0]},
        "radio": {"range": 60},
        "power": {"tx_per_byte": 10},
        "weather": {"irradiance": [1000], "step": "1 h"},
    }
    result = vsnsim.simulate(site | FAST)
    assert times(result, "depleted") == [0, 60, 120]
    assert result.summary["first_partition_s"] is None
    assert result.cut_off.values.tolist() == [[0, "eye", 1]]
