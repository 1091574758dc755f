"""Moves a file of measured links into the scenario's list, and checks the list's ids."""

from collections import Counter
from collections.abc import Collection
from pathlib import Path

from pydantic import ValidationError

from vsnsim.errors import InputError, some, suggest
from vsnsim.inputs.files import named_file
from vsnsim.scenario.document import BadKeyError
from vsnsim.scenario.link_keys import FILE_KEYS, MeasuredLink
from vsnsim.scenario.radio_keys import Radio
from vsnsim.scenario.schema import Scenario


def with_links_listed(scenario: Scenario, folder: Path) -> Scenario:
    radio = scenario.radio
    if radio.file is None:
        return scenario
    from vsnsim.inputs.links import read_links

    file = named_file(folder, radio.file)
    try:
        means, warnings = read_links(file, radio.columns or {}, radio.sheet, radio.channel)
        entries = {pair: _entry(file, *pair, *mean) for pair, mean in means.items()}
    except InputError as error:
        raise BadKeyError(("radio", "file"), str(error)) from None
    for own in radio.entries or ():
        entries.pop((own.sender, own.receiver), None)
    listed = {"entries": (*(radio.entries or ()), *entries.values()), **dict.fromkeys(FILE_KEYS)}
    scenario = scenario.model_copy(update={"radio": radio.model_copy(update=listed)})
    scenario._warnings += tuple(warnings)
    return scenario


def _entry(file: Path, *values: object) -> MeasuredLink:
    keys = "from", "to", "delivery", "rssi"
    try:
        return MeasuredLink.model_validate(dict(zip(keys, values, strict=True)))
    except ValidationError as invalid:
        fault = invalid.errors()[0]
        raise InputError(f"{file}: {fault['input']!r:.60} {fault['ctx']['error']}") from None


def check_measured_links(radio: Radio, nodes: Collection[str]) -> None:
    """``nodes`` are the scenario's radios. Raises BadKeyError."""
    if radio.model != "measured" or radio.file:
        return
    pairs: set[tuple[str, str]] = set()
    for index, link in enumerate(radio.entries or ()):
        if (link.sender, link.receiver) in pairs:
            cause = f"the link from {link.sender!r} to {link.receiver!r} is repeated"
            raise BadKeyError(("radio", "list", index), cause)
        pairs.add((link.sender, link.receiver))
    named = {node for pair in pairs for node in pair}
    aliases = radio.nodes or {}
    takers = Counter(aliases.values())
    for node, alias in aliases.items():
        if node not in nodes:
            cause = f"there is no camera or gateway {node!r}; {suggest(node, list(nodes)[:1000])}"
        elif alias not in named:
            cause = f"the links have no node {alias!r}; they have {some(sorted(named))}"
        elif takers[alias] > 1:
            cause = f"{alias!r} stands for several nodes"
        elif node in named and node not in takers:
            cause = f"the links already have a node {node!r}"
        else:
            continue
        raise BadKeyError(("radio", "nodes", node), cause)
    if not any(a in nodes and b in nodes for a, b in radio.measurements()):
        raise BadKeyError(
            ("radio",),
            f"no measured link joins two nodes of the scenario; the links have "
            f"{some(sorted(named)) or 'none'}, and the scenario has {some(nodes)}; "
            "use the same ids, or match them with nodes",
        )
