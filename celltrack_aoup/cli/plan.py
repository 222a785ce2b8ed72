"""``celltrack-aoup plan`` and ``plan-study``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..core.options import PlanOptions, StudyPlanOptions
from .flags import as_json, flags, number_or_text
from .terminal import paragraph

if TYPE_CHECKING:
    from ..results.plan import Design
    from ..workflows.plan_study import StudyPlan


@click.command(short_help="How precise would an experiment be?")
@click.option("--D", "D", type=float, required=True, help="Expected D, in µm²/min.")
@click.option(
    "--P", "P", callback=number_or_text, required=True, metavar="TIME", help="Expected persistence time."
)
@click.option("--S", "S", type=float, required=True, help="Expected S.")
@flags(PlanOptions)
@as_json
def plan(as_json: bool, **options: Any) -> None:
    """Simulate a planned experiment, and say what it would resolve. Bare numbers are in µm and minutes.

    For the number of days that a comparison needs, use plan-study.
    """
    from ..results.folders import json_text
    from ..workflows.plan import plan

    result = plan(**options)
    if as_json:
        click.echo(json_text(result.to_dict()), nl=False)
        return
    lines = _lines("This design", result.design, options["wobble"])
    one, two = (
        f"about {cells:,} cells" if cells else "too many cells" for cells in result.anisotropy_cells.values()
    )
    lines.append(f"  For 80% it needs {one} with one tracked point, and {two} with two.")
    if result.recommended:
        lines += [
            "",
            *_lines(f"To reach ±{result.wanted_precision:.0%}", result.recommended, options["wobble"]),
        ]
    elif result.wanted_precision:
        lines += [
            "",
            "No design that was tried reaches this precision. Reduce the position error, or settle for a limit on S.",
        ]
    click.echo(
        "\n".join(
            [
                *lines,
                "",
                f"From {result.runs} simulated experiments with cells of one speed. Real cells differ more, so plan for more.",
            ]
        )
    )


def _lines(title: str, design: Design, wobble: float) -> list[str]:
    hours = design.frame_interval * (design.frames - 1) / 60
    least = "at least " if design.simulated_tracks < design.tracks else ""
    lines = [
        f"{title}: {design.tracks:,} cells, {design.frames:,} frames, {design.frame_interval:.3g} min apart ({hours:.3g} h)"
    ]
    for name, width in design.precision.items():
        reached = "usually not resolved" if width is None else f"±{width:.1%} (95% interval)"
        lines.append(f"  {name}  {reached}; resolved in {least}{design.resolved[name]:.0%} of experiments")
    return [
        *lines,
        f"  The anisotropy test would confirm a true AOUP in {least}{design.anisotropy_power:.0%} of experiments,",
        f"  allowing for wobble that lasts up to {wobble:g} frames, and in {least}"
        f"{design.anisotropy_power_two_points:.0%} with a second tracked point.",
    ]


@click.command("plan-study", short_help="How many days and cells would find an effect?")
@click.option(
    "--effect", type=float, required=True, help="A ratio such as 1.3, or for an index or S a difference."
)
@click.option("--pilot", metavar="DIR", help="The folder that compare wrote for a pilot study.")
@flags(StudyPlanOptions)
@as_json
def plan_study(as_json: bool, **options: Any) -> None:
    """Say how many days and cells compare needs to find an effect, from a pilot study or from stated spreads."""
    from ..results.folders import json_text
    from ..workflows.plan_study import plan_study

    plan = plan_study(**options)
    click.echo(json_text(plan.to_dict()).rstrip() if as_json else "\n".join(_days_lines(plan)))


def _days_lines(plan: StudyPlan) -> list[str]:
    from ..workflows.plan_study import days_aim, days_notes, days_table

    rows = ("".join(f"{entry:>19}" for entry in row) for row in days_table(plan))
    return [days_aim(plan), "", *rows, "", paragraph(days_notes(plan), "")]
