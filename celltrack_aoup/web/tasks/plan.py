"""The precision that an experiment would have."""

from pathlib import Path

from ...core.declaring import Option
from ...core.plain import to_plain
from ...io.files import write_folder
from ...plots.plan import plot_precision
from ...plots.style import figure_files, new_figure
from ...workflows.plan import plan
from ..form import Form, command, parsed

_EXPECTED = {name: Option(name, None, "", "quantity" if name == "P" else "number") for name in "DPS"}


def plan_experiment(tray: Path, out: Path, form: Form) -> Form:
    expected = {name: str(form.get("expected", {}).get(name, "")).strip() for name in _EXPECTED}
    values = {name: _EXPECTED[name].parse(text) for name, text in expected.items()}
    cells = form.get("options", {})
    found = plan(**values, **parsed("plan", cells, tray))
    figure = new_figure(6, 3.8)
    plot_precision(found, figure.subplots())
    write_folder(out, figure_files("precision", figure))
    words = [word for name, value in values.items() for word in (f"--{name}", str(value).replace(" ", ""))]
    line = command("plan", words, cells)
    return {"folder": out.name, "plan": to_plain(found), "command": line}
