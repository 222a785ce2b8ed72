"""Each condition with its reference, lab by lab, and a sampling that both have in common, where the filming would change D, P and S."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...core.prose import grouped
from ...core.refilming import cut_into, every_nth_frame
from ...core.tracks import Tracks
from ...fitting.least_squares.weighted_msd import typical_span
from ...results.analysis import Results
from .grouping import Replicate
from .model import CommonModel

# Frame intervals count as alike within this factor.
_ALIKE_INTERVALS = 1.1
# And the durations of tracks within this one, since they matter less.
_ALIKE_DURATIONS = 1.5
# That lets 4 and 6 min meet at 12. Slower frames would seldom resolve P.
_MOST_THINNING_OF_THE_SLOWEST = 3
# The curve fit uses lags up to eight frames where tracks allow.
_FEWEST_FRAMES = 8


@dataclass(frozen=True)
class Sampling:
    """How often and for how long cells were filmed, in the study's unit of time."""

    frame_interval: float
    duration: float

    def applied(self, tracks: Tracks) -> Tracks:
        """Thin the frames and cut the tracks. No track is dropped, since the short ones may be the fast cells."""
        thinned = every_nth_frame(tracks, max(round(self.frame_interval / tracks.frame_interval), 1))
        pieces = np.maximum(np.rint(thinned.spans * thinned.frame_interval / self.duration), 1)
        return cut_into(thinned, np.minimum(pieces.astype(np.int64), thinned.counts))


def design_of_movie(results: Results) -> Sampling:
    """Where cells leave the field, their speed sets the track length, so the longest track stands for the design."""
    leave = results.warns("lost_at_border")
    frames = (
        results.data.longest_track if leave else typical_span(results.curves.spans, results.curves.counts)
    )
    return Sampling(results.frame_interval, max(frames, 1) * results.frame_interval)


def differ(one: list[Sampling], other: list[Sampling]) -> bool:
    """Whether two conditions were filmed differently, on average over their movies."""
    means = [
        np.log([(design.frame_interval, design.duration) for design in side]).mean(axis=0)
        for side in (one, other)
    ]
    return bool((np.abs(means[0] - means[1]) > np.log([_ALIKE_INTERVALS, _ALIKE_DURATIONS])).any())


def common_design(one: list[Sampling], other: list[Sampling]) -> Sampling | None:
    """The richest design that thinning and cutting alone can bring all movies to; None if there is none."""
    intervals = np.array([design.frame_interval for design in (*one, *other)])
    duration = float(min(np.median([design.duration for design in side]) for side in (one, other)))
    for times in range(1, _MOST_THINNING_OF_THE_SLOWEST + 1):
        interval = float(times * intervals.max())
        reached = np.rint(interval / intervals) * intervals
        if reached.max() <= _ALIKE_INTERVALS * reached.min():
            return Sampling(interval, duration) if duration >= _FEWEST_FRAMES * interval else None
    return None


@dataclass(frozen=True, eq=False)
class Stratum:
    """What one lab filmed of both conditions; or all of them, where no lab filmed both."""

    lab: str
    treated: list[Replicate]
    control: list[Replicate]
    unlike: bool
    """Whether they were filmed differently, in a study where that matters."""
    design: Sampling | None
    """What both are brought to; None to contrast them as filmed."""


@dataclass(frozen=True, eq=False)
class Pair:
    condition: str
    reference: str
    strata: list[Stratum]
    shares_a_lab: bool

    @property
    def is_matched(self) -> bool:
        return any(stratum.design for stratum in self.strata)


def pairs_with(
    references: Mapping[str, str], replicates: list[Replicate], model: CommonModel, matching: bool
) -> list[Pair]:
    """Each condition with its reference, if that has replicates."""
    by_condition = grouped(replicates, lambda replicate: replicate.condition)
    pairs = []
    for condition, treated in by_condition.items():
        reference = references[condition]
        if reference == condition or reference not in by_condition:
            continue
        control = by_condition[reference]
        control_by_lab = grouped(control, lambda replicate: replicate.lab)
        strata = [
            _stratum(lab, own, control_by_lab[lab], model, matching)
            for lab, own in grouped(treated, lambda replicate: replicate.lab).items()
            if lab in control_by_lab
        ]
        pairs.append(
            Pair(
                condition,
                reference,
                strata or [_stratum("", treated, control, model, matching)],
                bool(strata),
            )
        )
    return pairs


def _stratum(
    lab: str, treated: list[Replicate], control: list[Replicate], model: CommonModel, matching: bool
) -> Stratum:
    movies = [
        [results for replicate in side for _, results in replicate.members] for side in (treated, control)
    ]
    designs = [list(map(design_of_movie, side)) for side in movies]
    unlike = not model.exact and differ(*designs)
    bare = any(results.warns("no_positions") for side in movies for results in side)
    return Stratum(
        lab, treated, control, unlike, common_design(*designs) if unlike and matching and not bare else None
    )
