"""The analysis of one condition, the simulated files for a first try, and the rehearsal that compiles the routines."""

from pathlib import Path

from ...core.options import AnalysisOptions
from ...diagnostics.controls import FEWEST_RUNS
from ...io.export import write_tracks
from ...simulation import AOUP, simulate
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


def example(tray: Path, out: Path, form: Form) -> Form:
    """Simulate one movie, or for a comparison three days of two conditions."""
    movies = {"simulated_example.csv": 20}
    if tray.name == "compare":
        movies = {
            f"simulated_{name}_day{day}.csv": P
            for name, P in (("control", 15), ("treated", 30))
            for day in (1, 2, 3)
        }
    for seed, (name, P) in enumerate(movies.items()):
        model = AOUP.from_furth(D=P / 10, P=P, S=0.1)
        cells = simulate(model, 50, 200, "2min", seed=seed, localization_error=0.3, angle_error=0.15)
        write_tracks(cells, tray / name, overwrite=True)
    return {}


def rehearse() -> Form:
    """Run what an analysis runs. The compiled routines stay in the cache on disk, and nothing comes back."""
    cells = simulate(AOUP.from_furth(D=2, P=20, S=0.1), 20, 100, "2min", seed=0, localization_error=0.3)
    analyze(cells, controls=FEWEST_RUNS)
    return {}
