"""Runs with moving targets. Sight reaches 10 m, and a first survey takes 8 s."""

import json
from dataclasses import dataclass
from itertools import pairwise

import pytest

import vsnsim
from tests.build import ROOT, at, fail, run, scenario, state_at, times, write
from vsnsim.analysis.bound import lifetime_bound
from vsnsim.errors import AlgorithmError, InputError

NORTH = {"cameras__pans": 1, "cameras__fov": 90, "cameras__bearing": 0}
# It keeps the camera watching.
POST = {"id": "post", "x": 0, "y": 2}
# In that camera's view from 107 s to 113 s.
PASSER = {"id": "passer", "path": [[-20, 6], [20, 6]], "speed": 2, "start": 100}
LINE = {f"c{n}": (12 * n, 0) for n in range(5)}
WALKER = {"id": "walker", "path": [[0, 5], [50, 5]], "speed": 0.5, "start": 20}
JUMPER = {"id": "walker", "track": [[0, 1, 5], [50, 1, 5], [50, 49, 5], [1000, 49, 5]]}
FIELD = {
    "duration": 200,
    "area": [60, 60],
    "cameras": {"count": 10, "range": 25},
    "targets": {"count": 6, "motion": {"speed": 1.4, "pause": 5}},
}


def passing(*others, target=PASSER, **keys):
    keys = {"duration": 200, **NORTH, **keys}
    return scenario({"c": (0, 0)}, {}, targets__list=[POST, target, *others], **keys)


def along_the_line(algorithm="track", target=WALKER, **keys):
    keys = {"duration": 150, "sink__algorithm": algorithm, "targets__list": [target], **keys}
    return run(LINE, {}, **keys)


def changes(result, target):
    return [(r.time_s, r.achieved) for r in result.tables["coverage"].rows if r.id == target]


def row_of(result, target):
    return result.targets.set_index("id").loc[target]


@pytest.mark.parametrize("strategy", ["central", "distributed"])
def test_time_in_view_is_exact_and_walking_away_is_no_incident(strategy):
    result = vsnsim.simulate(passing(protocol__strategy=strategy))
    assert changes(result, "passer") == [(0, 0), (107, 1), (113, 0)]
    row = row_of(result, "passer")
    assert (row.level_1_s, row.share_at_k, row.longest_loss_s) == (6, 6 / 200, 107)
    assert result.incidents.empty
    # The mean of 1 − (x² + 36) / 100 from x = −6 to 6, and the post's 0.96.
    assert at(result, 110).quality == pytest.approx(0.52 + 0.96)


def test_the_sink_believes_only_once_it_is_told():
    result = vsnsim.simulate(passing())
    believed = [at(result, time_s).di_believed for time_s in (107, 107.01, 113, 113.01)]
    assert believed == [0.5, 1, 1, 0.5]


def test_an_obstacle_that_comes_and_goes_casts_its_shadow_meanwhile():
    # The shadow is from x = −2 to 4, and so from 109 s to 112 s.
    wall = {"points": [[-1, 3], [2, 3]]}

    def seen(at_s, for_s):
        result = vsnsim.simulate(passing(events=[{"at": at_s, "for": for_s, "obstruct": wall}]))
        return [time_s for time_s, _ in changes(result, "passer")[1:]], len(result.incidents)

    assert seen(50, None) == ([107, 109, 112, 113], 0)
    assert seen(50, 60) == ([107, 109, 110, 113], 0)
    assert seen(111, 50) == ([107, 111, 112, 113], 1)


def test_a_track_exists_from_its_first_point_to_its_last():
    visitor = {"id": "visitor", "track": [[50, 0, 5], [60, 0, 15]]}
    result = vsnsim.simulate(passing(target=visitor))
    assert changes(result, "visitor") == [(50, 1), (55, 0), (60, None)]
    assert row_of(result, "visitor").share_at_k == 0.5
    assert result.incidents.empty


def test_a_setdest_cuts_the_last_one_short():
    write(
        "moves.tcl",
        """
        $node_(0) set X_ -20.0
        $node_(0) set Y_ 6.0
        $ns_ at 100.0 "$node_(0) setdest 20.0 6.0 2.0"
        $ns_ at 110.0 "$node_(0) setdest 0.0 30.0 0.5"
        """,
    )
    tree = {
        "duration": 200,
        "cameras": {"range": 10, "pans": 1, "fov": 90, "bearing": 0, "list": [{"x": 0, "y": 0}]},
        "targets": {"list": [POST], "tracks": {"file": "moves.tcl"}},
    }
    assert changes(vsnsim.simulate(vsnsim.load(tree)), "0")[:3] == [(0, 0), (107, 1), (118, 0)]


def test_an_incident_counts_only_what_the_fault_took():
    # The fault takes both. The passer is gone from 113 s, which neither mends nor adds to that.
    result = vsnsim.simulate(passing(events=[fail(108, "c", lasting=1000)]))
    [incident] = result.tables["incidents"].rows
    assert (incident.di_before, incident.di_lowest, incident.loss_di_s) == (1, 0, 92)
    # Here it takes only the post, and a visitor that comes meanwhile is no part of the loss.
    visitor = {"track": [[130, 0, 5], [140, 0, 6]]}
    result = vsnsim.simulate(passing(visitor, events=[fail(120, "c", lasting=1000)]))
    [incident] = result.tables["incidents"].rows
    assert (incident.di_before, incident.di_lowest, incident.loss_di_s) == (0.5, 0, 40)


def test_walking_away_while_k_is_raised_is_no_loss():
    # It lacks one camera of two for 1 s, which is 1 / (2² + 1²). It leaves the view meanwhile.
    event = {"at": 112.5, "for": 1, "require": {"ids": ["passer"], "k": 2}}
    [incident] = vsnsim.simulate(passing(events=[event])).tables["incidents"].rows
    assert (incident.outcome, incident.di_lowest, incident.di_after) == ("restored", 0.8, 1)
    assert incident.loss_di_s == pytest.approx(0.2)


def test_a_target_that_has_gone_has_no_watchers():
    watchers = []

    def spy(problem):
        watchers.append(problem.watchers)
        return {"c": 0}

    vsnsim.simulate(passing(target={"id": "v", "track": [[50, 0, 5], [100, 0, 6]]}), spy)
    assert {"v": ("c",)} in watchers
    assert watchers[-1] == {}


@pytest.mark.parametrize("track", [[[300, 0, 5], [400, 0, 6]], [[50, 0, 5]]])
def test_a_target_that_is_never_there_is_not_short_of_cameras(track):
    warnings = vsnsim.check(passing(target={"id": "ghost", "track": track}))
    [warning] = [warning for warning in warnings if "ghost" in warning]
    assert warning.startswith("1 moving target is")


def test_a_plug_in_learns_only_what_was_reported():
    problems = []

    def spy(problem):
        problems.append(problem)
        return {"c": 0}

    far = {"id": "far", "path": [[50, 50], [90, 90]], "speed": 1}
    vsnsim.simulate(passing(far), spy)
    assert [problem.sightings for problem in problems] == [
        {"passer": None, "far": None},
        {"passer": (107, (-6, 6), (2, 0)), "far": None},
        {"passer": (113, (6, 6), (2, 0)), "far": None},
    ]
    assert [problem.watchers for problem in problems] == [{}, {"passer": ("c",)}, {}]
    assert problems[0].coverable_at({"in": (0, 9), "out": (9, 0)}) == {"c": {0: {"in"}}}


@pytest.mark.parametrize("jump_s", [50.0000000003, 50.0000000007])
def test_nobody_sees_the_far_end_of_a_jump(jump_s):
    track = [
        [0, 90, 90],
        [jump_s, 90, 90],
        [jump_s, 0, 5],
        [jump_s + 9, 0, 5],
        [jump_s + 9, 90, 90],
    ]
    told = []

    def spy(problem):
        told.extend(seen.position for seen in problem.sightings.values() if seen)
        return {"c": 0}

    vsnsim.simulate(passing(target={"track": [*track, [200, 90, 90]]}), spy)
    assert told == [(0, 5), (0, 5)]


@dataclass
class Surveyor:
    """Surveys from 6 s to 14 s, and notes what it then knows."""

    known: list

    def camera(self, node):
        yield node.pause(6)
        yield node.head.survey()
        yield node.pause(50)
        self.known += [node.head.sight.views.keys(), node.head.sighting("passer")]

    def gateway(self, node):
        pass


@pytest.mark.parametrize(("start_s", "found"), [(0, True), (1.5, False)])
def test_a_survey_sees_each_pan_at_its_own_instant(start_s, found):
    # Pan 1 is seen at 7 s, pan 2 at 8 s and pan 3 at 9 s. The passer goes the other way round:
    # it is in pan 3 for 1 s from 6 s after its start, then in pan 2 for 3 s, then in pan 1.
    known, target = [], PASSER | {"start": start_s}
    keys = {"duration": 100, "targets__list": [target]}
    vsnsim.simulate(scenario({"c": (0, 0)}, {}, **keys), strategy=lambda _: Surveyor(known))
    assert known == ([{2}, (8, (-4, 6), (2, 0))] if found else [set(), None])


def test_track_hands_a_target_on_before_it_leaves():
    keys = {"protocol__wake": "on_demand", "cameras__range": 20}
    assert [achieved for _, achieved in changes(along_the_line(**keys), "walker")] == [0, 1]
    # gq turns only when it hears that the target has left, as at (5, 5) from pan 1 of c0.
    assert changes(along_the_line("gq", **keys), "walker")[2] == (30, 0)


def test_track_keeps_cameras_listening_where_sleepers_cannot_be_woken():
    result = along_the_line(cameras__range=20)
    assert changes(result, "walker")[-1][1] == 1
    assert row_of(result, "walker").level_0_s < 12  # with a start-up of 10 s
    assert changes(along_the_line("gq", cameras__range=20), "walker")[-1][1] == 0


def test_gq_loses_it_and_needs_a_survey_to_find_it_again():
    lost = along_the_line("gq", JUMPER, duration=400)
    assert changes(lost, "walker")[-1] == (50, 0)
    time_s, achieved = changes(
        along_the_line("gq", JUMPER, duration=400, protocol__rescan=300), "walker"
    )[-1]
    assert (308 < time_s < 315, achieved) == (True, 1)


def test_track_searches_for_a_lost_target():
    keys = {"target": JUMPER, "duration": 300, "protocol__wake": "on_demand"}
    assert changes(along_the_line(**keys), "walker")[-1][1] == 1
    assert changes(along_the_line({"name": "track", "searchers": 0}, **keys), "walker")[-1] == (
        50,
        0,
    )


def test_a_distributed_camera_turns_after_its_target():
    target = PASSER | {"path": [[-5, 6], [7, 6]], "speed": 0.25, "start": 20}
    keys = {"targets__list": [target], "protocol__strategy": "distributed", "duration": 100}
    result = run({"c": (0, 0)}, {}, **keys)
    assert [state_at(result, "c", time_s).pan for time_s in (30, 50, 100)] == [2, 1, 0]


def test_a_crowd_does_not_drown_the_sink():
    sink = {"plan_gap": 10, "algorithm": "track"}
    result = vsnsim.simulate(vsnsim.load(FIELD | {"sink": sink}))
    gaps_s = [b - a for a, b in pairwise(times(result, "plan"))]
    assert len(gaps_s) > 10
    assert min(gaps_s) >= 10 - 1e-9


def test_motion_is_paired_across_variants():
    tracks = [
        vsnsim.simulate(vsnsim.load(FIELD | {"duration": 60}, keys)).tables["tracks"].rows
        for keys in ({}, {"protocol.strategy": "distributed", "cameras.count": 3}, {"seed": 2})
    ]
    assert tracks[0] == tracks[1] != tracks[2]


def test_a_plan_can_keep_cameras_listening():
    def roles(standby):
        result = vsnsim.simulate(
            scenario(LINE, {}, duration=60), lambda _: vsnsim.Plan({}, standby=standby)
        )
        return [state_at(result, camera, 60).role for camera in ("c1", "c2", "c3")]

    assert roles(["c2"]) == ["relay", "listening", "sleep"]
    for bad in ("c2", ["elsewhere"], None):
        with pytest.raises(AlgorithmError, match="standby"):
            roles(bad)


def test_answers_without_a_clock_say_what_they_make_of_motion(cli):
    write("s.yaml", json.dumps(FIELD))
    for command in (["solve"], ["critical"], ["survive", "--faults", "1"]):
        assert cli(*command, "s.yaml").err.count("only for time 0") == 1
    for answer in (vsnsim.solve, vsnsim.critical, vsnsim.survive):
        with pytest.warns(UserWarning, match="only for time 0") as caught:
            answer(passing())
        assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(InputError, match="needs fixed targets, but these move: passer"):
        lifetime_bound(passing())
    unseen = PASSER | {"id": "unseen", "path": [[-20, 11], [20, 11]]}
    warnings = "\n".join(vsnsim.check(passing(unseen)))
    assert "1 target is in sight of fewer reachable cameras than k: unseen (0 of 1)" in warnings
    assert "a moving target that is lost" in warnings


def test_the_convoy_is_followed_until_the_strike():
    keys = {"duration": 665, "sink.plan_gap": 8}
    result = vsnsim.simulate(vsnsim.load(ROOT / "scenarios" / "convoy.yaml", keys))
    assert row_of(result, "convoy-front").share_at_k > 0.9
    assert result.incidents.time_s.tolist() == [660]
