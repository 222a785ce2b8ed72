"""``celltrack-aoup simulate``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..messages import InputError

if TYPE_CHECKING:
    from ..simulation.models import Model


def number_or_text(
    context: click.Context, parameter: click.Parameter, value: str | None
) -> float | str | None:
    """A bare number is in µm or minutes; anything else must carry its unit."""
    try:
        return None if value is None else float(value)
    except ValueError:
        return value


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
    "--fast-time",
    callback=number_or_text,
    metavar="TIME",
    help="two-time-scales: the shorter one; P/50 by default.",
)
@click.option("--tracks", type=int, default=50, show_default=True)
@click.option("--frames", type=int, default=200, show_default=True)
@click.option("--frame-interval", callback=number_or_text, metavar="TIME", help="P/10 by default.")
@click.option("--substeps", type=int, help="Integration steps per frame. Automatic by default.")
@click.option(
    "--localization-error", callback=number_or_text, default="0", metavar="LENGTH", help="Position error."
)
@click.option(
    "--jitter-parallel", callback=number_or_text, default="0", metavar="LENGTH", help="Error along the axis."
)
@click.option(
    "--jitter-perpendicular", callback=number_or_text, default="0", metavar="LENGTH", help="Error across it."
)
@click.option("--angle-error", type=float, default=0.0, help="In radians.")
@click.option("--missing", type=float, default=0.0, help="Share of spots that are lost, such as 0.1.")
@click.option(
    "--exposure", callback=number_or_text, default="0", metavar="TIME", help="Blur the motion over this time."
)
@click.option("--speed-spread", type=float, default=0.0, help="Log-normal spread of speeds between cells.")
@click.option("--format", type=click.Choice(["trackmate", "trackpy"]), default="trackmate", show_default=True)
@click.option(
    "--pixel-size", callback=number_or_text, default="1", metavar="LENGTH", help="For the trackpy format."
)
@click.option("--seed", type=int, default=0, show_default=True)
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists.")
def simulate(out: str, format: str, pixel_size: float | str, overwrite: bool, **options: Any) -> None:
    """Simulate cells from --gamma --k --g --q, or from --D --P --S.

    Bare numbers are in µm and minutes; lengths and times may carry a unit, as in 30s.
    """
    from ..simulation import experiment
    from ..simulation.export import write_tracks

    names = ("model", "gamma", "k", "g", "q", "D", "P", "S", "parallel_fraction", "fast_time")
    model, (D, P, S) = _model(**{name: options.pop(name) for name in names})
    if options["frame_interval"] is None:
        options["frame_interval"] = P / 10
    tracks, size = experiment.simulate(model, **options), experiment.micrometres(pixel_size)
    write_tracks(tracks, out, format, pixel_size=size, overwrite=overwrite)
    click.echo(
        f"Wrote {len(tracks):,} simulated tracks to {out}: D = {D:.5g} µm²/min, P = {P:.5g} min, S = {S:.5g}."
    )
    if format == "trackpy":
        click.echo(
            f"Read it with --pixel-size {size:.10g}um --frame-interval {tracks.frame_interval:.10g}min --polarization theta"
        )


def _model(
    model: str, parallel_fraction: float, fast_time: Any, **given: Any
) -> tuple[Model, tuple[float, float, float]]:
    from ..simulation import AOUP, ActiveBrownian, IsotropicOU, TwoTimeScales
    from ..simulation.experiment import minutes

    given = {
        name: minutes(value) if name == "P" else value for name, value in given.items() if value is not None
    }
    if set(given) == {"gamma", "k", "g", "q"}:
        aoup = AOUP(**given, parallel_fraction=parallel_fraction)
    elif set(given) - {"k"} == {"D", "P", "S"}:
        aoup = AOUP.from_furth(**given, parallel_fraction=parallel_fraction)
    else:
        raise InputError(
            "Give either all of --gamma --k --g --q, or all of --D --P --S, as in --D 2 --P 30 --S 0.1."
        )
    if (parallel_fraction and model != "aoup") or (fast_time is not None and model != "two-time-scales"):
        raise InputError(
            "--parallel-fraction belongs to --model aoup, and --fast-time to --model two-time-scales."
        )
    furth = aoup.D, aoup.P, aoup.S
    if model == "two-time-scales":
        return TwoTimeScales(*furth, aoup.P / 50 if fast_time is None else minutes(fast_time)), furth
    if model == "aoup":
        return aoup, furth
    return (IsotropicOU(*furth) if model == "isotropic-ou" else ActiveBrownian(*furth)), furth
