"""``celltrack-aoup inspect``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..core.options import Corrections, CueOptions, ReadOptions
from .flags import as_json, flags
from .terminal import dropped_lines, paragraph, warning_lines

if TYPE_CHECKING:
    from ..results.inspection import Inspection


@click.command(short_help="Show what is recognized in a file; no fit.")
@click.argument("files", nargs=-1, required=True)
@flags(ReadOptions, Corrections, CueOptions)
@as_json
def inspect(files: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Show the format, columns, units, counts and warnings of FILES, and account for every row."""
    from ..results.folders import json_text
    from ..workflows.inspect import inspect

    inspection = inspect(files, **options)
    click.echo(json_text(inspection.to_dict()).rstrip() if as_json else "\n".join(_summary(inspection)))


def _summary(inspection: Inspection) -> list[str]:
    from ..assays.wording import geometry_sentences

    data = inspection.data
    axis = inspection.polarization
    lines = []
    for file in inspection.inputs:
        lines += [
            f"{file.name}: {file.format}, {file.rows:,} rows",
            paragraph(", ".join(f"{role} = {heading}" for role, heading in file.columns.items())),
        ]
    lines += [
        "",
        f"{data.tracks:,} tracks, {data.dimensions}D, in {inspection.units.label(1)}, frame interval {inspection.frame_interval:.6g} {inspection.units.time}",
        f"  {data.spots:,} spots used; {data.fewest_spots:,} to {data.most_spots:,} per track, median {data.median_spots:g}",
        *dropped_lines(data.dropped),
        f"  {data.missing_frames:,} frames missing within tracks",
        f"  polarization: {axis.kind} from {axis.origin}, in {axis.spots:,} spots; {axis.round_spots:,} too round"
        if axis
        else "  no polarization",
    ]
    lines += map(paragraph, geometry_sentences(inspection.geometry, inspection.units))
    return lines + warning_lines(inspection.warnings)
