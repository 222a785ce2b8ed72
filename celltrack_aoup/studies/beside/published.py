"""Our estimate that matches a published number: the same equation, and for a speed the same frame interval."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...core.estimate import Estimate, duration
from ...core.significance import Mean
from ...core.tracks import Units
from ...results.analysis import Results
from ..design.published import CONVENTIONS, Published
from ..replicates.grouping import Replicate
from ..replicates.values import combined, estimate_from, of_fit, over_repeats

# A curve fit without position error changes with the frame interval. Within this factor, that is less than its error.
_ALIKE_INTERVALS = 1.5
_NO_SUCH_FIT = Estimate(reason="These movies have no such fit.")


def beside(
    numbers: Sequence[Published],
    replicates: Mapping[str, Sequence[Replicate]],
    conditions: Sequence[Mapping[str, object]],
) -> tuple[Published, ...]:
    """Each number once for every condition. ``conditions`` holds the rows with the study's own estimates."""
    return tuple(
        _matched(replace(number, condition=str(row["condition"])), replicates[str(row["condition"])], row)
        for number in numbers
        for row in conditions
    )


def _matched(number: Published, replicates: Sequence[Replicate], row: Mapping[str, object]) -> Published:
    movies = [results for replicate in replicates for _, results in replicate.members]
    if movies[0].units != Units():
        note = "Our tracks are not calibrated, so nothing can be set beside it. Give their pixel size and frame interval."
        return replace(number, ours=Estimate(reason=note), note=note)
    if number.parameter == "speed":
        ours, obstacle, note = _speed(number.frame_interval, replicates, movies)
    else:
        ours = _fitted(number, replicates, row, movies[0].data.dimensions)
        obstacle = _unlike_frames(number, movies)
        note = f"Both come from {CONVENTIONS[number.convention]}."
    if not ours.resolved:
        obstacle = f"Ours is not resolved. {ours.reason or ''}".rstrip()
    if any(results.data.dimensions == 3 for results in movies):
        note += " Our tracks are in 3D, so theirs must be too. If they are not, give --xy."
    return replace(number, ours=ours, comparable=not obstacle, note=f"{note} {obstacle}".strip())


def _fitted(
    number: Published, replicates: Sequence[Replicate], row: Mapping[str, object], dimensions: int
) -> Estimate:
    name = number.parameter
    if number.convention in ("celltrack", "slope"):
        ours = row["D_slow" if number.convention == "slope" else name]
        assert isinstance(ours, Estimate)
    else:
        values = []
        for replicate in replicates:
            own = [_curve_fit(results, name, number.convention) for _, results in replicate.members]
            values.append(
                combined(name, [of_fit(name, fit, fit, fit.resolved or name == "S") for fit in own])
            )
        ours = over_repeats(name, values)
    if name != "D" or number.convention not in ("modified-4D", "slope"):
        return ours
    value, low, high = (end and end / dimensions for end in (ours.value, ours.low, ours.high))
    return replace(ours, value=value, low=low, high=high)


def _curve_fit(results: Results, name: str, convention: str) -> Estimate:
    if convention == "furth":
        return getattr(results.plain_furth_fit, "D_conventional" if name == "D" else name, _NO_SUCH_FIT)
    estimate: Estimate = getattr(results.three_parameter_fit, name)
    return estimate


def _unlike_frames(number: Published, movies: Sequence[Results]) -> str:
    """Why the frame intervals keep the two apart; empty if they do not."""
    theirs = number.frame_interval
    if number.convention in ("celltrack", "slope"):
        return ""
    if theirs is None:
        return "Such a fit depends on the frame interval, and theirs is not given. Add it to the sheet."
    farthest = max(
        (results.frame_interval for results in movies), key=lambda ours: abs(np.log(ours / theirs))
    )
    if abs(np.log(farthest / theirs)) <= np.log(_ALIKE_INTERVALS):
        return ""
    remedy = " --resample would make them alike." if farthest < theirs else ""
    return (
        f"But such a fit depends on the frame interval, which was {duration(theirs, 'min')} there and "
        f"{duration(farthest, 'min')} here.{remedy}"
    )


def _speed(
    theirs: float | None, replicates: Sequence[Replicate], movies: Sequence[Results]
) -> tuple[Estimate, str, str]:
    """Our mean speed at the interval nearest to theirs that all movies reach, any obstacle, and the note."""
    shortest = max(results.frame_interval for results in movies)
    longest = max(min(results.tables["speed"]["time"].max() for results in movies), shortest)
    interval = float(np.clip(theirs or shortest, shortest, longest))
    note = f"Ours is the mean speed over steps of {duration(interval, 'min')}."
    obstacle = ""
    if theirs is None:
        obstacle = "A mean speed grows as the steps get shorter, and theirs are not given. Add their frame interval to the sheet."
    elif not np.isclose(interval, theirs, rtol=0.01):
        obstacle = f"Theirs is over {duration(theirs, 'min')}, which our movies do not reach, and shorter steps give a higher speed."
    else:
        note = f"Both are mean speeds over steps of {duration(interval, 'min')}."
    speeds = np.array([_speed_at(interval, replicate) for replicate in replicates])
    if not (speeds[:, 0] > 0).all():
        return Estimate(reason="Some replicates have no steps of this length that move."), obstacle, note
    mean = (
        Mean.of(np.log(speeds[:, :1]))
        if len(speeds) > 1
        else Mean(np.log(speeds[0, :1]), speeds[:, 1:] ** 2, np.inf)
    )
    return estimate_from("mean_speed", mean, True), obstacle, note


def _speed_at(interval: float, replicate: Replicate) -> tuple[float, float]:
    """The mean over all steps, and its relative error. The curve is interpolated, and never the positions."""
    curves = [results.tables["speed"].dropna(subset="speed") for _, results in replicate.members]
    speeds, errors, pairs = np.array(
        [
            [
                np.interp(np.log(interval), np.log(curve["time"]), curve[name])
                for name in ("speed", "sem", "pairs")
            ]
            for curve in curves
        ]
    ).T
    speed = float(np.average(speeds, weights=pairs))
    return speed, float(np.linalg.norm(np.nan_to_num(errors) * pairs) / pairs.sum() / (speed or 1.0))
