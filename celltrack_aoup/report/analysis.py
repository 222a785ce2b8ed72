"""The report of one analysis, with its figures."""

from collections.abc import Callable

from matplotlib.axes import Axes

from .. import plots
from ..core import progress
from ..core.estimate import QUANTITIES
from ..core.messages import CAUTIONS
from ..fitting.result import MODEL_NAMES
from ..fitting.sensitivity import NAMES
from ..fitting.wording import heading, terms_explained
from ..plots.style import figure_files, new_figure
from ..polarity.wording import findings
from ..results.analysis import Results
from .page import render


def report_files(results: Results) -> dict[str, bytes]:
    """report.html, and every figure as PNG and SVG."""
    wanted: dict[str, tuple[Callable[[Results, Axes], Axes], bool]] = {
        "tracks": (plots.plot_tracks, results.tracks is not None),
        "msd": (plots.plot_msd, True),
        "natural_units": (plots.plot_natural_units, "natural_units" in results.tables),
        "psi": (plots.plot_psi, not results.tables["psi"].empty),
        "speed": (plots.plot_speed, True),
        "polarized_msd": (plots.plot_polarized_msd, len(results.tables.get("polarized_msd", ())) > 0),
    }
    drawn = [name for name, (_, possible) in wanted.items() if possible]
    files: dict[str, bytes] = {}
    for name in progress.steps(drawn, "Figures", len(drawn)):
        if name == "msd" and "fitted_msd" in results.tables:
            figure = new_figure(height=5.4)
            above, below = figure.subplots(2, sharex=True, height_ratios=[3, 1])
            plots.plot_msd(results, above).set_xlabel("")
            plots.plot_residuals(results, below)
        else:
            figure = new_figure()
            wanted[name][0](results, figure.subplots())
        files |= figure_files(name, figure)
    if results.sensitivity:
        figure = new_figure(8.0, 0.9 + 0.27 * (len(results.sensitivity) + 1))
        for name, ax in zip(NAMES, figure.subplots(1, len(NAMES), sharey=True), strict=True):
            plots.plot_sensitivity(results, name, ax)
        files |= figure_files("sensitivity", figure)
        drawn.append("sensitivity")
    test = results.anisotropy
    if test and test.readings and test.excess_perpendicular_diffusion.resolved:
        figure = new_figure(height=2.8)
        plots.plot_anisotropy(results, figure.subplots())
        files |= figure_files("anisotropy", figure)
        drawn.append("anisotropy")
    images = {name: files[f"figures/{name}.png"] for name in drawn}
    page = render(
        "analysis.html",
        r=results,
        fit=results.fit,
        images=images,
        names=QUANTITIES,
        models=MODEL_NAMES,
        terms=terms_explained(results.fit),
        heading=heading,
        cautions=CAUTIONS,
        findings=findings(test) if test else [],
    )
    return {**files, "report.html": page}
