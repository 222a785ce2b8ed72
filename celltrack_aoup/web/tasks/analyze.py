"""The analysis of one condition."""

from pathlib import Path

from ...core.options import AnalysisOptions
from ...workflows.analyze import analyze
from ...workflows.inspect import read_and_correct
from ..form import Form, parsed
from ..sources import sources_in
from ..work_file import Request
from .preview import pooled_movies
from .results import offered_analysis


def analyze_movies(tray: Path, out: Path, form: Form) -> Form:
    movies, entries = pooled_movies(sources_in(tray), form.get("options", {}))
    options = parsed("analyze", entries, tray)
    tracks = read_and_correct([tray / name for name in movies], options)
    request = Request(entries, tuple(movies), without_positions=bool(form.get("without_positions")))
    return offered_analysis(analyze(tracks, **AnalysisOptions.among(options)), out, request)
