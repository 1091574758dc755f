"""Parses the command line. A command is imported only when it runs, so that `--help` is quick."""

import argparse
import gc
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from importlib import import_module
from typing import Any

import vsnsim
from vsnsim.cli import memory, terminal
from vsnsim.cli.power_options import add_power_options
from vsnsim.errors import HOW_TO_INSTALL, AlgorithmError, InputError, suggest

# The commands by task, as `--help` lists them. Each is the function of its name in the given
# module of this package.
_TASKS = {
    "simulate one scenario": {
        "example": ("listings", "write out a bundled scenario, or list them"),
        "check": ("single", "validate a scenario and warn of weak spots"),
        "run": ("single", "simulate a scenario (the default command)"),
        "solve": ("single", "orient the cameras once, with no radio and no time"),
    },
    "plan for failures": {
        "critical": ("single", "rank cameras by what their loss costs"),
        "survive": ("surviving", "find the worst few failures, with routing counted"),
        "reliability": ("reliability", "estimate the chance that one layout keeps its service"),
        "design": ("designing", "choose the cheapest nodes that meet a goal"),
    },
    "compare many runs": {
        "compare": ("studies", "compare algorithms or settings over many seeds"),
        "sweep": ("studies", "run a grid of settings over many seeds"),
        "paper": ("studies", "rerun the paper's experiments"),
    },
    "look at saved results": {
        "report": ("studies", "draw saved results again, or several side by side"),
        "power": ("power", "lay the power of runs and measured traces over each other"),
    },
    "list what is built in": {
        "algorithms": ("listings", "list the algorithms, routers and strategies"),
        "presets": ("listings", "list the hardware presets, with the source of each figure"),
        "schema": ("listings", "print the scenario's JSON Schema, for editors"),
    },
}
_COMMANDS = {name: entry for commands in _TASKS.values() for name, entry in commands.items()}


def main(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status: 0 for success, 2 for bad input and 1 otherwise."""
    status = _run(sys.argv[1:] if arguments is None else arguments, own_process=arguments is None)
    if arguments is None:
        # A plug-in can still write as the process ends, from `atexit` or a C library's buffer.
        with suppress(OSError):
            sys.stdout.flush()
            os.dup2(2, 1)
    return status


def _run(arguments: list[str], own_process: bool) -> int:
    try:
        options = _parser().parse_args(_with_command(arguments))
        with memory.watched():
            with _never_collected() if own_process else nullcontext():
                module = import_module(f"vsnsim.cli.{_COMMANDS[options.command][0]}")
            with _plain_warnings():
                status = getattr(module, options.command)(options)
        sys.stdout.flush()
        return int(status or 0)
    except InputError as error:
        return _fail(str(error), 2)
    except AlgorithmError as error:
        return _fail(str(error), 1)
    except ModuleNotFoundError as error:
        return _fail(f"{error.name} is not installed; {HOW_TO_INSTALL}", 1)
    except KeyboardInterrupt:
        return _fail("interrupted", 1)
    except MemoryError:
        return _fail(memory.advice(), 1)
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", 1)


@contextmanager
def _never_collected() -> Iterator[None]:
    """Hide all objects so far from the garbage collector, which would scan libraries in vain."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def _plain_warnings() -> Iterator[None]:
    usual = warnings.formatwarning
    warnings.formatwarning = lambda message, *_, **__: f"warning: {message}\n"
    try:
        yield
    finally:
        warnings.formatwarning = usual


def _fail(message: str, status: int) -> int:
    print(f"vsnsim: {message}", file=sys.stderr)
    return status


def _with_command(arguments: list[str]) -> list[str]:
    first = arguments[0] if arguments else "--help"
    if first in (*_COMMANDS, "-h", "--help", "--version"):
        return arguments or [first]
    if first.isalpha() and not os.path.exists(first):
        raise InputError(f"{first} is neither a command nor a file; {suggest(first, _COMMANDS)}")
    return ["run", *arguments]


def _commands_by_task() -> str:
    """Return the list of commands for `--help`, under headings, which argparse cannot add."""
    lines = []
    for task, commands in _TASKS.items():
        lines += ["", f"{task}:", *(f"  {name:13}{text}" for name, (_, text) in commands.items())]
    return "\n".join(lines)


class _LastCounts(argparse.Action):
    """Keep a flag's last value, and warn of earlier ones, which a user may hope to compare."""

    def __call__(self, _: Any, options: argparse.Namespace, value: Any, flag: Any = None) -> None:
        if (earlier := getattr(options, self.dest)) not in (None, value):
            hint = "`vsnsim compare --algorithms A,B`" if self.dest == "algorithm" else "--vary"
            terminal.warn([f"{flag} {value} replaces {earlier}; to run both, use {hint}"])
        setattr(options, self.dest, value)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="vsnsim",
        usage="%(prog)s [-h] [--version] COMMAND ...",
        description="Simulates a visual sensor network: coverage, power and faults over time.\n"
        + _commands_by_task(),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="To start: vsnsim example battlefield && vsnsim battlefield.yaml\n"
        "For a command's options: vsnsim COMMAND --help",
    )
    parser.add_argument("--version", action="version", version=f"vsnsim {vsnsim.__version__}")
    group = parser.add_subparsers(
        prog="vsnsim", dest="command", metavar="COMMAND", required=True, help=argparse.SUPPRESS
    )
    commands = {
        name: group.add_parser(name, description=f"{text[0].upper()}{text[1:]}.")
        for name, (_, text) in _COMMANDS.items()
    }

    def add(names: str, flag: str, text: str, **more: object) -> None:
        for name in names.split():
            commands[name].add_argument(flag, help=text, **more)  # type: ignore[arg-type]

    loaders, studies = "run solve check critical sweep compare reliability", "sweep compare paper"
    readers, grids, savers = f"{loaders} survive", "sweep compare", "run sweep compare"
    repeatable = {"action": "append", "default": []}
    plug_in = {"action": _LastCounts, "metavar": "NAME"}
    add(readers, "scenario", "a YAML file", metavar="SCENARIO")
    add(readers, "--seed", "replace the scenario's seed", metavar="N")
    add(loaders, "--algorithm", "a name, path.py:function or module:function", **plug_in)
    runners = "run check sweep compare reliability"
    add(f"{runners} critical", "--router", "a name or path.py:function", **plug_in)
    add(runners, "--strategy", "a name, path.py:name or module:name", **plug_in)
    add(readers, "--set", "set a dotted key; repeatable", metavar="KEY=VALUE", **repeatable)
    add("compare", "--algorithms", "the algorithms, with commas between", metavar="A,B")
    add(grids, "--variants", "a YAML file of names, each with its own settings", metavar="FILE")
    add(f"{grids} report", "--baseline", "what to take differences from", metavar="VALUE")
    add(
        grids, "--vary", "a,b,c or first..last:step; repeatable", metavar="KEY=VALUES", **repeatable
    )
    add(studies, "--seeds", "runs per grid point (default: 10)", metavar="N", type=int, default=10)
    pooled = f"{studies} reliability"
    add(pooled, "--jobs", "worker processes (default: all cores)", metavar="N", type=int)
    add(pooled, "--cluster", "run on this Dask scheduler", metavar="ADDRESS")
    metric = {"metavar": "NAME", **repeatable}
    add(grids, "--metric", "a figure to show, or path.py:function; repeatable", **metric)
    add("report", "--metric", "a figure to print and plot; repeatable", **metric)
    publishers = "report sweep compare reliability"
    add(publishers, "--format", "of the figures: png, pdf, svg, or several", metavar="A,B")
    add(publishers, "--width", "in print: column, page, or such as 85mm", metavar="WIDTH")
    add("report", "folders", "folders of saved results", metavar="DIR", nargs="+")
    add(f"run report {pooled}", "--out", "the folder to write to", metavar="DIR")
    add("run", "--every-frame", "do not skip quiet time, to check that", action="store_true")
    add(
        f"{savers} reliability",
        "--no-report",
        "skip the figures and report.html",
        action="store_true",
    )
    add(savers, "--bound", "show the LP bound on the time in service", action="store_true")
    add("solve critical survive reliability", "--json", "print JSON", action="store_true")
    add("solve check", "--plot", "draw the map as PNG, PDF or SVG", metavar="FILE")
    add("check", "--links", "write each pair in radio range as CSV", metavar="FILE")
    add("solve", "--geojson", "write the chosen sectors for a GIS", metavar="FILE")
    add("report", "--geojson", "write one instant of a run for a GIS", metavar="FILE")
    add("report", "--at", "the time of that instant (default: the end)", metavar="TIME")
    add("critical", "--top", "cameras to list (default: 20)", metavar="N", type=int, default=20)
    add("survive", "--faults", "how many fail (default: 1)", metavar="F", type=int, default=1)
    add("survive", "--gateways", "gateways can fail too", action="store_true")
    add("survive", "--work", "steps of search (default: 50000000)", metavar="N", type=int)
    add("reliability", "--runs", "how many (default: 100)", metavar="N", type=int)
    margin = "or run until each chance is within this margin, up to 10,000 runs"
    add("reliability", "--precision", margin, metavar="1%")
    times = "when to give the chance (default: the end); repeatable"
    add("reliability", "--at", times, metavar="TIME", nargs="+", action="extend")
    changes = "also try this change on the same seeds; repeatable"
    add("reliability", "--what-if", changes, metavar="KEY=VALUE", nargs="+", action="extend")
    add("design", "scenario", "a YAML file with a design section", metavar="SCENARIO")
    add("design", "--seed", "replace the scenario's seed", metavar="N")
    add("design", "--set", "set a dotted key; repeatable", metavar="KEY=VALUE", **repeatable)
    add("design", "--json", "print JSON", action="store_true")
    add("design", "--out", "the folder to write to", metavar="DIR")
    add("design", "--work", "steps of search (default: 60000000)", metavar="N", type=int)
    add("example", "name", "the example to write to NAME.yaml", metavar="NAME", nargs="?")
    add_power_options(commands["power"])
    return parser
