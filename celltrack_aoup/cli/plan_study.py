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
    from ..workflows.plan_study_wording import days_aim, days_notes, days_table

    rows = ("".join(f"{entry:>19}" for entry in row) for row in days_table(plan))
    return [days_aim(plan), "", *rows, "", paragraph(days_notes(plan), "")]
