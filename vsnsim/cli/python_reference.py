"""Writes docs/python-reference.md from the signatures and docstrings of the public names."""

import inspect
import sys
from pathlib import Path

import vsnsim

FILE_NAME = "python-reference.md"

_INTRODUCTION = """# Python reference

`make reference` writes this page from the source. [The guide](python.md) has examples, and says
what `scenario` and `algorithm` may be.
"""
# Only these members are public. The others serve the commands and reports.
_MEMBERS = {
    "Design": ("save",),
    "Env": ("reset", "step", "result", "as_algorithm"),
    "Result": ("power_trace", "save"),
    "Run": ("now_s", "di_delivered", "cameras", "advance", "apply", "finish"),
    "Study": ("with_baseline", "save"),
}
_MADE_BY_USERS = ("Env", "Run")
_FIELDS_IN = {
    "Design": "design.md#what-it-writes",
    "Plan": "plugins.md",
    "Problem": "plugins.md",
    "Routes": "routers.md",
    "Scenario": "reference.md",
    "reliability": "reliability.md",
    "solve": "results.md#solve",
    "survive": "failures.md#the-worst-failures",
}


def python_reference() -> str:
    """Return the page, with the functions first and then the classes."""
    names = sorted([*vsnsim.__all__, "Env"], key=lambda name: (name[0].isupper(), name))
    return "\n".join([_INTRODUCTION, *map(_section, names)])


def _section(name: str) -> str:
    public = getattr(vsnsim, name)
    is_function = inspect.isfunction(public)
    parts = [f"## {name}", _entry(name, public, is_function or name in _MADE_BY_USERS)]
    if name in _FIELDS_IN:
        whose = "The answer's" if is_function else "Its"
        page = _FIELDS_IN[name]
        parts.append(f"{whose} fields are in [{page.partition('#')[0]}]({page}).")
    for member_name in _MEMBERS.get(name, ()):
        member = getattr(public, member_name)
        parts += [f"### {name}.{member_name}", _entry(member_name, member, callable(member))]
    return "\n\n".join(parts) + "\n"


def _entry(name: str, public: object, with_call: bool) -> str:
    contract = (inspect.getdoc(public) or "").replace("``", "`")
    if not (with_call and callable(public)):
        return contract
    # Type aliases print as long unions, so the docstring says what an argument may be.
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(public).parameters.values()
        if parameter.name != "self"
    ]
    return f"`{name}{inspect.Signature(parameters)}`\n\n{contract}"


if __name__ == "__main__":
    (Path(sys.argv[1]) / FILE_NAME).write_text(python_reference(), "utf-8")
