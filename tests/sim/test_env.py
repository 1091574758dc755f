"""The Gymnasium environment: what the agent sees, and what its actions do."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import vsnsim
from tests.build import ACTIVE_W, fail, scenario
from tests.test_docs import blocks

PAIR, EAST = {"a": (5, 0, 1e5), "b": (5, 1)}, {"t": (9, 2)}
BOTH = pytest.mark.parametrize("fidelity", ["frames", "fast"])


@BOTH
@pytest.mark.filterwarnings("ignore:.*render modes")
def test_gymnasium_accepts_it(fidelity):
    check_env(vsnsim.Env(scenario(PAIR, EAST, fidelity=fidelity, failures__mtbf=900)))


@BOTH
def test_a_plan_waits_for_the_roll_call_and_the_agent_learns_of_a_death_late(fidelity):
    env = vsnsim.Env(
        scenario(PAIR, EAST, fidelity=fidelity, duration=1400, events=[fail(890, "a")])
    )
    first, _ = env.reset(seed=1)
    assert (first["available"].tolist(), first["required"].tolist()) == ([0, 0], [1])
    steps = [env.step(action) for action in ([0, 0], [1, 0], [1, 0], [1, 0], [1, 1])]
    seen, rewards, _, truncated, infos = zip(*steps, strict=True)
    # An order goes out 9 s into a step: the roll call is at 8 s, and a plan takes 1 s.
    assert rewards == pytest.approx([0, 291 / 300, 290 / 300, 0, 191 / 200], abs=1e-3)
    assert [each["available"].tolist() for each in seen[2:4]] == [[1, 1], [0, 1]]
    assert (seen[1]["pan"].tolist(), seen[1]["coverable"][:, 0, 0].tolist()) == ([1, 0], [1, 1])
    assert seen[2]["charge"] == pytest.approx([1 - 307 * ACTIVE_W / 1e5, 1], abs=1e-3)
    assert truncated == (False, False, False, False, True)
    assert sum(info["energy_j"] for info in infos) == pytest.approx(
        env.result().summary["energy_j"]
    )
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step([0, 0])


def test_a_seed_keeps_the_layout_and_a_wrapped_policy_repeats_the_episode():
    tree = {"duration": "1 h", "area": [60, 60], "cameras": {"count": 5, "range": 40}}
    env = vsnsim.Env(tree | {"targets": {"count": 4}, "failures": {"mtbf": "1 h"}})

    def episode(seed):
        env.reset(seed=seed)
        env.step([1, 2, 3, 4, 0])
        return env.result()

    one, two = episode(1), episode(2)
    assert one.cameras.x_m.equals(two.cameras.x_m)
    assert not one.cameras.died_s.equals(two.cameras.died_s)
    algorithm = env.as_algorithm(lambda _: [1, 2, 3, 4, 0])
    assert vsnsim.simulate(env.scenario.with_seed(2), algorithm).trace.equals(two.trace)


@pytest.mark.parametrize(
    "vector", [gymnasium.vector.SyncVectorEnv, gymnasium.vector.AsyncVectorEnv]
)
def test_vector_environments_with_a_reward_of_ones_own(vector):
    site = scenario(PAIR, EAST, fidelity="fast", duration=600)
    envs = vector([lambda: vsnsim.Env(site, reward=lambda info: info["time_s"])] * 2)
    envs.reset(seed=0)
    rewards = [envs.step(np.ones((2, 2), int))[1].tolist() for _ in range(4)]
    envs.close()
    assert rewards == [[300, 300], [600, 600], [0, 0], [300, 300]]  # the third step resets


@pytest.mark.parametrize(
    ("keys", "step", "words"),
    [
        ({"protocol__strategy": "distributed"}, 300, "no planner"),
        ({"sink__reoptimize": "never"}, 300, "reoptimize"),
        ({"sink__scope": "local"}, 300, "local"),
        ({}, 60, "shorter than protocol.wake_period"),
        ({}, "soon", "step: 'soon'"),
    ],
)
def test_what_cannot_work_is_refused(keys, step, words):
    with pytest.raises(vsnsim.InputError, match=words):
        vsnsim.Env(scenario(PAIR, EAST, **keys), step)


@pytest.mark.parametrize(("action", "words"), [([1], "2 whole numbers"), ([0, 9], "'b' is 9")])
def test_a_bad_action_is_named(action, words):
    env = vsnsim.Env(scenario(PAIR, EAST))
    env.reset()
    with pytest.raises(vsnsim.InputError, match=words):
        env.step(action)


def test_the_manuals_agent_beats_random():
    code = blocks("learning.md", "python")[0].replace("range(150)", "range(30)")
    exec(code.replace("seeds=10", "seeds=3, jobs=1"), names := {})
    by_chance, learned, _ = names["study"].summary.mean_di_mean
    assert learned > by_chance


def test_an_episode_ends_at_a_duration_that_falls_between_nanoseconds():
    env = vsnsim.Env(scenario(PAIR, EAST, duration=1000 / 3))
    env.reset(seed=1)
    assert [env.step([1, 0])[3] for _ in range(2)] == [False, True]
