"""The paper's Algorithm 1 with each of its benefit functions.

It stops when no pair has a positive benefit. Ties go to the first camera, then the lowest pan.
Benefits are whole numbers, so that rounding never decides a tie.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from heapq import heappop, heappush

from pydantic import PositiveInt

from vsnsim.algorithms.costs import BALANCED, LINEAR, PRIORITISED, QUADRATIC, Cost
from vsnsim.algorithms.instance import Instance, Pair, as_pans
from vsnsim.coverage.problem import Problem

_QUALITY_UNIT = 10**12


def gfg(problem: Problem) -> dict[str, int]:
    """Greedy for total coverage (Algorithm 2, linear; after Fusco and Gupta)."""
    return as_pans(greedy(Instance.of(problem), LINEAR))


def gq(problem: Problem) -> dict[str, int]:
    """Greedy for the distance index (Algorithm 2, quadratic)."""
    return as_pans(greedy(Instance.of(problem), QUADRATIC))


def pgq(problem: Problem) -> dict[str, int]:
    """Greedy that favours targets of high k (Algorithm 3)."""
    return as_pans(greedy(Instance.of(problem), PRIORITISED))


def rvgq(problem: Problem) -> dict[str, int]:
    """Greedy that evens out coverage among targets of equal k (Algorithm 4)."""
    return as_pans(greedy(Instance.of(problem), BALANCED))


def gr(problem: Problem, n_max: PositiveInt | None = None) -> dict[str, int]:
    """Greedy for coverage quality: a reconstruction of the paper's baseline (§7.3)."""
    instance = Instance.of(problem)
    targets = list(problem.required)
    scale = n_max or len(problem.coverable)
    lacking = [k * _QUALITY_UNIT for k in instance.k]  # k / n_max, times n_max

    def supply(pair: Pair, target: int) -> int:
        quality = problem.quality[pair.camera][targets[target]]
        return min(lacking[target], round(quality * _QUALITY_UNIT) * scale)

    plan = {}
    for pair in _best_first(
        instance.pairs, lambda pair: sum(supply(pair, t) for t in pair.targets)
    ):
        plan[pair.camera] = pair.pan
        for target in pair.targets:
            lacking[target] -= supply(pair, target)
    return plan


def greedy(instance: Instance, cost: Cost) -> list[Pair]:
    if cost.balanced:
        return _BalancedGreedy(instance).run()
    achieved = [0] * len(instance.k)
    gain = [cost.gain(k, 0) for k in instance.k]
    gain_of = gain.__getitem__
    chosen = []
    for pair in _best_first(instance.pairs, lambda pair: sum(map(gain_of, pair.targets))):
        chosen.append(pair)
        for target in pair.targets:
            achieved[target] += 1
            gain[target] = cost.gain(instance.k[target], achieved[target])
    return chosen


def _best_first(pairs: list[Pair], benefit: Callable[[Pair], int]) -> Iterator[Pair]:
    """Yields the best pair of a free camera, again and again. Benefits must never rise."""
    # Pairs wait at the benefit that they last had. Taking a whole level at once, in order, keeps
    # large networks in the processor's cache, which a heap of pairs does not.
    waiting: dict[int, list[int]] = {}
    levels: list[int] = []
    used = set()

    def wait(index: int, level: int) -> None:
        if level in waiting:
            waiting[level].append(index)
        elif level > 0:
            waiting[level] = [index]
            heappush(levels, -level)

    for index, pair in enumerate(pairs):
        wait(index, benefit(pair))
    while levels:
        level = -heappop(levels)
        for index in sorted(waiting.pop(level)):
            pair = pairs[index]
            if pair.camera in used:
                continue
            if (now := benefit(pair)) < level:
                wait(index, now)
            else:
                used.add(pair.camera)
                yield pair


class _BalancedGreedy:
    """Algorithm 4, whose benefits can rise as a group's mean does.

    A benefit is a part that depends on the pair's own targets, plus a multiple of the group's mean
    for each target that is still short. Pairs whose short targets lie in the same groups rise
    together, so each such kind has a heap, and only the heaps' tops are compared.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._unit = math.lcm(*(size**3 for size in instance.group_size.values()))
        self._achieved = [0] * len(instance.k)
        self._mean_bonus = dict.fromkeys(instance.group_size, 0)
        self._heaps: defaultdict[tuple[int, ...], list[tuple[int, int, int]]] = defaultdict(list)
        self._edition = [0] * len(instance.pairs)
        self._used: set[str] = set()

    def run(self) -> list[Pair]:
        pairs, ks = self._instance.pairs, self._instance.k
        pairs_seeing = defaultdict(list)
        for index, pair in enumerate(pairs):
            self._file(index)
            for target in pair.targets:
                pairs_seeing[target].append(index)
        chosen = []
        while (best := self._best()) is not None:
            chosen.append(best)
            self._used.add(best.camera)
            short = [target for target in best.targets if self._achieved[target] < ks[target]]
            for target in short:
                size = self._instance.group_size[ks[target]]
                self._achieved[target] += 1
                self._mean_bonus[ks[target]] += 2 * (size - 1) * (self._unit // size**3)
            for index in {index for target in short for index in pairs_seeing[target]}:
                if pairs[index].camera not in self._used:
                    self._file(index)
        return chosen

    def _file(self, index: int) -> None:
        self._edition[index] += 1
        own, groups = 0, []
        for target in self._instance.pairs[index].targets:
            k, achieved = self._instance.k[target], self._achieved[target]
            if achieved < k:
                size = self._instance.group_size[k]
                own += (2 * (k - achieved) - 1) * self._unit
                own -= (size - 1) * (2 * achieved * size + size - 1) * (self._unit // size**3)
                groups.append(k)
        if groups:
            heappush(self._heaps[tuple(sorted(groups))], (-own, index, self._edition[index]))

    def _best(self) -> Pair | None:
        pairs = self._instance.pairs
        best = (0, -1)
        for groups, heap in list(self._heaps.items()):
            while heap and (
                heap[0][2] != self._edition[heap[0][1]] or pairs[heap[0][1]].camera in self._used
            ):
                heappop(heap)
            if heap:
                loss, index, _ = heap[0]
                best = min(best, (loss - sum(map(self._mean_bonus.__getitem__, groups)), index))
            else:
                del self._heaps[groups]
        return pairs[best[1]] if best[0] < 0 else None
