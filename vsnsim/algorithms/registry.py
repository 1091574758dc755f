"""The algorithms that a scenario can name."""

from vsnsim.plugins.choice import Choice
from vsnsim.plugins.registry import Registry

BUILT_IN = {
    "ilp": "exact",
    "iqp": "exact",
    "piqp": "exact",
    "rviqp": "exact",
    "gfg": "greedy",
    "gq": "greedy",
    "pgq": "greedy",
    "rvgq": "greedy",
    "gr": "greedy",
    "refine": "refine",
    "endure": "endure",
    "track": "track",
}
"""Name to the module that defines it."""

ALGORITHMS = Registry(
    "algorithm",
    "vsnsim.algorithms",
    {name: f"vsnsim.algorithms.{module}:{name}" for name, module in BUILT_IN.items()},
    default="gq",
)
registered = ALGORITHMS.registered

HOLD_THE_REST_FIXED = ("ilp", "iqp", "gfg", "gq", "refine")
"""Their cost depends only on what each target lacks, so fixed cameras merely lower its k."""
SUMS_OVER_TARGETS = (*HOLD_THE_REST_FIXED, "piqp", "pgq")
"""In the others, what a target or a camera is worth depends on all the rest."""


def sums_over_targets(choice: Choice) -> bool:
    return choice.built_in and choice.name in SUMS_OVER_TARGETS
