"""The plan of a study in words, for the terminal and for the page."""

from ..core.quantities import RATIOS, label_of
from ..studies.inference.power import MOST_DAYS
from .plan_study import StudyPlan


def days_aim(plan: StudyPlan) -> str:
    kind = "ratio" if plan.measure in RATIOS else "difference"
    return f"To find a {kind} of {plan.effect:g} in {label_of(plan.measure)} in four of five studies:"


def days_table(plan: StudyPlan) -> list[list[str]]:
    """The headings, and a row for each number of cells."""
    columns = {"days": "Days"}
    columns |= {"days_cautious": "Days, to be safe"} if plan.from_pilot else {}
    columns |= {"days_unpaired": "Days, if unpaired"} if plan.spreads.day is not None else {}
    rows = [
        [str(design.cells), *(str(getattr(design, name) or f"over {MOST_DAYS}") for name in columns)]
        for design in plan.designs
    ]
    return [["Cells per dish", *columns.values()], *rows]


def days_notes(plan: StudyPlan) -> str:
    spreads = plan.spreads
    sizes = [
        f"{name} by {spread:.0%}" if plan.measure in RATIOS else f"{name} by {spread:.2g}"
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
    return " ".join(filter(None, notes))
