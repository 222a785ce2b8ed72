"""Where the analysis meets its presentation: results that can save themselves."""

from collections.abc import Sequence

from .analysis import run_analysis
from .files import Place, write_folder
from .results import Results
from .storage import read_results, result_files
from .tracks import Tracks


class Analysis(Results):
    """All that ``analyze`` found. ``to_dict()`` is results.json, and ``tables`` holds the CSV tables."""

    def save(self, folder: Place, report: bool = True) -> None:
        """Write the results folder. Without ``report``, only the JSON and CSV files."""
        files = result_files(self)
        if report:
            from .report.analysis import report_files

            files |= report_files(self)
        write_folder(folder, files, self.tracks.source.paths if self.tracks else ())


def analyze(
    tracks: Tracks,
    method: str = "curve",
    localization_error: float | str = "fit",
    *,
    exposure: float | str = 0.0,
    min_lag: int = 1,
    max_lag: int | None = None,
    controls: int | None = None,
    deltas: Sequence[int] = (1, 2, 4),
    overlap: bool = False,
    per_track: bool = False,
    seed: int = 0,
) -> Analysis:
    """Measure the curves, fit them, and run the checks and controls.

    Parameters
    ----------
    method, localization_error, exposure, min_lag, max_lag, seed : As in ``fit``.
    controls : How many synthetic controls to simulate; 0 for none. By default 100, or fewer for very long tracks.
    deltas : The window lengths of ψ, in frames.
    overlap : Include the lags of ψ at which the windows overlap.
    per_track : Also give each track's own curves.
    """
    results = run_analysis(
        tracks,
        method=method,
        localization_error=localization_error,
        exposure=exposure,
        min_lag=min_lag,
        max_lag=max_lag,
        seed=seed,
        controls=controls,
        deltas=deltas,
        overlap=overlap,
        per_track=per_track,
    )
    return Analysis(**vars(results))


def load_results(folder: Place) -> Analysis:
    """Open a folder that ``analyze`` saved. It holds everything but the raw tracks."""
    return Analysis(**vars(read_results(folder)))
