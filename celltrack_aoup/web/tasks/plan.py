"""The precision that an experiment would have, and the days that a study would need."""

import json
from pathlib import Path

from ...core.declaring import Option
from ...core.messages import InputError
from ...core.plain import from_plain, to_plain
from ...io.atomic_write import write_folder
from ...plots.plan import plot_precision
from ...plots.style import figure_files, new_figure
from ...results.plan import Plan
from ...workflows.plan import plan
from ...workflows.plan_study import days_aim, days_notes, days_table, plan_study
from ..form import Form, command, parsed
from ..uploads import inside
from ..work_file import Request
from .results import remember

_EXPECTED = {name: Option(name, None, "", "quantity" if name == "P" else "number") for name in "DPS"}
_EFFECT = Option("effect", None, "", "number")
_PLAN = "plan.json"


def _expected(request: Request) -> Form:
    return {name: option.parse(request.expected.get(name, "").strip()) for name, option in _EXPECTED.items()}


def plan_experiment(tray: Path, out: Path, form: Form) -> Form:
    request = Request(form.get("options", {}), expected=form.get("expected", {}))
    return _offered(plan(**_expected(request), **parsed("plan", request.options, tray)), out, request)


def offered_plan_again(stored: Path, out: Path, request: Request) -> Form:
    """A plan that anyone may have saved."""
    try:
        return _offered(from_plain(Plan, json.loads((stored / _PLAN).read_bytes())), out, request)
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        raise InputError("The saved plan is damaged.", code="damaged_results") from None


def _offered(planned: Plan, out: Path, request: Request) -> Form:
    figure = new_figure(6, 3.8)
    plot_precision(planned, figure.subplots())
    write_folder(
        out / "results", {**figure_files("precision", figure), _PLAN: json.dumps(to_plain(planned)).encode()}
    )
    remember(out, request)
    words = [
        word
        for name, value in _expected(request).items()
        for word in (f"--{name}", str(value).replace(" ", ""))
    ]
    return {"folder": out.name, "plan": to_plain(planned), "command": command("plan", words, request.options)}


def plan_days(tray: Path, out: Path, form: Form) -> Form:
    """The ``pilot`` is this tab's comparison, and is used unless the spreads are stated."""
    options = parsed("plan_study", form.get("options", {}), tray)
    is_stated = any(name.endswith("_spread") for name in options)
    pilot = inside(out.parent, form["pilot"]) / "results" if form.get("pilot") and not is_stated else None
    if not (pilot or is_stated):
        raise InputError(
            "Run a comparison first, to use it as the pilot study, or state --cell-spread and --dish-spread.",
            code="missing_option",
            option="cell_spread",
        )
    planned = plan_study(_EFFECT.parse(str(form.get("effect", "")).strip()), pilot=pilot, **options)
    return {"aim": days_aim(planned), "table": days_table(planned), "notes": days_notes(planned)}
