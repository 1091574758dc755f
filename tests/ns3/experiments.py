"""The experiments behind the CSV files here, on vsnsim's radios and queues with no protocol.

The files were measured with ns-3 3.37. docs/channel.md gives the method.
"""

import csv
import math
import random
from collections import deque
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

from tests.build import scenario
from vsnsim.kernel.clock import Clock
from vsnsim.scenario.deployment import Deployment
from vsnsim.world.observer import Observer
from vsnsim.world.world import medium_of

PAYLOAD_B, PICTURE_FRAMES, BURST_B = 1000, 20, 32
_WARM_UP_AND_WINDOW_S = {"1": (15, 60), "11": (2, 10)}


@cache
def rows(name):
    with (Path(__file__).parent / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


@dataclass(slots=True)
class Frame:
    tag: object
    size_b: int


class Tree:
    """Nodes that forward each frame to their parent, from a queue of 100."""

    running = True

    def __init__(self, places, parents, row, seed):
        settings = {"access": "csma", "range": 100, "bitrate": f"{row['rate_mbit_s']} Mbit/s"}
        settings["capture"] = row.get("overlap") != "strict"
        self.clock = Clock()
        deployment = Deployment(scenario(places, {}, radio=settings, seed=seed))
        self.medium = medium_of(self.clock, deployment, Observer())
        self.arrivals = []
        self._parents, self._queues, self._endless = parents, {}, set()
        for name in ("sink", *places):
            self._queues[name] = deque()
            self.medium.new_radio(name).handlers[Frame] = partial(self._hear, name)

    def put(self, name, frame):
        queue = self._queues[name]
        if len(queue) < 100:
            queue.append(frame)
            if len(queue) == 1:
                self._send(name)

    def saturate(self, name):
        self._endless.add(name)
        self.put(name, Frame(None, PAYLOAD_B))

    def _send(self, name):
        self.medium.radios[name].send(
            self._parents[name], self._queues[name][0], partial(self._done, name)
        )

    def _done(self, name, _):
        if name not in self._endless:
            self._queues[name].popleft()
        if self._queues[name]:
            self._send(name)

    def _hear(self, name, _, frame):
        if name == "sink":
            self.arrivals.append((self.clock.now_s, frame.tag))
        else:
            self.put(name, frame)


def goodput_mbit_s(row, seed, share=1.0):
    """For a row of cell.csv or chain.csv. ``share`` shortens the run."""
    if "senders" in row:
        turns = [math.tau * i / int(row["senders"]) for i in range(int(row["senders"]))]
        places = {f"n{i}": (10 * math.cos(a), 10 * math.sin(a)) for i, a in enumerate(turns)}
    elif row["layout"] == "hidden":
        places = {"west": (-90, 0), "east": (90, 0)}
    else:
        places = {f"n{i}": (90 * i, 0) for i in range(1, int(row["hops"]) + 1)}
    if row.get("layout") == "chain":
        parents, senders = dict(zip(places, ["sink", *places], strict=False)), list(places)[-1:]
    else:
        parents, senders = dict.fromkeys(places, "sink"), places
    tree = Tree(places, parents, row, seed)
    for name in senders:
        tree.saturate(name)
    warm_up_s, window_s = (share * each for each in _WARM_UP_AND_WINDOW_S[row["rate_mbit_s"]])
    tree.clock.run_through(warm_up_s + window_s)
    return sum(time_s > warm_up_s for time_s, _ in tree.arrivals) * PAYLOAD_B * 8e-6 / window_s


def field(row, seed):
    nodes = [node for node in rows("field1-nodes") if node["id"] != "sink"]
    places = {node["id"]: (float(node["x"]), float(node["y"])) for node in nodes}
    return Tree(places, {node["id"]: node["parent"] for node in nodes}, row, seed)


class Pictures(NamedTuple):
    delivered: float
    latency_median_s: float | None
    transmissions: int


def pictures(row, tree=None):
    """For a row of field1.csv, with the phases of that run."""
    tree = tree or field(row, int(row["run"]))
    period_s, from_s = float(row["period_s"]), float(row["warmup_s"])
    until_s = from_s + float(row["window_s"])

    def take(name):
        frame = Frame((name, tree.clock.now_s), PAYLOAD_B)
        for _ in range(PICTURE_FRAMES):
            tree.put(name, frame)

    for sender in rows("field1-phases"):
        first_s = float(sender[f"run{row['run']}"]) * period_s
        tree.clock.every(period_s, first_s, tree, partial(take, sender["id"]))
    end_s = until_s
    tree.clock.run_through(end_s)
    while any(from_s <= f.tag[1] < until_s for queue in tree._queues.values() for f in queue):
        tree.clock.run_through(end_s := end_s + 0.5)
    frames, latencies_s = {}, []
    for time_s, tag in tree.arrivals:
        frames[tag] = frames.get(tag, 0) + 1
        if frames[tag] == PICTURE_FRAMES and from_s <= tag[1] < until_s:
            latencies_s.append(time_s - tag[1])
    share = len(latencies_s) / int(row["pictures"])
    return Pictures(share, median(latencies_s) if latencies_s else None, tree.medium.sent)


def burst_share(row, seed):
    """For a row of burst.csv."""
    tree, rng, heard = field(row, seed), random.Random(seed), []
    medium, rounds, frame = tree.medium, int(row["rounds"]), Frame(None, BURST_B)
    if row["kind"] == "broadcast":
        sends = [partial(radio.send, None, frame) for radio in medium.radios.values()]
        for radio in medium.radios.values():
            radio.handlers[Frame] = lambda sender, _: heard.append(sender)
        possible = sum(map(len, medium.links.values()))
    else:
        sends = [partial(tree.put, name, frame) for name in medium.radios if name != "sink"]
        heard, possible = tree.arrivals, len(sends)
    for start_s in range(10, 10 * rounds + 1, 10):
        for send in sends:
            tree.clock.at(start_s + rng.random() * float(row["jitter_s"]), tree, send)
    tree.clock.run_through(10 * rounds + 10)
    return len(heard) / possible / rounds
