"""The figures of an analysis, each as files."""

from collections.abc import Callable, Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import plots
from ..core import progress
from ..diagnostics.refits import NAMES
from ..plots.anisotropy import rows_to_draw
from ..plots.assays import draw_velocity_by_distance, geometry_figure
from ..plots.style import PRINT_STYLE, figure_files, letter, new_figure
from ..plots.summary import analysis_summary
from ..results.analysis import Results

_PLOTS: dict[str, Callable[[Results, Axes], Axes]] = {
    "tracks": plots.plot_tracks,
    "natural_units": plots.plot_natural_units,
    "speed": plots.plot_speed,
    "polarized_msd": plots.plot_polarized_msd,
    "anisotropy": plots.plot_anisotropy,
    "msd": plots.plot_msd,
    "psi": plots.plot_psi,
    "speed_over_time": plots.plot_speed_over_time,
    "velocity_by_distance": draw_velocity_by_distance,
}
NEED_THE_TRACKS = ("summary", "tracks", "geometry", "natural_speed_and_psi")


def figure_names(results: Results) -> list[str]:
    """The figures that these results allow."""
    test = results.anisotropy
    possible = {
        "summary": True,
        "tracks": results.tracks is not None,
        "natural_units": "natural_units" in results.tables,
        "natural_speed_and_psi": "natural_units" in results.tables,
        "speed": True,
        "polarized_msd": len(results.tables.get("polarized_msd", ())) > 0,
        "anisotropy": test and rows_to_draw(test),
        "sensitivity": results.sensitivity,
        "msd": True,
        "psi": not results.tables["psi"].empty,
        "geometry": results.geometry and results.tracks is not None,
        "velocity_by_distance": len(results.tables.get("velocity_by_distance", ())),
        "speed_over_time": len(results.tables.get("speed_over_time", ()))
        and (results.geometry or results.warns("speed_changes") or results.warns("bad_frame")),
    }
    return [name for name, can in possible.items() if can]


def drawn(results: Results, names: Sequence[str]) -> dict[str, bytes]:
    """These figures as PNG and SVG. The summary has a journal's resolution."""
    files: dict[str, bytes] = {}
    for name in progress.steps(names, "Figures", len(names)):
        files |= figure_files(name, _figure(results, name), 300 if name == "summary" else 150)
    return files


def _figure(results: Results, name: str) -> Figure:
    if name == "summary":
        return analysis_summary(results)
    if name == "geometry":
        with matplotlib.rc_context(PRINT_STYLE):
            return geometry_figure(results)
    if name == "sensitivity":
        figure = new_figure(8.0, 0.9 + 0.27 * (len(results.sensitivity) + 1))
        for parameter, ax in zip(NAMES, figure.subplots(1, len(NAMES), sharey=True), strict=True):
            plots.plot_sensitivity(results, parameter, ax)
    elif name == "natural_speed_and_psi":
        figure = new_figure(9.0, 4.0)
        for place, (plot, ax) in enumerate(
            zip((plots.plot_speed, plots.plot_psi), figure.subplots(1, 2), strict=True)
        ):
            letter(plot(results, ax, natural_units=True), place)
    elif name == "msd" and "fitted_msd" in results.tables:
        figure = new_figure(height=5.4)
        above, below = figure.subplots(2, sharex=True, height_ratios=[3, 1])
        plots.plot_msd(results, above).set_xlabel("")
        plots.plot_residuals(results, below)
    else:
        figure = new_figure(height=2.8 if name == "anisotropy" else 4.2)
        _PLOTS[name](results, figure.subplots())
    return figure
