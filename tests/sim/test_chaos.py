"""Whole random scenarios. CHAOS_CASES=10000 runs more of them."""

import os
from collections import Counter

import pytest

import vsnsim
from tests.build import ROOT
from tests.chaos.case import check_case
from tests.chaos.scenarios import draw

CASES = int(os.environ.get("CHAOS_CASES", 100))
BATCH = 50


@pytest.mark.parametrize("first", range(0, CASES, BATCH))
def test_the_books_balance_and_the_network_heals(first):
    healed = Counter()
    for seed in range(first, first + BATCH):
        try:
            healed[check_case(draw(seed))] += 1
        except Exception as error:
            error.add_note(f"chaos seed {seed}")
            raise
    assert healed["lossless"] + healed["lossy"] >= BATCH / 10, (
        "too few cases were calm for long enough to check healing"
    )


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("tests/chaos/rare/*")), ids=lambda path: path.stem
)
def test_rare_cases(path):
    check_case(vsnsim.load(path))  # its checkers assert
