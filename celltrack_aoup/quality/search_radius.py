"""The two marks that a tracker's search radius leaves in the lengths of the steps.

A radius that is too small cuts a falling tail off at a wall. One that is too large lets in links between different
cells, which lie at any distance and so form a flat floor. docs/quality.md has the method and its limits.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import comb

import numpy as np
from scipy.optimize import brentq
from scipy.special import exprel

from ..core.estimate import number
from ..core.messages import Notice
from ..core.significance import ALARM_LEVEL
from .field import field_that_loses_cells
from .steps import Steps

# The tail is continued from the steps above this share of the radius: near enough to have its slope, yet many.
_TAIL_FROM = 0.6
# Fewer distinct lengths show no shape. That also leaves out cells that hop by a pixel or two.
_FEWEST_IN_THE_TAIL = 10
# At a wall, this last part of the tail holds as many steps as the fitted fall predicts; at least half is asked for.
_LAST_PART = 0.2
# Only the top of a sample is exponential, so the part that is tested grows as the root of its size. With the whole
# upper half of 280 stretches, 17% of clean experiments showed a wall. Beyond 200, the exact sum gets slow.
_TOP_PER_ROOT = 3
_MOST_MAXIMA = 200
# Even a tail that nothing cuts leads one to expect about one step beyond the longest.
_FEWEST_LOST = 3
# Cells seldom make steps of more than four times their median, and ever fewer the longer they are.
_FLOOR_FROM = 4.0
# Share of the radius above which a floor shows. Across that range, real tails fall more than threefold.
_FLOOR_RANGE = 0.5
# In a floor, the farther half of that range holds at least this share of the steps in the nearer.
_STEEPEST_FLOOR = 0.6
# Of Gaussian steps that lose 5% at the old radius, 0.1% are lost at this multiple.
_ADVISED = 1.5
# Links that were made by hand can be longer than the radius that a project records.
_BEYOND_THE_RADIUS = 0.01


@dataclass(frozen=True)
class Wall:
    """Where the steps end, and an estimate of those beyond."""

    radius: float
    declared: bool
    """Whether the radius is the one that the tracker's own file records."""
    lost_steps: float
    share_of_steps: float
    share_of_squares: float
    """The lost steps' part of all squared steps."""


def link_notices(steps: Steps) -> list[Notice]:
    """``false_links`` or ``search_radius``, where the steps show either."""
    unit = steps.tracks.units.label(1)
    if (start := floor_start(steps)) is not None:
        lengths = steps.length[steps.single]
        message = (
            f"Some links seem to join different cells. {np.count_nonzero(lengths > start):,} steps are {number(start)} to "
            f"{number(lengths.max())} {unit} long, and unlike real steps they do not get rarer with length. They inflate D "
            f'and S. Track again with a smaller search radius, such as {number(start)} {unit}: lower "Linking max '
            'distance" in TrackMate, or search_range in trackpy.'
        )
        return [Notice("false_links", message)]
    if (wall := wall_of(steps)) is None:
        return []
    where = "the radius in the TrackMate project" if wall.declared else "where the steps end abruptly"
    message = (
        f"The tracker's search radius cut off the longest steps, at {number(wall.radius)} {unit} ({where}). Roughly "
        f"{_roughly(wall.lost_steps)} steps are lost, or {percent(wall.share_of_steps)} of all. They are the fastest ones, so the speeds come out too low, and D, P and S can be off by up to {percent(min(3 * wall.share_of_squares, 1))}. "
        f'Track again with a radius of at least {_roughly(_ADVISED * wall.radius)} {unit}: raise "Linking max distance" in '
        "TrackMate, or search_range in trackpy. If cells are then confused, film faster."
    )
    return [Notice("search_radius", message, impact=wall.share_of_squares)]


def percent(share: float) -> str:
    """In whole percent, and with one significant digit below that."""
    return (
        f"{share:.0%}"
        if share >= 0.01
        else f"{np.format_float_positional(100 * share, 1, fractional=False, trim='-')}%"
    )


def _roughly(value: float) -> str:
    return number(float(f"{value:.2g}"))


def floor_start(steps: Steps) -> float | None:
    """The length above which steps no longer get rarer, if they then stop at a radius; otherwise None."""
    lengths = steps.length[steps.single & (steps.length > 0)]
    if not len(lengths):
        return None
    radius = _declared_radius(steps) or float(lengths.max())
    start = _FLOOR_RANGE * radius
    nearer, farther = np.histogram(lengths, np.linspace(start, radius, 3))[0]
    is_flat = farther >= max(_STEEPEST_FLOOR * nearer, _FEWEST_IN_THE_TAIL)
    return start if is_flat and _is_far_out(radius, steps) else None


def _is_far_out(radius: float, steps: Steps) -> bool:
    """Whether the radius lies far beyond the usual step, even that of the cells which make the long ones.

    Among many cells that hardly move, the fast ones look like a floor too. But their long steps follow long ones.
    """
    is_long = steps.single & (steps.length > _FLOOR_RANGE * radius)
    before = steps.length[:-1][is_long[1:] & steps.single[:-1]]
    usual = np.median(steps.length[steps.single & (steps.length > 0)])
    return bool(radius > _FLOOR_FROM * max(usual, np.median(before) if len(before) else 0))


def wall_of(steps: Steps) -> Wall | None:
    """The wall, if the longest steps crowd against one and tracks break off as they then must."""
    lengths = steps.length[steps.single]
    declared = _declared_radius(steps)
    radius = declared or float(lengths.max(initial=0))
    tail = lengths[(lengths > _TAIL_FROM * radius) & (lengths <= radius)]
    if not radius or len(np.unique(np.round(tail / radius, 4))) < _FEWEST_IN_THE_TAIL:
        return None
    if not declared and _p_of_no_wall(steps) >= ALARM_LEVEL:
        return None
    width = radius * (1 - _TAIL_FROM)
    beyond = _beyond_the_end((tail - _TAIL_FROM * radius) / width)
    if beyond > len(tail) / 2 and _is_far_out(radius, steps):  # So flat a tail may be a floor.
        return None
    lost = min(beyond, _breaks(steps))
    if lost < _FEWEST_LOST:
        return None
    # Where the breaks set the number, the tail must fall faster than it was fitted to.
    overshoot = width / np.log1p(len(tail) / lost)
    lost_squares = lost * ((radius + overshoot) ** 2 + overshoot**2)
    return Wall(
        radius=radius,
        declared=bool(declared),
        lost_steps=float(lost),
        share_of_steps=float(lost / (lost + len(lengths))),
        share_of_squares=float(lost_squares / (lost_squares + np.sum(lengths**2))),
    )


def _beyond_the_end(places: np.ndarray) -> float:
    """How many steps lie beyond a tail whose own lie at these places, from 0 to 1; none if nothing seems cut off.

    Real tails are about exponential. The rate is that of a truncated exponential, by maximum likelihood.
    """
    mean = float(places.mean())
    if mean >= 0.5 - 1e-6:  # Steps that pile up at their limit are those of cells with a top speed.
        return 0.0
    rate = brentq(lambda rate: (1 - 1 / exprel(rate)) / rate - mean, 1e-6, 2 / mean)
    beyond = len(places) / (rate * exprel(rate))
    in_last_part = (
        len(places) * np.exp(-rate * (1 - _LAST_PART)) * np.expm1(-rate * _LAST_PART) / np.expm1(-rate)
    )
    return float(beyond) if np.count_nonzero(places > 1 - _LAST_PART) >= in_last_part / 2 else 0.0


def _declared_radius(steps: Steps) -> float | None:
    """The one that all input files record, unless the steps have outgrown it, as they do by resampling."""
    radii = {file.search_radius for file in steps.tracks.source.inputs}
    radius = radii.pop() if len(radii) == 1 else None
    lengths = steps.length[steps.single]
    return (
        radius if radius and np.count_nonzero(lengths > radius) <= _BEYOND_THE_RADIUS * len(lengths) else None
    )


def _p_of_no_wall(steps: Steps) -> float:
    """How often the largest of an exponential sample is as small a share of their sum: the lower tail of Fisher's g.

    The sample is of squared steps, whose tail is exponential for Gaussian motion and heavier for real cells. A cell's
    long steps come in a row, so it holds only the longest of each unbroken stretch.
    """
    longest = np.maximum.reduceat(steps.length * steps.single, np.flatnonzero(~steps.single))
    longest = np.unique(longest[longest > 0]) ** 2
    count = min(len(longest) // 2, int(_TOP_PER_ROOT * np.sqrt(len(longest))), _MOST_MAXIMA)
    if count < _FEWEST_IN_THE_TAIL:
        return 1.0
    excess = longest[-count:] - longest[-count - 1]
    # The terms cancel to many digits, so they are summed as fractions.
    share = Fraction(excess[-1] / excess.sum()).limit_denominator(10**6)
    return float(
        sum((-1) ** j * comb(count, j) * (1 - j * share) ** (count - 1) for j in range(int(1 / share) + 1))
    )


def _breaks(steps: Steps) -> int:
    """The gaps, and the tracks that end before their movie does and not at its border."""
    tracks = steps.tracks
    last = tracks.offsets[1:] - 1
    early = steps.phase()[last] < 1
    if field := field_that_loses_cells(steps):
        early &= ~field.near[last]
    return int(np.count_nonzero(early) + np.count_nonzero(steps.gap > 1))
