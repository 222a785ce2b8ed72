"""Simulated files for a first try."""

from pathlib import Path

from ...io.export import write_tracks
from ...simulation import AOUP, simulate
from ..form import Form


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
