"""The anisotropy test of a condition: all its cells are tested together, and judged as a movie's are.

Movies that were filmed alike share one test. Such tests are averaged, and their intervals joined by the method of
variance estimates recovery (Zou and Donner 2008). Replicates that disagree widen the result.

References
----------
DerSimonian and Laird (1986), Meta-analysis in clinical trials, Controlled Clinical Trials 7, 177-188.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from ...core.estimate import Estimate
from ...core.significance import Z_95
from ...polarity.result import Anisotropy, Reading, ShortTime
from ...polarity.short_time import not_measured, short_time_of
from ...polarity.thresholds import MARGIN
from ...polarity.verdict import Verdict, no_verdict, verdict_of
from ...polarity.wording import assumptions

# With fewer degrees of freedom, a chance difference between two dishes would undo all their cells.
_LEAST_FREEDOM_OF_A_VERDICT = 3
_SAVED_WITHOUT = "These results were saved without what pooling needs. Analyze the tracks again."
# Each estimate of a reading, and the plain one whose spread between replicates widens it.
_QUANTITIES = {
    "excess": "excess",
    "least_excess": "excess",
    "most_excess": "excess",
    "D_parallel": "D_parallel",
    "D_perpendicular": "D_perpendicular",
}


@dataclass(frozen=True, kw_only=True)
class ConditionVerdict(Verdict):
    """The verdict of one condition, with the number of replicates whose cells it rests on."""

    condition: str
    replicates: int
    short_time: ShortTime | None = None
    """None only in results that were saved without it."""


@dataclass(frozen=True)
class PooledTest:
    """The test of the movies that one lab filmed alike."""

    test: Anisotropy
    replicates: frozenset[str]


def condition_verdict(
    condition: str, pools: Sequence[PooledTest], replicates: Sequence[Anisotropy]
) -> ConditionVerdict:
    """``replicates`` holds the test of each replicate's own cells."""
    tests = [pool.test for pool in pools]
    used = {name for pool in pools if _was_made(pool.test) for name in pool.replicates}
    if len({(test.wobble, test.polarization_axis or "long") for test in (*tests, *replicates)}) > 1:
        reason = "The movies were tested with different --wobble or --polarization-axis. Give them the same."
        verdict, seen = no_verdict("unlike_tests", reason), not_measured(reason)
    else:
        verdict, seen = _verdict(tests, replicates), _short_time(tests, replicates)
    return ConditionVerdict(condition=condition, replicates=len(used), short_time=seen, **vars(verdict))


def _was_made(test: Anisotropy) -> bool:
    return bool(test.readings) and test.excess_perpendicular_diffusion.resolved


def _verdict(tests: Sequence[Anisotropy], replicates: Sequence[Anisotropy]) -> Verdict:
    made = [test for test in tests if _was_made(test)]
    if not made:
        code = Counter(test.reason_code for test in tests).most_common(1)[0][0]
        example = next(test for test in tests if test.reason_code == code)
        return no_verdict(code, example.reason) if code else no_verdict("not_pooled", _SAVED_WITHOUT)
    own = [test.readings[0] for test in replicates if test.readings]
    causes = dict.fromkeys(
        sorted((_cause(reading) for test in made for reading in test.readings), key=_order)
    )
    deciding, shown = (
        [_mean([_reading_for(cause, test) for test in made], own, margin) for cause in causes]
        for margin in (MARGIN, 1)
    )
    sentences = " ".join(dict.fromkeys(map(assumptions, made)))
    pooled = verdict_of(deciding, sentences, min(test.points for test in made), shown)
    agreed = {test.verdict for test in replicates}
    if pooled.verdict != "inconclusive" or len(agreed) != 1 or agreed == {"inconclusive"}:
        return pooled
    reason = f"{replicates[0].reason} Every replicate shows this on its own, but they differ too much to bound their mean."
    return replace(pooled, verdict=agreed.pop(), reason_code=replicates[0].reason_code or "", reason=reason)


def _short_time(tests: Sequence[Anisotropy], replicates: Sequence[Anisotropy]) -> ShortTime:
    seen = [test.short_time for test in tests if test.short_time]
    readings = [motion.reading for motion in seen if motion.reading]
    if not readings:
        return not_measured(seen[0].reason if seen else _SAVED_WITHOUT)
    own = [test.short_time.reading for test in replicates if test.short_time and test.short_time.reading]
    travel = {motion.travels_along for motion in seen} - {None}
    deciding, shown = (_mean(readings, own, margin) for margin in (MARGIN, 1))
    return short_time_of(
        deciding, tests[0].polarization_axis, travel.pop() if len(travel) == 1 else None, shown
    )


def _cause(reading: Reading) -> tuple[str | None, float]:
    """What makes readings of different tests comparable. Those that were saved without a cause are of wobble."""
    is_wobble = reading.cause == "wobble" or (reading.memory and not reading.cause)
    return ("wobble", reading.memory) if is_wobble else (reading.cause, 0.0)


def _order(cause: tuple[str | None, float]) -> tuple[int, float]:
    return (None, "offset", "shape", "wobble").index(cause[0]), cause[1]


def _reading_for(cause: tuple[str | None, float], test: Anisotropy) -> Reading:
    """The plain one stands in where the test had no such cause to allow for."""
    reading = next((reading for reading in test.readings if _cause(reading) == cause), test.readings[0])
    return replace(reading, cause=cause[0], memory=cause[1])


def _ends(reading: Reading, name: str) -> tuple[float, float, float]:
    """The value and its limits. A saved reading may lack them, and then nothing is left of the diffusion."""
    estimate: Estimate = getattr(reading, name) or reading.excess
    return estimate.value or 0.0, estimate.low or 0.0, estimate.high or 0.0


def _mean(readings: Sequence[Reading], replicates: Sequence[Reading], margin: float) -> Reading:
    """Weighted by how narrowly each bounds D⊥ - D∥.

    Differences between replicates are judged at 95%, like the contrasts. So their part of an interval is divided by the
    ``margin`` that it is going to be stretched by.
    """
    spans = np.array(
        [_ends(reading, "most_excess")[2] - _ends(reading, "least_excess")[1] for reading in readings]
    )
    weights = 1 / np.where(spans > 0, spans, max(spans.max(), 1.0)) ** 2
    weights /= weights.sum()
    student = stdtrit(max(len(replicates) - 1, _LEAST_FREEDOM_OF_A_VERDICT), 0.975) / margin
    estimates = {}
    for name, plain in _QUANTITIES.items():
        values, lows, highs = np.array([_ends(reading, name) for reading in readings]).T
        between = student**2 * _variance_between(replicates, plain)
        below, above = (np.sqrt(np.sum((weights * (values - ends)) ** 2) + between) for ends in (lows, highs))
        mean = float(weights @ values)
        estimates[name] = Estimate(mean, mean - float(below), mean + float(above), True)
    return replace(readings[0], swing=max(reading.swing for reading in readings), **estimates)  # type: ignore[arg-type]


def _variance_between(replicates: Sequence[Reading], name: str) -> float:
    """What true differences between the replicates add to the variance of their mean, by DerSimonian and Laird."""
    values, lows, highs = np.array([_ends(reading, name) for reading in replicates]).reshape(-1, 3).T
    if len(values) < 2 or (highs <= lows).any():
        return 0.0
    weights = (2 * Z_95 / (highs - lows)) ** 2
    scatter = weights @ (values - np.average(values, weights=weights)) ** 2
    variance = (scatter - (len(values) - 1)) / (weights.sum() - weights @ weights / weights.sum())
    return max(float(variance), 0.0) / len(values)
