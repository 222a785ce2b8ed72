"""From the readings to a verdict. It holds only if every reading that the data allow agrees."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..core.estimate import Estimate
from .result import Check, Reading

# A verdict needs this many times the half-width of the 95% interval, which is about the 99% interval.
_MARGIN = 1.3
_MOST_FACTOR = 200
_AT_ZERO = "It cannot be told from zero. More cells would lower the limit."
_DIRECTIONS = {
    1: "across the polarization axis than along it",
    -1: "along the polarization axis than across it",
}


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The fields have the meanings of those of ``Anisotropy``."""

    verdict: str
    reason_code: str
    reason: str
    strong_form: Check
    excess_perpendicular_diffusion: Estimate
    D_parallel: Estimate
    D_perpendicular: Estimate


def no_verdict(code: str, reason: str) -> Verdict:
    """The verdict ``inconclusive``, without any estimate."""
    unknown = Estimate(reason=reason)
    return Verdict(
        verdict="inconclusive",
        reason_code=code,
        reason=reason,
        strong_form=Check(None, "Not tested: the data cannot carry the test."),
        excess_perpendicular_diffusion=unknown,
        D_parallel=unknown,
        D_perpendicular=unknown,
    )


def side(estimate: Estimate | None, margin: float = _MARGIN) -> int:
    """1 or -1 where the estimate is clearly above or below zero, and otherwise 0."""
    if estimate is None or estimate.value is None or estimate.low is None or estimate.high is None:
        return 0
    value = estimate.value
    return (value > margin * (value - estimate.low)) - (value < margin * (value - estimate.high))


def verdict_of(readings: Sequence[Reading], margin: float = _MARGIN) -> Verdict:
    """``readings`` start with the one that has no wobble."""
    found = _Agreement(readings, margin)
    if found.negative:
        return no_verdict(
            "exceeds_fast_diffusion",
            "The difference between the directions exceeds all the fast diffusion that there is, so the steps are "
            "smoother than any model here allows. Use tracks that were neither smoothed nor interpolated.",
        )
    name, code, reason = found.finding()
    excess, parallel, perpendicular = found.estimates()
    return Verdict(
        verdict=name,
        reason_code=code,
        reason=reason,
        strong_form=found.strong_form(),
        excess_perpendicular_diffusion=excess,
        D_parallel=parallel,
        D_perpendicular=perpendicular,
    )


def _ends(estimate: Estimate) -> tuple[float, float]:
    return (
        -np.inf if estimate.low is None else estimate.low,
        np.inf if estimate.high is None else estimate.high,
    )


class _Agreement:
    def __init__(self, readings: Sequence[Reading], margin: float) -> None:
        self.side = partial(side, margin=margin)
        self.plain, *with_wobble = readings
        self.memory = readings[-1].memory
        self.kept = [each for each in readings if not each.rejected]
        least = [each.least_excess for each in with_wobble if each.least_excess]
        self.bounds = [self.plain.excess, *least] if least and len(least) == len(with_wobble) else []

        bounded_above_zero = bool(self.bounds) and all(self.side(each) > 0 for each in self.bounds)
        self.direction = 1 if bounded_above_zero else self._side_of_all("excess")
        self.along = self.direction < 0 or self._side_of_all("D_parallel") > 0
        self.across = self.direction > 0 or self._side_of_all("D_perpendicular") > 0
        self.negative = min(self.side(self.kept[0].D_parallel), self.side(self.kept[0].D_perpendicular)) < 0

    def _side_of_all(self, name: str) -> int:
        sides = {self.side(getattr(each, name)) for each in self.kept}
        return sides.pop() if len(sides) == 1 else 0

    @property
    def _wobble(self) -> str:
        return f"centroid wobble with a memory of up to {self.memory:g} frame{'s' * (self.memory != 1)}"

    @property
    def _allowance(self) -> str:
        if self.memory:
            return f"This holds for {self._wobble}."
        return "This assumes that the tracked point does not wobble (a memory of 0 frames)."

    def _remedy(self, name: str) -> str:
        """What would settle whether the apparent value of ``name`` is wobble."""
        apparent = getattr(self.plain, name).value
        routes = [[getattr(each, name) for each in self.kept]]
        routes += [self.bounds] if name == "excess" and apparent > 0 and self.bounds else []
        width = min(max(high - low for low, high in map(_ends, each)) for each in routes)
        # Twice the margin gives a fair chance of clearing it.
        factor = max((_MARGIN * width / apparent) ** 2, 2)
        text = "Tracking the nucleus, with --wobble 0, would settle it"
        if factor > _MOST_FACTOR:
            return f"{text}. More cells would not, unless there were hundreds of times as many."
        return f"{text}, and so could more cells: about {float(f'{factor:.1g}'):g} times as many."

    def finding(self) -> tuple[str, str, str]:
        """The verdict, its code and its reason."""
        apparent = self.side(self.plain.excess)
        if self.direction > 0:
            text = f"Fast diffusion is stronger {_DIRECTIONS[1]}, as the AOUP predicts. {self._allowance}"
            return "perpendicular", "stronger_across", text
        if self.direction < 0:
            text = f"Fast diffusion is stronger {_DIRECTIONS[-1]}, the opposite of the AOUP's prediction."
            return "parallel", "stronger_along", f"{text} {self._allowance}"
        if apparent and not (self.plain.rejected and self.along):
            text = f"Short-time motion is clearly stronger {_DIRECTIONS[apparent]}, but {self._wobble} could explain that."
            return "inconclusive", "wobble_could_explain", f"{text} {self._remedy('excess')}"
        if self.along and self.across:
            text = "Fast diffusion is alike along and across the axis: a difference as large as the AOUP predicts is excluded."
            return "isotropic", "alike", f"{text} {self._allowance}"
        if self.memory and self.side(self.plain.D_parallel) > 0 and self.side(self.plain.D_perpendicular) > 0:
            text = f"Short-time motion is alike along and across the axis, but {self._wobble} could explain its part along the axis."
            return "inconclusive", "alike_or_wobble", f"{text} {self._remedy('D_parallel')}"
        if self.side(self.plain.D_parallel) <= 0 and self.side(self.plain.D_perpendicular) <= 0:
            text = "No fast diffusion is established along the axis or across it, so its direction cannot be told."
            return (
                "inconclusive",
                "no_fast_diffusion",
                f"{text} More cells, faster frames or a smaller position error could reveal some.",
            )
        text = "The data cannot tell the AOUP from isotropic diffusion."
        return "inconclusive", "too_imprecise", f"{text} More cells would; the plan command says how many."

    def strong_form(self) -> Check:
        if self.along:
            text = "There is fast diffusion along the axis, so the strong form of the prediction fails."
            return Check(False, f"{text} {self._allowance}")
        if self.side(self.plain.D_parallel) > 0:
            text = f"There is short-time motion along the axis, but {self._wobble} could explain it"
            return Check(None, f"{text}, so the strong form of the prediction is undecided.")
        if self.direction > 0:
            text = (
                "No fast diffusion along the axis is detected, so the strong form of the prediction survives."
            )
            return Check(True, text)
        return Check(None, "These data cannot tell whether there is fast diffusion along the axis.")

    def _range(self, name: str) -> tuple[float, float]:
        lows, highs = zip(*(_ends(getattr(each, name)) for each in self.kept), strict=True)
        return min(lows), max(highs)

    def _most(self, name: str) -> float:
        """Wobble only adds to what looks like diffusion, so the reading without it gives the upper limit."""
        plain = _ends(getattr(self.plain, name))[1]
        exceeded = any(_ends(getattr(each, name))[0] > plain for each in self.kept)
        return max(self._range(name)[1] if exceeded else min(plain, self._range(name)[1]), 0.0)

    def estimates(self) -> tuple[Estimate, Estimate, Estimate]:
        """D⊥ - D∥, D∥ and D⊥, with intervals that hold for any wobble that is allowed."""
        best = self.kept[0]
        most_along = self._most("D_parallel")
        most_across = self._most("D_perpendicular")
        low, high = self._range("excess")
        low = max(low, -most_along, min((_ends(each)[0] for each in self.bounds), default=-np.inf))
        high = min(high, most_across)
        low, high = sorted((low, high))
        return (
            Estimate(float(np.clip(best.excess.value or 0, low, high)), low, high, True),
            _diffusion(best.D_parallel, max(self._range("D_parallel")[0], -high), most_along, self.along),
            _diffusion(
                best.D_perpendicular, max(self._range("D_perpendicular")[0], low), most_across, self.across
            ),
        )


def _diffusion(best: Estimate, low: float, high: float, established: bool) -> Estimate:
    if established and 0 < low < high:
        return Estimate(float(np.clip(best.value or 0, low, high)), low, high, True)
    return Estimate(float(np.clip(best.value or 0, 0, high)), 0.0, high or None, False, _AT_ZERO)
