"""The report of a comparison, with its figures."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

from ..plots.comparison import plot_contrasts, plot_overlay, plot_superplot
from ..plots.style import figure_files, new_figure
from ..plots.summary import comparison_summary, keep_one_key
from ..studies.statistics import PARAMETERS, label_of
from ..studies.study import Study
from ..studies.wording import IN_THE_HEADLINE, headline, interval
from .page import render

FIGURES = ("summary", "superplots", "contrasts", "natural_units", "msd", "psi")


def comparison_figure(study: Study, name: str) -> dict[str, bytes]:
    """One figure as PNG and SVG. The summary has a journal's resolution."""
    return figure_files(
        name, _figure(study, name), 300 if name == "summary" and len(study.conditions) < 30 else 150
    )


def _figure(study: Study, name: str) -> Figure:
    extent = min(0.2 * len(study.conditions), 40)
    if name == "summary":
        return comparison_summary(study)
    if name == "superplots":
        figure = new_figure(7 + extent, 6)
        for parameter, ax in zip(PARAMETERS, figure.subplots(2, 2).flat, strict=True):
            keep_one_key(plot_superplot(study, parameter, ax), parameter == PARAMETERS[0])
    elif name == "contrasts":
        figure = new_figure(8, 1.2 + extent)
        for parameter, ax in zip(PARAMETERS, figure.subplots(1, 4, sharey=True), strict=True):
            plot_contrasts(study, parameter, ax)
    else:
        figure = new_figure()
        plot_overlay(study, name, figure.subplots())
    return figure


def comparison_page(study: Study, folder: Path, figures: Mapping[str, bytes]) -> bytes:
    """Links lead to whatever details ``folder`` holds for each movie."""
    movies = study.movie_rows()
    for row in movies:
        pages = (f"{row['folder']}/{name}" for name in ("report.html", "results.json"))
        row["link"] = next((page for page in pages if (folder / page).exists()), None)
    return render(
        "comparison.html",
        s=study,
        movies=movies,
        headline=headline(study),
        cautions=IN_THE_HEADLINE,
        label=label_of,
        interval=interval,
        files=figures,
    )
