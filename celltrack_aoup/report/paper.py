"""The folder that the ``paper`` command writes."""

from ..io.atomic_write import csv_bytes
from ..plots.paper import paper_figures
from ..plots.style import figure_files
from ..results.paper import Recomputed
from .page import render


def paper_files(result: Recomputed) -> dict[str, bytes]:
    agreement = result.agreement()
    figures = paper_figures(result)
    files = {"simulated_vs_exact.csv": csv_bytes(result.points), "agreement.csv": csv_bytes(agreement)}
    for number, figure in figures.items():
        files |= figure_files(f"figure{number}", figure)
    return {
        **files,
        "report.html": render("paper.html", result=result, files=files, rows=agreement.to_dict("records")),
    }
