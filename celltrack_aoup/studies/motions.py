"""Whether P names the same motion in two fits. Only then can they be compared in D, P, S and the speed."""

from itertools import product

from ..core.estimate import duration
from ..fitting.result import Fit
from ..fitting.thresholds import SEPARATION
from .thresholds import SUBSTANTIAL

OF_THE_NAMED_MOTION = ("D", "P", "S", "speed")


def unlike_motions(fits: dict[str, list[Fit]], frame_interval: float) -> str:
    """Why the fits of these two conditions name different motions; empty if they name the same."""
    for (name, own), (other_name, others) in (fits.items(), reversed(fits.items())):
        for fit, other in product(own, others):
            if fit.P.resolved and other.P.resolved and _is_the_faster_motion(other, fit, frame_interval):
                slow, fast = (duration(side.P.value or 0.0, fit.units.time) for side in (fit, other))
                return (
                    f"P describes different kinds of motion in {name} and {other_name}, so there is no comparison. In {name} it is a slow "
                    f"motion ({slow}) beside a faster one, and in {other_name} it resembles that faster one ({fast}). "
                    "Compare D_slow and the measures instead."
                )
    return ""


def _is_the_faster_motion(single: Fit, double: Fit, frame_interval: float) -> bool:
    """Whether ``single`` has one motion only, which is more like the faster motion of ``double`` than like its slow one."""
    assert single.curve is not None and double.curve is not None
    if single.transient_kind == "second_time_scale" or double.curve.D_fast < SUBSTANTIAL * single.curve.D:
        return False
    if double.curve.transient_size < 0:
        return double.curve.transient_time * double.curve.P > single.curve.P**2
    # A motion that is forgotten within a frame is fitted as fast diffusion.
    return single.curve.P < frame_interval < double.curve.P / SEPARATION
