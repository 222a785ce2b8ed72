"""The declared options as the fields of a form, and a filled form as options and as a command."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..core.declaring import Option, Options
from ..core.messages import InputError
from ..core.options import (
    PATH_OPTIONS,
    AnalysisOptions,
    AxisOptions,
    Corrections,
    CueOptions,
    Fitting,
    PlanOptions,
    ReadOptions,
    StudyOptions,
    StudyPlanOptions,
)
from ..core.shell import command_line
from .uploads import inside

Form = dict[str, Any]
"""What the page sends and gets, as JSON."""

GROUPS: dict[str, Sequence[type[Options]]] = {
    "analyze": (ReadOptions, Corrections, AnalysisOptions),
    "compare": (ReadOptions, Corrections, Fitting, AxisOptions, StudyOptions),
    "plan": (PlanOptions,),
    "plan_study": (StudyPlanOptions,),
}
# The page neither reaches another computer nor chooses how many processes run.
_NOT_OFFERED = ("scheduler", "jobs")
_SEEN_IN_THE_PREVIEW: dict[type[Options], str] = {
    ReadOptions: "Reading",
    Corrections: "Corrections",
    CueOptions: "Cue",
}
_FILES = (*PATH_OPTIONS, "plate_map")
_LABELS = {
    "xy": "Project onto x and y",
    "edges": "Table of links",
    "nuclei": "Movie of nuclei",
    "localization_error": "Position error",
    "polarization": "Column of the cells' axis",
    "polarization_axis": "Axis of travel",
    "min_aspect_ratio": "Least aspect ratio",
    "min_track_length": "Least track length",
    "min_lag": "First lag",
    "max_lag": "Last lag",
    "deltas": "Velocity windows",
    "overlap": "Overlapping windows",
    "per_track": "Curves of each track",
    "second_point": "Second point",
    "second_point_distance": "Distance of the second point",
    "where": "Only rows where",
    "adjust": "Adjust p-values by",
    "wobble": "Longest wobble",
    "exclude_tracks": "Tracks to leave out",
    "region": "Region to keep",
    "skip_frames": "Frames to leave out",
    "within": "Second factor",
    "direction": "Direction of the gradient or cue",
    "cell_spread": "Spread between cells",
    "dish_spread": "Spread between dishes",
    "day_spread": "Spread between days",
    "cells": "Cells per dish",
    "measure": "Quantity",
    "tracks": "Cells",
    "P_spread": "Spread of P",
    "k": "Turning rate",
    "runs": "Simulations",
    "match": "Match designs",
}


def _declared(task: str) -> dict[str, Option]:
    return {
        name: declared
        for group in GROUPS[task]
        for name, declared in group.declared().items()
        if name not in _NOT_OFFERED
    }


def declared_fields() -> dict[str, list[dict[str, Any]]]:
    """For each task, all that the page needs to offer its options."""
    return {task: [_field(declared, task) for declared in _declared(task).values()] for task in GROUPS}


def _field(option: Option, task: str) -> dict[str, Any]:
    shown_at_once = (name for group, name in _SEEN_IN_THE_PREVIEW.items() if option.name in group.declared())
    group = next(shown_at_once, "Analysis") if ReadOptions in GROUPS[task] else "Analysis"
    default = ", ".join(map(str, option.default)) if option.kind == "integers" else option.default
    return {
        "name": option.name,
        "label": _LABELS.get(option.name) or option.name.replace("_", " ").capitalize(),
        "help": option.help,
        "kind": "file" if option.name in _FILES else option.kind,
        "choices": option.choices,
        "flags": option.flags,
        "default": default or "",
        "group": group,
    }


def require_known(task: str, cells: Mapping[str, Any]) -> None:
    if unknown := set(cells) - set(_declared(task)):
        raise InputError(f"The page has no option {min(unknown)}. Reload it.", code="unknown_option")


def parsed(task: str, cells: Mapping[str, Any], tray: Path) -> dict[str, Any]:
    """The options that were filled in. One that names a file must name an upload."""
    require_known(task, cells)
    declared = _declared(task)
    options = {
        name: declared[name].parse(text) for name, cell in cells.items() if (text := str(cell).strip())
    }
    for name in _FILES:
        if name in options and options[name] != "none":
            options[name] = inside(tray, options[name], name)
    return options


def command(task: str, arguments: Sequence[str], cells: Mapping[str, Any]) -> str:
    """The command that gives the same result, as this computer's terminal takes it."""
    words = ["celltrack-aoup", task, *arguments]
    for name, option in _declared(task).items():
        if text := str(cells.get(name, "")).strip():
            value = option.parse(text)
            if option.kind == "flag":
                words += [option.flags[0]] * value
            else:
                words += [
                    word
                    for entry in (value if option.repeats else [value])
                    for word in (option.flags[0], str(entry))
                ]
    words += [] if task == "plan" else ["--out", "results"]
    return command_line(words)
