import gc

import pytest
from hypothesis import settings

import vsnsim
from tests.build import BATTLEFIELD
from vsnsim.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def _quick_collections():
    """Each study collects garbage, which is slow if it scans all the tests and libraries."""
    gc.collect(1)
    gc.freeze()


@pytest.fixture
def cli(capsys):
    """Runs the command line, expects a status, and returns what it printed."""

    def run(*arguments, status=0):
        returned = main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert returned == status, printed.err
        return printed

    return run


@pytest.fixture(scope="session")
def battlefield():
    return vsnsim.simulate(vsnsim.load(BATTLEFIELD))
