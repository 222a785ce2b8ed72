"""``celltrack-aoup plan-study``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from ..core.options import StudyPlanOptions
from .flags import as_json, flags
from .terminal import paragraph

if TYPE_CHECKING:
    from ..workflows.plan_study import StudyPlan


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
    click.echo(json_text(plan.to_dict()).rstrip() if as_json else "\n".join(_lines(plan)))


def _lines(plan: StudyPlan) -> list[str]:
    from ..studies.power import MOST_DAYS
    from ..studies.statistics import RATIOS, label_of

    is_ratio = plan.measure in RATIOS
    spreads = plan.spreads
    columns = {"days": "Days"}
    columns |= {"days_cautious": "Days, to be safe"} if plan.from_pilot else {}
    columns |= {"days_unpaired": "Days, if unpaired"} if spreads.day is not None else {}
    table = [["Cells per dish", *columns.values()]]
    table += [
        [str(design.cells), *(str(getattr(design, name) or f"over {MOST_DAYS}") for name in columns)]
        for design in plan.designs
    ]
    sizes = [
        f"{name} by {spread:.0%}" if is_ratio else f"{name} by {spread:.2g}"
        for name, spread in (("cells differ", spreads.cell), ("dishes", spreads.dish), ("days", spreads.day))
        if spread is not None
    ]
    notes = [
        "Each day has one dish of each condition. More cells help only until the differences between dishes take over.",
        f"{'In the pilot' if plan.from_pilot else 'As stated'}, {', '.join(sizes)} (standard deviations).",
        "A small pilot often shows too little of the differences between dishes, which the safe number allows for."
        * plan.from_pilot,
        "Its conditions share no days, so the dishes' spread includes that of the days, and pairing may need fewer."
        * (plan.from_pilot and spreads.day is None),
    ]
    effect = f"a {'ratio' if is_ratio else 'difference'} of {plan.effect:g} in {label_of(plan.measure)}"
    return [
        f"To find {effect} in four of five studies:",
        "",
        *("".join(f"{entry:>19}" for entry in row) for row in table),
        "",
        paragraph(" ".join(filter(None, notes)), ""),
    ]
