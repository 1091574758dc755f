"""The yardsticks: bare SimPy, and wsnsimpy's plain node passing reports up a tree."""

import random
import time

import networkx as nx
import simpy


def simpy_timeouts_per_s(processes=1000, rounds=500):
    def tick(period_s):
        for _ in range(rounds):
            yield environment.timeout(period_s)

    environment, rng = simpy.Environment(), random.Random(1)
    for _ in range(processes):
        environment.process(tick(rng.uniform(0.5, 1.5)))
    started_s = time.process_time()
    environment.run()
    return processes * rounds / (time.process_time() - started_s)


def wsnsimpy_convergecast(positions, range_m, rounds=20, period_s=60):
    """Returns its set-up time in seconds, and its frames per second. The first node is the sink."""
    from wsnsimpy import wsnsimpy

    rng, frames = random.Random(1), 0

    class Reporter(wsnsimpy.Node):
        tx_range = range_m
        parent = None

        def run(self):
            yield self.timeout(rng.uniform(0, period_s))
            for number in range(rounds if self.parent is not None else 0):
                self.send(self.parent, number)
                yield self.timeout(period_s)

        def on_receive(self, sender, number):
            nonlocal frames
            frames += 1
            if self.parent is not None:
                self.send(self.parent, number)

    started_s = time.process_time()
    simulator = wsnsimpy.Simulator(until=(rounds + 1) * period_s, timescale=0)
    nodes = [simulator.add_node(Reporter, position) for position in positions]
    graph = nx.Graph((node, other) for node in nodes for other in node.neighbors)
    for child, parent in nx.bfs_predecessors(graph, nodes[0]):
        child.parent = parent.id
    built_s = time.process_time()
    simulator.run()
    return built_s - started_s, frames / (time.process_time() - built_s)
