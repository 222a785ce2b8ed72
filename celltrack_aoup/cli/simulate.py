"""``celltrack-aoup simulate``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..core.messages import InputError
from ..core.options import SimulationOptions
from ..core.units import GEOMETRIES, micrometres
from .flags import flags, number_or_text

if TYPE_CHECKING:
    from ..simulation.models import CellModel


@click.command(short_help="Write simulated tracks.")
@click.option("--out", required=True, metavar="FILE", help="The CSV file to write.")
@click.option("--gamma", type=float, help="Dissipation, per minute.")
@click.option(
    "--k", type=float, help="Rotational diffusion, per minute. With --D --P --S the default is 1/(3P)."
)
@click.option("--g", type=float, help="Velocity noise, in µm²/min³.")
@click.option("--q", type=float, help="Sideways step per turn, squared, in µm².")
@click.option("--D", "D", type=float, help="In µm²/min.")
@click.option("--P", "P", callback=number_or_text, metavar="TIME", help="Persistence time.")
@click.option("--S", "S", type=float, help="From 0 to below 1.")
@click.option(
    "--model",
    type=click.Choice(["aoup", "isotropic-ou", "active-brownian", "two-time-scales"]),
    default="aoup",
    show_default=True,
)
@click.option(
    "--parallel-fraction", type=float, default=0.0, help="AOUP: share of fast diffusion along the axis."
)
@click.option(
    "--forward-speed", type=float, default=0.0, help="AOUP: a constant speed towards the head, in µm/min."
)
@click.option(
    "--fast-time",
    callback=number_or_text,
    metavar="TIME",
    help="two-time-scales: the shorter one; P/50 by default.",
)
@flags(SimulationOptions)
@click.option("--format", type=click.Choice(["trackmate", "trackpy"]), default="trackmate", show_default=True)
@click.option(
    "--pixel-size", callback=number_or_text, default="1", metavar="LENGTH", help="For the trackpy format."
)
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def simulate(out: str, format: str, pixel_size: float | str, overwrite: bool, **options: Any) -> None:
    """Simulate cells from --gamma --k --g --q, or from --D --P --S.

    Bare numbers are in µm and minutes; lengths and times may carry a unit, as in 30s.
    """
    from ..io.export import write_tracks
    from ..simulation import experiment

    names = (
        "model",
        "gamma",
        "k",
        "g",
        "q",
        "D",
        "P",
        "S",
        "parallel_fraction",
        "forward_speed",
        "fast_time",
    )
    model, (D, P, S) = _model(**{name: options.pop(name) for name in names})
    if options["frame_interval"] is None:
        options["frame_interval"] = P / 10
    tracks = experiment.simulate(model, **options)
    size = micrometres(pixel_size)
    write_tracks(tracks, out, format, pixel_size=size, overwrite=overwrite)
    click.echo(
        f"Wrote {len(tracks):,} simulated tracks to {out}: D = {D:.5g} µm²/min, P = {P:.5g} min, S = {S:.5g}."
    )
    if (assay := options["assay"]) in GEOMETRIES:
        name = GEOMETRIES[assay].option
        place = ",".join(f"{value:.10g}" for value in tracks.source.options["simulation"][name])
        click.echo(f"Analyze it with --direction {assay}. Its true --{name.replace('_', '-')} is {place}.")
    if format == "trackpy":
        click.echo(
            f"Read it with --pixel-size {size:.10g}um --frame-interval {tracks.frame_interval:.10g}min --polarization theta"
        )


def _model(
    model: str, parallel_fraction: float, forward_speed: float, fast_time: Any, **given: Any
) -> tuple[CellModel, tuple[float, float, float]]:
    from ..core.units import minutes
    from ..simulation import AOUP, ActiveBrownian, IsotropicOU, TwoTimeScales

    given = {
        name: minutes(value) if name == "P" else value for name, value in given.items() if value is not None
    }
    if set(given) == {"gamma", "k", "g", "q"}:
        aoup = AOUP(**given, parallel_fraction=parallel_fraction, forward_speed=forward_speed)
    elif set(given) - {"k"} == {"D", "P", "S"}:
        aoup = AOUP.from_furth(**given, parallel_fraction=parallel_fraction, forward_speed=forward_speed)
    else:
        raise InputError(
            "Give either all of --gamma --k --g --q, or all of --D --P --S, as in --D 2 --P 30 --S 0.1.",
            code="missing_option",
        )
    if ((parallel_fraction or forward_speed) and model != "aoup") or (
        fast_time is not None and model != "two-time-scales"
    ):
        raise InputError(
            "--parallel-fraction and --forward-speed belong to --model aoup, and --fast-time to --model two-time-scales.",
            code="conflicting_options",
            option="model",
        )
    furth = aoup.D, aoup.P, aoup.S
    if model == "two-time-scales":
        return TwoTimeScales(*furth, aoup.P / 50 if fast_time is None else minutes(fast_time)), furth
    if model == "aoup":
        return aoup, furth
    return (IsotropicOU(*furth) if model == "isotropic-ou" else ActiveBrownian(*furth)), furth
