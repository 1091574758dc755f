"""The worst failures, against hand-worked networks and brute force."""

import json
import math
import random
from functools import cache
from itertools import combinations, product

import pytest

import vsnsim
from tests.build import TINY, scenario

# Two ways round to the only cameras that see t, which needs both. Only `near` sees u.
DIAMOND = {"up": (8, 7), "down": (8, -7), "x": (16, 1), "y": (16, -1), "near": (-5, 0)}
TARGETS = {"t": (24, 0, 2), "u": (-13, 1)}


def answer(found):
    return found.di_intact, found.di_worst, found.worst, found.cut_off, found.proven


def test_relays_that_see_nothing_can_be_the_worst():
    site = scenario(DIAMOND, TARGETS)
    assert answer(vsnsim.survive(site, 0)) == (1, 1, [], [], True)
    assert vsnsim.survive(site, 1).di_worst == 4 / 5
    assert vsnsim.survive(site, 2).di_worst == 1 / 5
    expected = (1, 0, ["up", "down", "near"], ["x", "y"], True)
    assert answer(vsnsim.survive(site, 3)) == answer(vsnsim.survive(site, 50)) == expected


def test_gateways_fail_only_if_asked():
    cameras, gateways = {"x": (50, 1), "y": (50, -1)}, [{"id": "east", "position": [45, 0]}]
    site = scenario(cameras, {"t": (55, 0)}, sink__gateways=gateways)
    assert answer(vsnsim.survive(site, 1)) == (1, 1, [], [], True)
    assert answer(vsnsim.survive(site, 1, gateways=True)) == (1, 0, ["east"], ["x", "y"], True)


def brute_force(cameras, targets, gateways):
    """The best DI after any failures, from plain geometry and every choice of four pans."""
    places = cameras | gateways

    def views(camera):
        found, (cx, cy) = {}, cameras[camera]
        for target, (x, y, _) in targets.items():
            if math.dist((x, y), (cx, cy)) <= 10:
                found.setdefault((x > cx, y > cy), set()).add(target)
        return list(found.values()) or [set()]

    @cache
    def best(connected):
        least = min(
            sum(max(0, k - sum(t in v for v in plan)) ** 2 for t, (_, _, k) in targets.items())
            for plan in product(*map(views, connected))
        )
        return 1 - least / sum(k * k for _, _, k in targets.values())

    def after(failed):
        found = [gateway for gateway in gateways if gateway not in failed]
        for node in found:
            rest = [c for c in cameras if c not in found and c not in failed]
            found += [c for c in rest if math.dist(places[node], places[c]) <= 12]
        return best(frozenset(found).difference(gateways))

    return after


def network(seed):
    rng = random.Random(seed)

    def point():
        return rng.uniform(-15, 15), rng.uniform(-9, 9)

    cameras = {f"c{i}": point() for i in range(rng.randint(4, 8))}
    targets = {f"t{i}": (*point(), rng.randint(1, 3)) for i in range(rng.randint(1, 4))}
    gateways = {"sink": (0, 0)} | ({"gate": point()} if rng.random() < 0.3 else {})
    listed = [{"id": name, "position": at} for name, at in gateways.items() if name != "sink"]
    site = scenario(cameras, targets, cameras__pans=4, sink__gateways=listed)
    mortal = [*cameras, *(gateways if listed and rng.random() < 0.5 else ())]
    return site, mortal, rng.randint(1, 3), brute_force(cameras, targets, gateways)


def test_it_equals_brute_force():
    partial_losses = 0
    for seed in range(200):
        site, mortal, faults, after = network(seed)
        found = vsnsim.survive(site, faults, gateways="sink" in mortal)
        least = min(map(after, combinations(mortal, faults)))
        assert found.proven
        assert len(found.worst) <= faults
        assert set(found.worst) <= set(mortal)
        got = found.di_intact, found.di_worst, after(found.worst)
        assert got == pytest.approx((after(()), least, least)), seed
        partial_losses += 0 < least < after(())
    assert partial_losses > 60


def test_a_search_that_is_cut_short_says_so_and_names_real_failures():
    missed = 0
    for seed in range(40):
        site, mortal, faults, after = network(seed)
        shares = []
        found = vsnsim.survive(
            site, faults, gateways="sink" in mortal, work=0, progress=shares.append
        )
        assert found.di_worst == pytest.approx(after(found.worst))
        assert shares == sorted(shares)
        if found.di_worst > min(map(after, combinations(mortal, faults))) + 1e-9:
            missed += 1
            assert not found.proven
    assert missed


def test_the_command(cli):
    printed = json.loads(cli("survive", TINY, "--faults", 2, "--json").out)
    assert printed == vsnsim.survive(vsnsim.load(TINY), 2).to_dict()
    assert list(printed)[:5] == ["faults", "di_intact", "di_worst", "worst", "proven"]
    assert "Proven" in cli("survive", TINY, "--faults", 1).out
    assert "from 0 up" in cli("survive", TINY, "--faults", -1, status=2).err
    assert "over the limit" in cli("survive", TINY, "--faults", 101, status=2).err
