"""Describe the public interface as plain data.

``python tests/interface.py`` prints that of the installed package. tests/released/ holds this output for each
release, made with that release's own code.
"""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

from click.testing import CliRunner

import celltrack_aoup as ct
from celltrack_aoup.cli import commands

SAMPLES = Path(__file__).resolve().parent.parent / "sample_data"
RUNS = {
    "analyze": ["analyze", SAMPLES / "trackmate_spots.csv", "--controls", "20", "--per-track", "--no-report"],
    "compare": ["compare", SAMPLES / "study/sheet.csv", "--no-report"],
    "inspect": ["inspect", SAMPLES / "trackmate_spots.csv", "--subtract-drift"],
    "plan": ["plan", "--D", "2", "--P", "20", "--S", "0.1", "--runs", "10", "--tracks", "15"],
}


def parameters(function):
    """Each with its place, if it can be given by position, and with its default."""
    return [
        f"{place if each.kind is each.POSITIONAL_OR_KEYWORD else '*'} {each.name}"
        + ("" if each.default is each.empty else f"={each.default!r}")
        for place, each in enumerate(inspect.signature(function).parameters.values())
    ]


def python_names():
    found = {}
    for module in (ct, ct.theory, ct.plots):
        for name in module.__all__:
            each = getattr(module, name)
            label = f"{module.__name__}.{name}"
            found[label] = (
                parameters(each) if inspect.isfunction(each) or dataclasses.is_dataclass(each) else []
            )
            for member in dir(each) if inspect.isclass(each) and name != "InputError" else ():
                if not member.startswith("_"):
                    value = getattr(each, member)
                    found[f"{label}.{member}"] = parameters(value) if callable(value) else []
    return found


def flags():
    return {
        f"celltrack-aoup {name}": [
            f"{flag} {choice}".strip()
            for each in command.params
            for flag in each.opts
            for choice in (
                "" if getattr(each, "is_flag", False) else "VALUE",
                *getattr(each.type, "choices", ()),
            )
        ]
        for name, command in commands.commands.items()
    }


def keys(value, path=""):
    if isinstance(value, list):
        return {key for each in value for key in keys(each, f"{path}[]")}
    if isinstance(value, dict):
        return {
            key for name, each in value.items() for key in (f"{path}/{name}", *keys(each, f"{path}/{name}"))
        }
    return set()


def outputs():
    found = {}
    for name, line in RUNS.items():
        with tempfile.TemporaryDirectory() as folder:
            out = ["--out", folder] if "--no-report" in line else []
            printed = (
                CliRunner().invoke(commands, [*map(str, line), *out, "--json"], catch_exceptions=False).stdout
            )
            content, _ = json.JSONDecoder().raw_decode(printed, printed.index("{"))
            found[f"{name} --json"] = sorted(keys(content))
            for table in sorted(Path(folder).glob("*.csv")):
                found[f"{name} {table.name}"] = table.read_text("utf-8-sig").splitlines()[0].split(",")
    return found


def describe():
    return python_names() | flags() | outputs()


if __name__ == "__main__":
    print(
        "{\n"
        + ",\n".join(f"{json.dumps(name)}: {json.dumps(each)}" for name, each in describe().items())
        + "\n}"
    )
