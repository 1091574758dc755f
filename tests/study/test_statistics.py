import numpy as np
import pandas as pd
import pytest

import vsnsim
from vsnsim.results.measures import bin_edges, bin_means, bin_width_s
from vsnsim.study.claims import CLAIMS
from vsnsim.study.grid import parse_values
from vsnsim.study.statistics import Band, estimate, median_survival, survival
from vsnsim.study.study import mean_of

T_975_WITH_2_DEGREES = 4.302653


def test_student_t_interval():
    half = T_975_WITH_2_DEGREES / 3**0.5
    assert estimate([1, 2, 3]) == pytest.approx((3, 2, 2 - half, 2 + half))
    assert estimate([5]) == (1, 5, None, None)
    band = Band()
    for series in ([1, 7], [2, 7], [3, 7]):
        band.add(series)
    assert np.ravel(band.columns()) == pytest.approx([2, 7, 2 - half, 7, 2 + half, 7])


def test_a_lifetime_that_is_not_reached_is_never_averaged():
    assert mean_of("lifetime_s", [10, None, 30]) == (2, None, None, None)
    steps = survival([10, None, 30, None], horizon_s=50)
    assert steps == [(0, 1), (10, 0.75), (30, 0.5), (50, 0.5)]
    assert median_survival(steps) == 30
    assert median_survival(survival([None, None], 50)) is None


def test_resampling_conserves_energy():
    assert bin_means([0, 1, 4], [10, 2, 99], np.array([0, 2, 4])) == pytest.approx([6, 2])
    assert bin_edges(1000, bin_width_s(1000, 30, 12)).tolist() == [*range(0, 1000, 90), 1000]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("a,b", ["a", "b"]),
        ("1..3", ["1", "2", "3"]),
        ("0..0.3:0.1", ["0", "0.1", "0.2", "0.3"]),
        ("10s..30s:10s", ["10 s", "20 s", "30 s"]),
        ("[0,1],[2,3]", [["0", "1"], ["2", "3"]]),
    ],
)
def test_lists_and_ranges(text, values):
    assert parse_values("key", text) == values


@pytest.mark.parametrize(
    "text", ["3..1", "0..0.5", "1..3:0", "10s..1min:10s", "1..1000000000", "1:9:2"]
)
def test_bad_ranges(text):
    with pytest.raises(vsnsim.InputError):
        parse_values("key", text)


@pytest.mark.parametrize(
    ("gaps", "verdict"), [([1, 1.1, 0.9], "fails"), ([1, -1, 0], "holds"), ([-1, -1, -1], "holds")]
)
def test_a_claim_of_as_much_fails_only_on_a_clear_shortfall(gaps, verdict):
    claim = next(claim for claim in CLAIMS if claim.metric == "quality")
    wide = pd.DataFrame({"iqp": 5, "ilp": [5 + gap for gap in gaps]}).rename_axis("seed")
    assert claim.test(wide, claim.algorithm, claim.other)[0] == verdict
