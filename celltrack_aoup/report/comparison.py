"""The report of a comparison, with its figures."""

from pathlib import Path

from ..plots.comparison import plot_contrasts, plot_overlay, plot_superplot
from ..plots.style import figure_files, new_figure
from ..studies.statistics import PARAMETERS, label_of
from ..studies.study import Study
from ..studies.wording import IN_THE_HEADLINE, effect, headline
from .page import render


def comparison_files(study: Study, folder: Path) -> dict[str, bytes]:
    """Links lead to whatever details ``folder`` holds for each movie."""
    figures = {name: new_figure() for name in ("natural_units", "msd", "psi")}
    for name, figure in figures.items():
        plot_overlay(study, name, figure.subplots())
    extent = min(0.2 * len(study.conditions), 40)
    figures |= {"superplots": new_figure(7 + extent, 6), "contrasts": new_figure(8, 1.6 + extent)}
    for plot, panels in (
        (plot_superplot, figures["superplots"].subplots(2, 2).flat),
        (plot_contrasts, figures["contrasts"].subplots(1, 4, sharey=True)),
    ):
        for parameter, ax in zip(PARAMETERS, panels, strict=True):
            plot(study, parameter, ax)
    files = {
        path: data for name, figure in figures.items() for path, data in figure_files(name, figure).items()
    }
    movies = study.movie_rows()
    for row in movies:
        pages = (f"{row['folder']}/{name}" for name in ("report.html", "results.json"))
        row["link"] = next((page for page in pages if (folder / page).exists()), None)
    images = {name: files[f"figures/{name}.png"] for name in figures}
    return {
        **files,
        "report.html": render(
            "comparison.html",
            s=study,
            movies=movies,
            headline=headline(study),
            cautions=IN_THE_HEADLINE,
            label=label_of,
            effect=effect,
            images=images,
        ),
    }
