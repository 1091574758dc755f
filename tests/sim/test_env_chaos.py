"""An agent that acts at random on random scenarios. CHAOS_CASES=10000 runs more of them."""

import os

import pytest

import vsnsim
from tests.chaos.scenarios import draw
from vsnsim.results.service import time_in_service_s

BATCH = 5
CASES = int(os.environ.get("CHAOS_CASES", 100)) // 20


def for_an_agent(scenario):
    sink = scenario.sink.model_copy(update={"scope": "whole", "reoptimize": "on_change"})
    protocol = scenario.protocol.model_copy(update={"strategy": "central"})
    return scenario.model_copy(update={"sink": sink, "protocol": protocol})


def check_episode(scenario):
    env = vsnsim.Env(for_an_agent(scenario), step=scenario.protocol.wake_period_s)
    env.action_space.seed(scenario.seed)
    env.reset(seed=scenario.seed)
    di_s = served_s = energy_j = now_s = 0.0
    truncated = False
    while not truncated:
        seen, reward, _, truncated, info = env.step(env.action_space.sample())
        assert seen in env.observation_space
        span_s, now_s = info["time_s"] - now_s, info["time_s"]
        di_s += reward * span_s
        served_s += info["availability"] * span_s
        energy_j += info["energy_j"]
    result = env.result()
    whole = result.summary["mean_di"] * now_s, time_in_service_s(result.summary)
    assert (di_s, served_s) == pytest.approx(whole, abs=1e-6)
    # A turn is paid for when it ends, which may be after the last step.
    assert -1e-6 < result.summary["energy_j"] - energy_j < result.cameras.extras_j.sum() + 1e-6


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("first", range(0, CASES, BATCH))
def test_the_steps_add_up_to_the_run(first):
    played = 0
    for seed in range(first, first + BATCH):
        try:
            check_episode(draw(seed))
            played += 1
        except Exception as error:
            if "at least one camera and one target" not in str(error):
                error.add_note(f"chaos seed {seed}")
                raise
    assert played
