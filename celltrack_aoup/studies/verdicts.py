"""The anisotropy test of a condition: each reading is averaged over the replicates, and then judged as a movie's."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from ..core.estimate import Estimate
from ..core.significance import Mean
from ..polarity.result import Anisotropy, Reading
from ..polarity.verdict import Verdict, no_verdict, verdict_of
from .statistics import ANISOTROPY
from .values import combined, estimate_from, of_fit, scaled


@dataclass(frozen=True, kw_only=True)
class ConditionVerdict(Verdict):
    """The verdict of one condition, with the number of replicates that could carry the test."""

    condition: str
    replicates: int


def condition_verdict(condition: str, tests: Mapping[str, Sequence[Anisotropy]]) -> ConditionVerdict:
    """``tests`` holds, by replicate, those of its pools of movies."""
    usable = {
        name: found for name, each in tests.items() if (found := [one for one in each if _was_made(one)])
    }
    return ConditionVerdict(condition=condition, replicates=len(usable), **vars(_verdict(tests, usable)))


def _was_made(test: Anisotropy) -> bool:
    return bool(test.readings) and test.excess_perpendicular_diffusion.resolved


def _verdict(
    tests: Mapping[str, Sequence[Anisotropy]], usable: Mapping[str, Sequence[Anisotropy]]
) -> Verdict:
    made = [one for each in usable.values() for one in each]
    if 2 * len(usable) < len(tests):
        failed = [one for each in tests.values() for one in each if not _was_made(one)]
        code = Counter(each.reason_code for each in failed).most_common(1)[0][0]
        example = next(each for each in failed if each.reason_code == code)
        if not example.readings and example.excess_perpendicular_diffusion.resolved:
            return no_verdict(
                "not_pooled", "These results were saved without what pooling needs. Analyze the tracks again."
            )
        return no_verdict(code or "not_pooled", f"Most replicates cannot carry the test. {example.reason}")
    if len({(each.wobble, each.polarization_axis) for each in made}) > 1:
        return no_verdict(
            "unlike_tests",
            "The movies were tested with different --wobble or --polarization-axis. Give them the same.",
        )
    if len(made) == 1:
        return Verdict(**{each.name: getattr(made[0], each.name) for each in fields(Verdict)})
    # An interval between replicates is wide as it is, and is judged at 95% like the contrasts.
    pooled = verdict_of([_mean(usable, index) for index in range(len(made[0].readings))], margin=1)
    if (
        pooled.verdict == "inconclusive"
        and len({each.verdict for each in made}) == 1
        and made[0].verdict != pooled.verdict
    ):
        reason = f"{made[0].reason} Every replicate shows this on its own, but they are too few to bound their mean."
        return replace(pooled, verdict=made[0].verdict, reason_code=made[0].reason_code or "", reason=reason)
    return pooled


def _mean(tests: Mapping[str, Sequence[Anisotropy]], index: int) -> Reading:
    readings = [one.readings[index] for each in tests.values() for one in each]

    def of(pick: Callable[[Reading], Estimate | None]) -> Estimate:
        """Unknown unless every replicate has it."""
        if not all((found := pick(each)) and found.resolved for each in readings):
            return Estimate()
        return _over_replicates(
            [[pick(one.readings[index]) or Estimate() for one in each] for each in tests.values()]
        )

    least = of(lambda each: each.least_excess)
    return Reading(
        memory=readings[0].memory,
        excess=of(lambda each: each.excess),
        D_parallel=of(lambda each: each.D_parallel),
        D_perpendicular=of(lambda each: each.D_perpendicular),
        least_excess=least if least.resolved else None,
        rejected=all(each.rejected for each in readings),
    )


def _over_replicates(replicates: Sequence[Sequence[Estimate]]) -> Estimate:
    """A few replicates can agree by luck, but a verdict must not take them to vary less than their own errors."""
    values = [
        combined(ANISOTROPY, [of_fit(ANISOTROPY, own, own, True) for own in pools]) for pools in replicates
    ]
    if len(values) == 1:
        return values[0].estimate
    means = [scaled(value, False) for value in values]
    between = Mean.of(np.array([mean.value for mean in means]))
    least_variance = float(np.mean([mean.variance for mean in means])) / len(means)
    return estimate_from(ANISOTROPY, between.widened(max(least_variance - between.variance, 0)), False)
