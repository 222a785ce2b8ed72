"""Changes of the cell's length and width, set beside the fast diffusion that they could imitate."""

from dataclasses import replace

from ..core.messages import Notice
from .evidence import Evidence
from .result import Anisotropy
from .separation import Separator
from .step_covariance import of_the_outline
from .verdict import side

_ENOUGH_TO_EXPLAIN = 0.5


def with_outline(result: Anisotropy, found: Evidence) -> Anisotropy:
    """Add the diffusion that the test would see if the centroid moved by half of each change in size."""
    lengths = found.polarization.lengths
    if lengths is None:
        return result
    lags = found.covariance.longest_lag
    changes = of_the_outline(found.tracks, lengths, lags, found.checker.resampling)
    if changes.longest_lag < found.fewest_lags or not changes.total[0, 0]:
        return result
    separator = Separator(changes.total[0], found.times)
    along, across = (
        found.checker.positive(separator.parts(each / 2, found.times).diffusion / found.tracks.frame_interval)
        for each in (changes.total + changes.difference, changes.total - changes.difference)
    )
    result = replace(result, length_change_parallel=along, length_change_perpendicular=across)
    plain = result.readings[0]
    explained = [
        direction
        for direction, change, motion in (
            ("along", along, plain.D_parallel),
            ("across", across, plain.D_perpendicular),
        )
        if side(motion) > 0
        and change.resolved
        and (change.value or 0) >= _ENOUGH_TO_EXPLAIN * (motion.value or 0)
    ]
    if not explained:
        return result
    directions = " and ".join(explained)
    notice = Notice(
        "shape_changes",
        f"The cells change their size {directions} the axis by enough to explain the short-time motion of their "
        f"centroid {directions} it. Such changes may last longer than the wobble that the anisotropy test allows "
        "for. Track the nucleus to be sure, or raise --wobble.",
        "wobble",
    )
    return replace(result, warnings=(*result.warnings, notice))
