"""How many days and cells would find a given effect? Answered from a pilot study, or from stated spreads."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from ..core.declaring import explains
from ..core.messages import InputError, require
from ..core.options import StudyPlanOptions
from ..core.plain import to_plain
from ..core.prose import grouped, listed
from ..core.quantities import RATIOS, label_of
from ..core.significance import LEVEL, Z_95
from ..fitting.group_fits import standard_error
from ..io.atomic_write import Place
from ..studies.inference.power import MOST_DAYS, Spreads, days_needed, spreads_of
from ..studies.replicates.estimates import Row
from ..studies.replicates.values import codes_of
from ..studies.result import Study
from .load import load_results

_CELLS_PER_DISH = (10, 20, 50, 100, 300)


@dataclass(frozen=True)
class StudyDesign:
    """The days that find the effect in 80% of studies, with one dish of each condition per day. None for too many."""

    cells: int
    """In each dish."""
    days: int | None
    """If both conditions are filmed on the same days."""
    days_unpaired: int | None
    """For each condition, if they are not."""
    days_cautious: int | None
    """As ``days``, if the dishes differ more than the pilot happened to show. None without a pilot, too."""


@dataclass(frozen=True)
class StudyPlan:
    """What ``plan_study`` found."""

    measure: str
    effect: float
    comparisons: int
    spreads: Spreads
    from_pilot: bool
    designs: tuple[StudyDesign, ...]
    left_out: tuple[str, ...] = ()
    """The pilot's replicates that were not used, with the reason."""

    def to_dict(self) -> dict[str, Any]:
        """This plan as plain values."""
        return dict(to_plain(self))


@explains(StudyPlanOptions)
def plan_study(
    effect: float,
    *,
    pilot: Place | Study | None = None,
    measure: str = StudyPlanOptions.measure,
    cell_spread: float | None = None,
    dish_spread: float | None = None,
    day_spread: float | None = None,
    cells: int | None = None,
    comparisons: int = StudyPlanOptions.comparisons,
) -> StudyPlan:
    """The days and cells with which ``compare`` would find an effect in four of five studies.

    Parameters
    ----------
    effect : float
        A ratio, such as 1.3 for 30% more, for the speeds, the MSD, D, P and D_slow. For all else, a difference.
    pilot : path or Comparison, optional
        What ``compare`` gave for a pilot study. Without it, state the spreads.

    Returns
    -------
    StudyPlan
        The ``spreads`` that were used, and one of the ``designs`` for each number of cells per dish.

    Examples
    --------
    >>> ct.plan_study(1.3, cell_spread=0.3, dish_spread=0.04, cells=40).designs[0].days
    4
    """
    StudyPlanOptions.pick(locals())
    is_ratio = measure in RATIOS
    rule = (
        "a ratio other than 1, such as 1.3 for 30% more"
        if is_ratio
        else "a difference other than 0, such as 0.1"
    )
    require(
        math.isfinite(effect) and effect != is_ratio and (effect > 0 or not is_ratio),
        "--effect",
        effect,
        rule,
    )
    require(cells is None or cells >= 2, "--cells", cells, "2 or more")
    require(comparisons >= 1, "--comparisons", comparisons, "1 or more")
    study = _pilot_study(pilot, (cell_spread, dish_spread, day_spread))
    spreads, cautious = Spreads(cell_spread or 0.0, dish_spread or 0.0, day_spread), None
    rows, left_out = _usable(study, measure) if study else ([], ())
    if study:
        spreads, cautious = _spreads_in(study, rows, measure, left_out)
    size = math.log(effect) if is_ratio else effect
    designs = tuple(
        StudyDesign(
            cells=count,
            days=days_needed(size, spreads, count, True, comparisons),
            days_unpaired=None
            if spreads.day is None and not pilot
            else days_needed(size, spreads, count, False, comparisons),
            days_cautious=days_needed(size, cautious, count, True, comparisons) if cautious else None,
        )
        for count in ([cells] if cells else _CELLS_PER_DISH)
    )
    return StudyPlan(measure, effect, comparisons, spreads, pilot is not None, designs, left_out)


def _pilot_study(pilot: Place | Study | None, stated: Sequence[float | None]) -> Study | None:
    """None where the spreads of cells, dishes and days are ``stated`` in its place."""
    cell, dish, day = stated
    if pilot is None:
        if not cell or dish is None:
            raise InputError(
                "Give the results of a pilot study with --pilot, or state --cell-spread and --dish-spread. For the "
                "mean speed, 0.3 and 0.05 would say that cells differ by 30% and dishes by 5%.",
                code="missing_option",
                option="pilot",
            )
        return None
    if (cell, dish, day) != (None, None, None):
        raise InputError(
            "Give either --pilot or the spreads, not both.", code="conflicting_options", option="pilot"
        )
    study = pilot if isinstance(pilot, Study) else load_results(pilot)
    if not isinstance(study, Study):
        raise InputError(
            f"{pilot}: these are the results of one analysis, which cannot show how replicates differ. Give a folder "
            "that compare wrote.",
            code="no_replicates",
            option="pilot",
        )
    return study


def _usable(pilot: Study, measure: str) -> tuple[list[Row], tuple[str, ...]]:
    """The replicates that show a value and its error, and a sentence for each reason why others do not."""
    if measure not in pilot.parameters:
        raise InputError(
            f"The pilot has no {label_of(measure)}. Its quantities are {listed(pilot.parameters)}. Choose one with "
            "--measure, or run compare again with the option that this one needs, such as --direction.",
            code="bad_value",
            option="measure",
        )

    def obstacle(row: Row) -> str:
        if pilot.value_of(row, measure) is None:
            return f"its {label_of(measure)} could not be measured"
        if measure in RATIOS and not row[measure].value:
            return "its cells never move, so it has no ratio to other dishes"
        has_error = standard_error(row[measure], measure in RATIOS) is not None and row["cells"] > 1
        return "" if has_error else "it has too few cells to show how much they differ"

    by_obstacle = grouped(pilot.replicates, obstacle)
    return by_obstacle.pop("", []), tuple(
        f"Left out: {listed([' '.join(filter(None, (row['condition'], row['replicate']))) for row in rows])}, since "
        f"{'for each, ' * (len(rows) > 1)}{reason}."
        for reason, rows in by_obstacle.items()
    )


def _spreads_in(
    pilot: Study, rows: list[Row], measure: str, left_out: Sequence[str]
) -> tuple[Spreads, Spreads]:
    """Those of these replicates, and the same at their cautious limit."""
    is_ratio = measure in RATIOS
    conditions = [(row["condition"], row["lab"]) for row in rows]
    if len(rows) <= len(set(conditions)):
        raise InputError(
            " ".join(
                [
                    f"No condition of the pilot gives the {label_of(measure)} of two replicates in one lab, so it cannot show how much they differ.",
                    *left_out,
                    "Film it on another day, or state --dish-spread and --cell-spread.",
                ]
            ),
            code="no_replicates",
            option="pilot",
        )
    values = np.array([row[measure].value for row in rows])
    cells = np.array([row["cells"] for row in rows])
    # Each interval was made with Student's t for its cells.
    errors = [standard_error(row[measure], is_ratio) for row in rows] * (
        Z_95 / stdtrit(cells - 1, 1 - LEVEL / 2)
    )
    days = codes_of([pilot.day_of(row) for row in rows])
    return spreads_of(np.log(values) if is_ratio else values, errors, cells, codes_of(conditions), days)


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
        "The dishes that were used do not show how days differ, so their spread includes that, and pairing may need fewer."
        * (plan.from_pilot and spreads.day is None),
        *plan.left_out,
    ]
    return " ".join(filter(None, notes))
