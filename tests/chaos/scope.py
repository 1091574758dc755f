"""The chaos test's cases for `sink.scope: local`, which cannot promise the best plan."""

import os


def make_local(rng, tree):
    """A sixth of the cases are, or all that can be with CHAOS_SCOPE=local."""
    moving = "plan_gap" in tree["sink"]
    if (rng.random() < 1 / 6 or os.environ.get("CHAOS_SCOPE") == "local") and not moving:
        algorithm = rng.choice(["gq", "gq", "gq", "gfg", "iqp", "ilp", "refine"])
        tree["sink"] |= {"scope": "local", "algorithm": algorithm, "router": "tree", "standby": 0}
        tree["sink"]["reoptimize"] = "on_change"


def check_no_sleeper_could_help(replay, reachable, watchers):
    required, stuck = replay.required(), replay.touched("stick")
    achieved = replay.achieved(watchers)
    lacking = [target for target, k in required.items() if achieved[target] < k]
    for camera in sorted(set(reachable) - set(watchers)):
        for pan in [replay.pans[camera]] if camera in stuck else replay.pans_of(camera):
            assert not any(replay.sees(camera, pan, target) for target in lacking), camera
    carriers = {replay.states[camera].parent for camera in reachable}
    assert all(camera in carriers for camera in reachable if replay.states[camera].role == "relay")
