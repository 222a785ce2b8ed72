"""Put a movie's spots on a uniform frame grid, and resample it on request."""

import numpy as np

from ...core.messages import InputError, bad_value
from ...core.options import ReadOptions
from ...core.units import in_units, parse_duration
from .spots import Spots

TOLERANCE = 0.2
"""How far a timestamp may lie from the grid, in frame intervals."""
_LONGEST_SPAN = 5_000_000


def onto_grid(
    spots: Spots, has_frames: bool, minutes: float | None, options: ReadOptions, period: float
) -> tuple[float, str]:
    """Turn ``spots.clock`` into frames, and return the frame interval and its unit.

    ``minutes`` is the length of one unit of the time column, if known. ``period`` is that of the angles.
    """
    interpolating = options.resample_method == "interpolate"
    frame = spots.clock if has_frames else _frames_from_times(spots)
    _check_span(spots, frame)
    own, off_grid = _own_interval(spots, frame)
    irregular = off_grid > TOLERANCE
    usual = _usual_interval(spots) if irregular and has_frames and not interpolating else 0.0
    own = usual or own
    interval, unit = (own * minutes, "min") if own and minutes else (1.0, "frame")
    if options.frame_interval:
        given = parse_duration(options.frame_interval)
        if unit == "min" and abs(given / interval - 1) > 1e-3:
            spots.say(
                "frame_interval_overridden",
                f"the file says {interval:.6g} min per frame; {given:.6g} min is used.",
            )
        interval = given
        unit = "min"
    elif unit == "frame":
        spots.say(
            "uncalibrated_time",
            "no time unit is declared, so times are in frames and cannot be compared with other labs'. Give "
            "--frame-interval (such as 30s), or --time-unit for a time column.",
            "frame_interval",
        )
    elif abs(interval * 60 - 1) < 1e-9:
        spots.say(
            "doubtful_frame_interval",
            "frames are said to be exactly 1 s apart, which is what Fiji writes for an uncalibrated movie. "
            "Confirm the interval with --frame-interval.",
            "frame_interval",
        )
    if irregular and not interpolating:
        problem = f"the times are irregular: they lie up to {off_grid:.2g} frames off a uniform grid"
        if not (usual or (has_frames and options.frame_interval)):
            raise InputError(
                f"{spots.name}: {problem}, and {TOLERANCE} is tolerated. Resample them with --resample INTERVAL "
                "--resample-method interpolate, which biases S. If the frame numbers are right and evenly "
                "spaced, give --frame-interval instead.",
                code="irregular_times",
                option="resample",
            )
        spots.say(
            "irregular_times",
            f"{problem}. The frame numbers were used, {interval:.6g} {unit} apart. If the times are the true ones, resample them with --resample INTERVAL --resample-method interpolate.",
            "resample",
        )

    if options.resample is None:
        spots.clock = frame.astype(np.int64)
        return interval * _common_step(spots), unit
    wanted = in_units(options.resample, unit, "resampling interval", "resample")
    if not wanted:
        raise InputError(
            "--resample must be above 0. Give the new frame interval, such as --resample 2min.",
            code="bad_value",
            option="resample",
        )
    spots.start = float(frame.min()) * interval
    if not 1e-3 < wanted / interval < _LONGEST_SPAN:
        raise bad_value(
            f"{spots.name}: --resample {options.resample} is far from the frame interval, {interval:.6g} {unit}. "
            "Give a small multiple of that.",
            "resample",
        )
    if interpolating:
        exact = spots.time / own if irregular and spots.time is not None else frame
        _interpolate(spots, exact * interval / wanted, period)
    else:
        _every_nth(spots, frame.astype(np.int64), wanted / interval, f"{interval:.6g} {unit}")
    return wanted if interpolating else round(wanted / interval) * interval, unit


def _check_span(spots: Spots, frame: np.ndarray) -> None:
    offsets = spots.offsets()
    spans = frame[offsets[1:] - 1] - frame[offsets[:-1]]
    if (
        spans.max() > _LONGEST_SPAN
        or spans.sum() > 20 * len(frame) + _LONGEST_SPAN
        or np.abs(frame).max() > 1e15
    ):
        first = offsets[spans.argmax()]
        last = offsets[spans.argmax() + 1] - 1
        raise InputError(
            f"{spots.name}: a track of {last - first + 1} spots runs from {spots.clock[first]:.12g} to "
            f"{spots.clock[last]:.12g}, which is {spans.max():,.0f} frames and beyond what can be analyzed. "
            "Look for a mistyped frame or time, and correct it.",
            code="frame_span",
        )


def _frames_from_times(spots: Spots) -> np.ndarray:
    inside = spots.continues()
    steps = np.diff(spots.clock)
    gaps = steps[inside & (steps > 0)]
    if not len(gaps):
        return np.zeros(len(spots.clock))
    interval = np.median(gaps[gaps < 1.6 * np.quantile(gaps, 0.15)])
    for _ in range(2):
        interval = gaps.sum() / np.maximum(np.rint(gaps / interval), 1).sum()
    counted = np.append(0, np.cumsum(np.where(inside, np.rint(steps / interval), 0)))
    starts = spots.offsets()
    first = np.rint((spots.clock[starts[:-1]] - spots.clock.min()) / interval)
    return counted + np.repeat(first - counted[starts[:-1]], np.diff(starts))


def _own_interval(spots: Spots, frame: np.ndarray) -> tuple[float, float]:
    """The time column's step per frame (0 without one), and its largest departure from the grid, in frames."""
    if spots.time is None or not (known := np.isfinite(spots.time)).any():
        return 0.0, 0.0
    track = spots.track[known]
    size = np.maximum(np.bincount(track), 1)
    time, index = (
        values[known] - (np.bincount(track, values[known]) / size)[track] for values in (spots.time, frame)
    )
    if time @ index <= 1e-9 * np.abs(spots.time[known]).max():
        return 0.0, 0.0
    interval = float(f"{time @ index / (index @ index):.12g}")
    return interval, float(np.abs(time / interval - index).max())


def _usual_interval(spots: Spots) -> float:
    """The time per frame that most steps agree on, or 0. Spots added by hand, for one, can have a false time."""
    inside = spots.continues()
    per_frame = np.diff(np.asarray(spots.time))[inside] / np.diff(spots.clock)[inside]
    usual = float(np.nanmedian(per_frame))
    return usual if usual > 0 and np.mean(np.abs(per_frame / usual - 1) < 0.02) >= 0.7 else 0.0


def _common_step(spots: Spots) -> int:
    step = int(np.gcd.reduce(np.diff(spots.clock)[spots.continues()]))
    if step > 1:
        spots.clock //= step
        spots.say(
            "frame_step", f"frame numbers rise in steps of {step}, so one lag is {step} of the file's frames."
        )
    return max(step, 1)


def _every_nth(spots: Spots, frame: np.ndarray, ratio: float, interval: str) -> None:
    n = round(ratio)
    if n < 1 or abs(ratio / n - 1) > 0.01:
        raise InputError(
            f"{spots.name}: the resampling interval is not a whole multiple of the frame interval, {interval}. "
            "Choose a multiple, or add --resample-method interpolate, which biases S.",
            code="not_a_multiple",
            option="resample_method",
        )
    spots.clock = (frame - frame.min()) // n
    spots.drop((frame - frame.min()) % n != 0, "resampled_away")
    spots.say("resampled", f"one frame in every {n} was kept.")


def _interpolate(spots: Spots, moment: np.ndarray, period: float) -> None:
    """``moment`` is each spot's time in new frames."""
    if not np.isfinite(moment).all() or (np.diff(moment)[spots.continues()] <= 0).any():
        raise InputError(
            f"{spots.name}: interpolation needs a rising time for every spot. Correct the time column.",
            code="times_not_rising",
        )
    moment = moment - moment.min()
    _check_span(spots, moment)
    offsets = spots.offsets()
    first = np.ceil(moment[offsets[:-1]] - 1e-6)
    last = np.floor(moment[offsets[1:] - 1] + 1e-6)
    counts = (last - first + 1).astype(np.int64)
    frame = np.arange(counts.sum()) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    # Laying the tracks end to end lets one search find each new frame's neighbours.
    shift = np.arange(len(counts)) * (np.ceil(moment.max()) + 2)
    before = (
        np.searchsorted(moment + np.repeat(shift, np.diff(offsets)), frame + np.repeat(shift, counts) + 2e-6)
        - 1
    )
    after = np.minimum(before + 1, np.repeat(offsets[1:] - 1, counts))
    share = (frame - moment[before]) / np.maximum(moment[after] - moment[before], 1e-300)
    after = np.where(share > 1e-6, after, before)
    step = spots.position[after] - spots.position[before]
    turn = (
        None
        if spots.angle is None
        else (spots.angle[after] - spots.angle[before] + period / 2) % period - period / 2
    )
    second = spots.second_point
    spots.take(before)
    share = np.clip(share, 0, 1)
    if second is not None:
        spots.second_point = second[before] + share[:, None] * (second[after] - second[before])
    spots.clock, spots.position = frame.astype(np.int64), spots.position + share[:, None] * step
    if turn is not None:
        spots.angle = spots.angle + share * turn
    spots.say(
        "interpolated",
        f"{len(moment):,} spots were replaced by {len(frame):,} linearly interpolated ones, across gaps too. This "
        "smooths the shortest steps, which biases S and the position error downwards: do not publish S from it.",
        "resample_method",
    )
