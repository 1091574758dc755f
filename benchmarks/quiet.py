"""What quiet time costs. Usage: python -m benchmarks.quiet [PART ...]"""

import json
import tempfile
from functools import partial
from pathlib import Path

import vsnsim
from benchmarks.common import VSNSIM, command, main, show, timed
from benchmarks.speed import network


def _command_s(tree, *flags, repeats=1):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "quiet.yaml").write_text(json.dumps(tree))
        run = [*VSNSIM, "quiet.yaml", "--no-report", "--out", "out", *flags]
        return command(run, folder, repeats)[0]


def month():
    def lasting(days):
        tree = network(200, f"{days} d", faults=0)
        tree["cameras"]["battery"] = "unlimited"
        return tree

    day_s, month_s = (_command_s(lasting(days), repeats=2) for days in (1, 30))
    times = f"{day_s:.1f} and {month_s:.1f} s"
    show("30 quiet days over one", month_s / day_s, at_most=3, detail=times)
    for days in (1, 30, 300):
        time_s, _ = timed(partial(vsnsim.simulate, vsnsim.load(lasting(days))))
        show(f"{days} quiet days within Python, s", time_s)


def sun():
    """Panels that mostly suffice, and about ten failures that are each repaired."""
    tree = network(150, "30 d", faults=0)
    tree["cameras"] |= {"battery": "200 Wh", "solar": "40 W"}
    tree["weather"] = {"clear_sky": {"lat": 52.3, "lon": 4.8}, "start": "03-01 00:00"}
    tree["failures"] = {"mtbf": "10000 h", "repair": "12 h"}
    skipping_s, full_s = _command_s(tree), _command_s(tree, "--every-frame")
    times = f"{skipping_s:.1f} and {full_s:.1f} s"
    show("A solar month, over every frame of it", skipping_s / full_s, at_most=0.2, detail=times)


if __name__ == "__main__":
    main([month, sun])
