"""The routers that a scenario can name."""

from vsnsim.plugins.registry import Registry

BUILT_IN = {
    "tree": "vsnsim.routers.tree:tree",
    "redundant": "vsnsim.routers.redundant:redundant",
}

ROUTERS = Registry("router", "vsnsim.routers", BUILT_IN, default="tree")
