"""How precise would an experiment be? Answered by simulating it and analyzing each copy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..core import progress
from ..core.declaring import explains
from ..core.estimate import Estimate
from ..core.messages import require
from ..core.options import AxisOptions, FitOptions, PlanOptions
from ..core.seeds import seed_sequence
from ..core.tracks import Tracks
from ..core.units import micrometres, minutes
from ..fitting.fit import Fitted, fit_with
from ..fitting.problem import curves_to_fit
from ..fitting.settings import Settings, settings_for
from ..results.plan import Design, Plan
from ..simulation.experiment import simulate
from ..simulation.models import AOUP
from .plan_anisotropy import cells_needed, clearance

# Larger designs are simulated with fewer cells, and their precision is scaled by the square root.
_MOST_SPOTS = 60_000
_FEWEST_CELLS = 20
_RELIABLE = 0.9
_POINTS = {"one_point": 1, "two_points": 2}


@explains(PlanOptions)
def plan(
    D: float,
    P: float | str,
    S: float,
    *,
    k: float | None = None,
    localization_error: float | str = 0.0,
    angle_error: float = 0.0,
    tracks: int = PlanOptions.tracks,
    frames: int | None = None,
    duration: float | str | None = None,
    frame_interval: float | str | None = None,
    precision: float | None = None,
    runs: int = PlanOptions.runs,
    seed: int = 0,
    field_of_view: float | str | None = None,
    drift_speed: float = 0.0,
    wobble_size: float | str = 0.0,
    wobble_time: float | str | None = None,
    P_spread: float = 0.0,
    wobble: float = PlanOptions.wobble,
    second_point_distance: float | str | None = None,
) -> Plan:
    """The precision of a design and, given a wanted ``precision`` such as 0.2 for ±20%, a design that reaches it.

    Numbers are in µm and minutes. The design defaults to 200 frames, P/10 apart. The cells all have the
    same speed, so real populations need more of them.

    Parameters
    ----------
    D, P, S : float
        The expected values. P may carry a unit, as in ``"20min"``.

    Returns
    -------
    Plan
        What this ``design`` achieves, the ``anisotropy_cells`` that the test needs with its frames, and the
        ``recommended`` design if a precision was asked for.

    Examples
    --------
    >>> ct.plan(2, "20min", 0.1, runs=10).design.precision["P"] < 0.25
    True
    """
    model = AOUP.from_furth(D, minutes(P), S, k)
    interval = model.P / 10 if frame_interval is None else minutes(frame_interval)
    require(0 < interval < math.inf, "The frame interval", interval, "above 0", "frame_interval")
    require(frames is None or duration is None, "--duration", duration, "left out when --frames is given")
    require(
        precision is None or 0.001 <= precision < 1,
        "--precision",
        precision,
        "a share between 0.001 and 1, such as 0.2",
    )
    require(10 <= runs <= 100_000, "--runs", runs, "at least 10 and at most 100,000")
    if frames is None:
        require(duration is None or 0 < minutes(duration) < math.inf, "--duration", duration, "above 0")
        frames = 200 if duration is None else round(minutes(duration) / interval) + 1
    require(frames >= 2, "The number of frames", frames, "2 or more", "frames")
    filming = {
        "localization_error": micrometres(localization_error),
        "angle_error": angle_error,
        "field_of_view": None if field_of_view is None else micrometres(field_of_view),
        "drift_speed": drift_speed,
        "wobble_size": micrometres(wobble_size),
        "wobble_time": 2 * interval if wobble_time is None else minutes(wobble_time),
        "P_spread": P_spread,
        "second_point_distance": micrometres(second_point_distance or 0.0),
    }
    trial = _Trial(model, filming, runs, seed, AxisOptions(wobble))
    design = trial.run(tracks, frames, interval)
    expected = {"D": D, "P": model.P, "S": S, "k": model.k, **filming, "wobble": wobble}
    recommended = trial.reach(design, precision) if precision else None
    needed = {name: trial.cells_for_the_test(design, points) for name, points in _POINTS.items()}
    return Plan(expected, runs, design, precision, recommended, needed)


@dataclass(frozen=True)
class _Trial:
    model: AOUP
    filming: dict[str, Any]
    """Options of ``simulate``."""
    runs: int
    seed: int
    axis: AxisOptions
    clearances: dict[tuple[int, int, float, int], list[float]] = field(default_factory=dict)
    """Those of the anisotropy test in each run so far, by cells, frames, frame interval and points."""

    def _experiments(
        self, tracks: int, frames: int, interval: float
    ) -> Iterator[tuple[Tracks, Settings, Fitted]]:
        seeds = seed_sequence(self.seed, 4).generate_state(self.runs).tolist()
        for seed in progress.steps(seeds, f"Simulating {tracks} cells", self.runs):
            with progress.listening():
                cells = simulate(self.model, tracks, frames, interval, seed=seed, **self.filming)
                settings = settings_for(cells, FitOptions())
                fitted = fit_with(cells, settings, curves_to_fit(cells, settings))
            yield cells, settings, fitted

    def run(self, tracks: int, frames: int, interval: float) -> Design:
        simulated = min(tracks, _most_cells(frames))
        widths = []
        clearances: dict[int, list[float]] = {points: [] for points in _POINTS.values()}
        for cells, settings, fitted in self._experiments(simulated, frames, interval):
            widths.append([_width(getattr(fitted.fit, name), getattr(self.model, name)) for name in "DPS"])
            for points, own in clearances.items():
                own.append(clearance(cells, points, settings, self.axis, fitted))
        self.clearances.update(
            {(simulated, frames, interval, points): own for points, own in clearances.items()}
        )
        typical = np.median(widths, axis=0) * math.sqrt(simulated / tracks)
        precision = {
            name: width if width < math.inf else None
            for name, width in zip("DPS", typical.tolist(), strict=True)
        }
        resolved = dict(zip("DPS", np.isfinite(widths).mean(axis=0).tolist(), strict=True))
        powers = (float(np.mean(np.array(own) > 1)) for own in clearances.values())
        return Design(tracks, frames, interval, simulated, precision, resolved, *powers)

    def cells_for_the_test(self, design: Design, points: int) -> int | None:
        """With the design's frames, and so many tracked points."""
        timing = design.frames, design.frame_interval

        def clearances_at(tracks: int) -> list[float]:
            return self.clearances.get((tracks, *timing, points)) or [
                clearance(cells, points, settings, self.axis, fitted)
                for cells, settings, fitted in self._experiments(tracks, *timing)
            ]

        if not self.model.S:
            return None
        return cells_needed(clearances_at, design.simulated_tracks, _FEWEST_CELLS, _most_cells(design.frames))

    def reach(self, design: Design, wanted: float) -> Design | None:
        """Mend the timing where it limits the result, then change the number of cells."""
        names = "DPS" if self.model.S else "DP"

        def worst(candidate: Design) -> float:
            reliable = all(candidate.resolved[name] >= _RELIABLE for name in names)
            return max(candidate.precision[name] or math.inf for name in names) if reliable else math.inf

        P = self.model.P
        duration = design.frame_interval * (design.frames - 1)
        for fraction, length in ((10, 20), (30, 40)):
            if worst(design) == math.inf:
                interval = min(design.frame_interval, P / fraction)
                design = self.run(
                    max(design.tracks, 50), round(max(duration, length * P) / interval) + 1, interval
                )
        for attempt in range(4):
            if worst(design) == math.inf:
                return None
            if worst(design) <= wanted and (attempt or worst(design) > 0.8 * wanted):
                return design
            tracks = max(_FEWEST_CELLS, math.ceil(1.1 * design.tracks * (worst(design) / wanted) ** 2))
            changed = self.run(tracks, design.frames, design.frame_interval)
            design = changed if worst(changed) < math.inf else design
        return design if worst(design) <= wanted else None


def _most_cells(frames: int) -> int:
    return max(_MOST_SPOTS // frames, _FEWEST_CELLS)


def _width(estimate: Estimate, truth: float) -> float:
    if not estimate.resolved or not truth or estimate.high is None or estimate.low is None:
        return math.inf
    return (estimate.high - estimate.low) / (2 * truth)
