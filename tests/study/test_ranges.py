import pytest

from tests.build import TINY
from vsnsim.errors import InputError
from vsnsim.study.grid import parse_values, seed_range


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0..2e-6:1e-6", ["0", "0.000001", "0.000002"]),
        ("1E3..2.0e+3:5e2", [1000, 1500, 2000]),
        (".5..1.5:.5", [0.5, 1, 1.5]),
        (".1...3:.1", [0.1, 0.2, 0.3]),
        ("0 .. 2. : 1.", [0, 1, 2]),
        ("−1..+1", [-1, 0, 1]),
        ("1_000..2 000:1'000", [1000, 2000]),
        ("1e-6J..2e-6J:1e-6J", ["0.000001 J", "0.000002 J"]),
        ("../a.csv,2024/../b.csv", ["../a.csv", "2024/../b.csv"]),
    ],
)
def test_a_range_takes_numbers_as_people_spell_them(text, values):
    assert parse_values("key", text) == [str(value) for value in values]


@pytest.mark.parametrize(
    "text", ["0...5", "0,5..1,5:0,5", "0..1e999", "0..1:1e-999", "0..1:1e-90", "0..2e-6", "1.."]
)
def test_an_unclear_or_endless_range_is_refused(text):
    with pytest.raises(InputError):
        parse_values("key", text)


def test_the_last_seed_may_be_the_highest():
    assert list(seed_range(10**15 - 1, 2, 1)) == [10**15 - 1, 10**15]


@pytest.mark.parametrize(
    "arguments",
    [
        ["sweep", TINY, "--bound", "--seeds", 999999999],
        ["sweep", TINY, "--bound", "--seeds", 10**400],
        ["sweep", TINY, "--bound", "--seeds", 2, "--seed", 10**15],
        ["paper", "--seeds", 10**400],
    ],
)
def test_too_many_seeds_are_refused_before_any_work(cli, monkeypatch, arguments):
    monkeypatch.delattr("vsnsim.cli.studies._bounds_s")
    assert "limit" in cli(*arguments, status=2).err
