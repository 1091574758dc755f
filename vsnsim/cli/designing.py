"""The command that designs a deployment."""

import json
from argparse import Namespace
from collections.abc import Iterator

from vsnsim.cli import terminal
from vsnsim.cli.arguments import overrides
from vsnsim.designer.answer import DESIGN_FILES, Design, money
from vsnsim.designer.design import Designer, Progress
from vsnsim.designer.reasons import NoDesignError
from vsnsim.designer.work import WORK
from vsnsim.inputs.units import count_text
from vsnsim.results.saving.folder import Folder, default_folder
from vsnsim.scenario.layout.offers import awaits_design
from vsnsim.scenario.loading import load_for
from vsnsim.scenario.plugin_choice import Choices
from vsnsim.scenario.schema import Scenario

_FIGURES = ["map.png", "map.pdf", "frontier.png"]


def design(options: Namespace) -> int:
    """Search for a design, save it and describe it. Return 1 if there is none."""
    scenario = load_for(options.scenario, overrides(options), Choices.of(None, None, None))
    folder = Folder(options.out or default_folder(str(scenario.name), "-design"))
    folder.refuse_foreign(DESIGN_FILES + _FIGURES)
    for line in scenario._files_read:
        terminal.note(line)
    terminal.warn(scenario._warnings)
    try:
        with terminal.progress_bar("Designing") as advance:

            def show(progress: Progress) -> None:
                best = "none yet" if progress.cost is None else money(progress.cost)
                advance(progress.share, title=f"Best {best}, bound {money(progress.bound)}")

            found = Designer(scenario, WORK if options.work is None else options.work, show).run()
    except NoDesignError as error:
        terminal.note(f"vsnsim: {error}")
        return 1
    terminal.warn(found.warnings)
    _save(found, folder, replace=bool(options.out))
    if options.json:
        print(json.dumps(found.to_dict(), indent=2))
        return 0
    added = count_text(len(found.nodes), "node")
    terminal.say(f"{scenario.name}: {added} to add, for {money(found.cost)}")
    terminal.table(("", *row) for row in _rows(found))
    terminal.say(_verdict(found))
    terminal.say(f"Saved in {folder.path}: design.yaml, bill.csv, map.png and the frontier")
    return 0


def check_design(scenario: Scenario, path: str) -> None:
    """Validate a scenario's `design`, and warn of the targets that no design can serve."""
    designer = Designer(scenario, 0)
    if awaits_design(scenario):  # so the usual check, which also prints these, does not run
        for line in scenario._files_read:
            terminal.say(line)
        terminal.warn(scenario._warnings)
    terminal.warn(designer.scenario_warnings())
    terminal.say(f"{path} is valid for `vsnsim design`: {designer.size()}")


def _save(found: Design, folder: Folder, replace: bool) -> None:
    from vsnsim.report.figures.design import design_map, frontier_figure
    from vsnsim.report.figures.drawing import image_bytes

    files, drawn = found.files(folder.path), design_map(found)
    files |= {f"map.{kind}": image_bytes(drawn, kind) for kind in ("png", "pdf")}
    files["frontier.png"] = image_bytes(frontier_figure(found), "png")
    with folder.locked():
        if (
            not replace
            and folder.holds_results
            and folder.read("design.yaml") != files["design.yaml"]
        ):
            terminal.note(f"The earlier design is now in {folder.set_aside()}")
        folder.commit(files)


def _rows(found: Design) -> Iterator[tuple[str, str]]:
    prices = {node["type"]: node["price"] for node in found.nodes}
    bought = (
        f"{count:,} × {name} at {money(prices[name])}" for name, count in found.counts.items()
    )
    enough = found.budget is None
    why_none = (
        "the cameras that are there will do" if enough else "nothing in the budget was better"
    )
    yield "Nodes", ", ".join(bought) or f"none, since {why_none}"
    goal, faults = found.scenario.service.goal, found.survive
    after = f" after any {faults} failure{'s' * (faults > 1)}" * bool(faults)
    yield "Service", f"{goal.text(found.service['value'])}{after}; the level is {goal.text()}"
    if chance := found.survival:
        interval = f"{chance['low']:.1%} to {chance['high']:.1%}"
        yield "Survival", f"{chance['mean']:.1%} ({interval}), in {chance['runs']:,} fresh runs"
    if found.budget is not None:
        yield "Budget", f"{money(found.budget)}, with {money(found.budget - found.cost)} left"
    algorithm = found.scenario.sink.algorithm
    if algorithm != found.original.sink.algorithm:
        yield "Algorithm", f"{algorithm.name}, since the default can miss the plan that this needs"


def _verdict(found: Design) -> str:
    if found.proven:
        better = "" if found.budget is None else ", and none within the budget is better"
        return f"Proven: no design that does as well is cheaper{better}."
    bound = f"no design that does as well costs less than {money(found.bound)}"
    if found.interrupted:
        return f"Interrupted, with the best design so far: {bound}."
    if found.survival:
        return f"Not proven the cheapest: the bound, {money(found.bound)}, ignores the simulation."
    if found.bound == found.cost:
        return f"Not proven: {bound}, but the budget may buy a better one. More --work may tell."
    return f"Not proven: {bound}. More --work may close the gap."
