"""The algorithms that a scenario can name."""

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
}
"""Name to the module that defines it."""

ALGORITHMS = Registry(
    "algorithm",
    "vsnsim.algorithms",
    {name: f"vsnsim.algorithms.{module}:{name}" for name, module in BUILT_IN.items()},
    default="gq",
)
registered = ALGORITHMS.registered
