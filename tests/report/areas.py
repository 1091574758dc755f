"""The area under what is drawn as power."""

import numpy as np

import vsnsim

COSTLY_BYTES = """\
    duration: 2 h
    area: [200, 200]
    cameras: {count: 30, range: 40}
    targets: {count: 10, k: [1, 2]}
    power: {active: 0.2 W, idle: 0.05 W, sleep: 1 mW, tx_per_byte: 5 mJ, rx_per_byte: 5 mJ}
"""


def drawn_energy_j(result):
    (axes,) = vsnsim.figures(result)["power"].axes
    unit_s = {"Time (h)": 3600, "Time (min)": 60}[axes.get_xlabel()]
    layers = [patch.get_data() for patch in axes.patches]
    return sum((top_w - bottom_w) @ np.diff(edges) for top_w, edges, bottom_w in layers) * unit_s
