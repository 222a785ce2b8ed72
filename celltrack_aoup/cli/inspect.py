"""``celltrack-aoup inspect``."""

from typing import Any

import click

from .reading_options import read_and_correct, reading_options
from .terminal import dropped_lines, paragraph, warning_lines


@click.command(short_help="Show what is recognized in a file; no fit.")
@click.argument("files", nargs=-1, required=True)
@reading_options
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def inspect(files: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Show the format, columns, units, counts and warnings of FILES, and account for every row."""
    import numpy as np

    from ..plain import to_plain
    from ..quality import check_quality
    from ..storage import json_text

    tracks = read_and_correct(files, options)
    source, axis, warnings = tracks.source, tracks.polarization, tracks.warnings + check_quality(tracks)
    with_axis = int(np.isfinite(axis.angle).sum()) if axis else 0
    if as_json:
        found = {
            "inputs": source.inputs,
            "units": tracks.units,
            "frame_interval": tracks.frame_interval,
            "data": {
                "tracks": len(tracks),
                "spots": tracks.spots,
                "dimensions": tracks.dimensions,
                "dropped": source.dropped,
            },
            "polarization": axis
            and {
                "origin": axis.origin,
                "kind": axis.kind,
                "spots": with_axis,
                "round_spots": axis.round_spots,
            },
            "warnings": warnings,
        }
        click.echo(json_text(to_plain(found)), nl=False)
        return
    lines = []
    for file in source.inputs:
        lines += [
            f"{file.name}: {file.format}, {file.rows:,} rows",
            paragraph(", ".join(f"{role} = {heading}" for role, heading in file.columns.items())),
        ]
    lines += [
        "",
        f"{len(tracks):,} tracks, {tracks.dimensions}D, in {tracks.units.label(1)}, frame interval {tracks.frame_interval:.6g} {tracks.units.time}",
        f"  {tracks.spots:,} spots used; {tracks.counts.min():,} to {tracks.counts.max():,} per track, median {np.median(tracks.counts):g}",
        *dropped_lines(source.dropped),
        f"  {int((tracks.spans + 1 - tracks.counts).sum()):,} frames missing within tracks",
        f"  polarization: {axis.kind} from {axis.origin}, in {with_axis:,} spots; {axis.round_spots:,} too round"
        if axis
        else "  no polarization",
    ]
    click.echo("\n".join(lines + warning_lines(warnings)))
