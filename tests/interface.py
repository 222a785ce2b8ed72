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
        f"{place if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else '*'} {parameter.name}"
        + ("" if parameter.default is parameter.empty else f"={parameter.default!r}")
        for place, parameter in enumerate(inspect.signature(function).parameters.values())
    ]


def python_names():
    names = {}
    for module in (ct, ct.theory, ct.plots):
        for name in module.__all__:
            public = getattr(module, name)
            label = f"{module.__name__}.{name}"
            names[label] = (
                parameters(public) if inspect.isfunction(public) or dataclasses.is_dataclass(public) else []
            )
            for member in dir(public) if inspect.isclass(public) and name != "InputError" else ():
                if not member.startswith("_"):
                    value = getattr(public, member)
                    names[f"{label}.{member}"] = parameters(value) if callable(value) else []
    return names


def flags():
    return {
        f"celltrack-aoup {name}": [
            f"{flag} {choice}".strip()
            for param in command.params
            for flag in param.opts
            for choice in (
                "" if getattr(param, "is_flag", False) else "VALUE",
                *getattr(param.type, "choices", ()),
            )
        ]
        for name, command in commands.commands.items()
    }


def keys(value, path=""):
    if isinstance(value, list):
        return {key for entry in value for key in keys(entry, f"{path}[]")}
    if isinstance(value, dict):
        return {
            key for name, entry in value.items() for key in (f"{path}/{name}", *keys(entry, f"{path}/{name}"))
        }
    return set()


def outputs():
    by_name = {}
    for name, line in RUNS.items():
        with tempfile.TemporaryDirectory() as folder:
            out = ["--out", folder] if "--no-report" in line else []
            printed = (
                CliRunner().invoke(commands, [*map(str, line), *out, "--json"], catch_exceptions=False).stdout
            )
            content, _ = json.JSONDecoder().raw_decode(printed, printed.index("{"))
            by_name[f"{name} --json"] = sorted(keys(content))
            for table in sorted(Path(folder).glob("*.csv")):
                by_name[f"{name} {table.name}"] = table.read_text("utf-8-sig").splitlines()[0].split(",")
    return by_name


def describe():
    return python_names() | flags() | outputs()


if __name__ == "__main__":
    print(
        "{\n"
        + ",\n".join(f"{json.dumps(name)}: {json.dumps(section)}" for name, section in describe().items())
        + "\n}"
    )
