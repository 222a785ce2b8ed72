"""The one table of quantities: what each is called, what it means, and how it is compared.

A new quantity needs an entry here, its calculation, and its field in the result that holds it.
"""

import math
from dataclasses import dataclass
from typing import Literal

from .prose import capitalized

_NO_UNIT = (0, 0)
_LENGTH = (1, 0)
_AREA = (2, 0)
_TIME = (0, 1)
_RATE = (0, -1)
_VELOCITY = (1, -1)
_DIFFUSION = (2, -1)
_NO_MOTION = "No cell moves, so there is no direction."

DRIFT = "drift_velocity"
"""The mean velocity as a vector. Its estimate is that vector's length."""
ANISOTROPY = "excess_perpendicular_diffusion"


@dataclass(frozen=True)
class Quantity:
    label: str
    powers: tuple[int, int]
    """Of length and of time, in its unit."""
    meaning: str
    """One line that needs no statistics course."""
    title: str = ""
    """Its heading in a report, where the label is not enough."""
    beside_the_measures: str = ""
    """Its label in a comparison, where the usual one could be taken for a measure's."""
    in_a_sentence: str = ""
    """Its name there, where that is not "the" and its label."""
    sheet: str = ""
    """The name of its sheet in the workbook, where Excel's 31 letters or signs do not allow the label."""
    comparatives: tuple[str, str] = ("higher", "lower")
    is_ratio: bool = False
    """Whether it is averaged as a logarithm, and contrasted as a ratio. All else is contrasted as a difference."""
    limits: tuple[float, float] = (-math.inf, math.inf)
    may_vanish: bool = False
    """Whether a value that cannot be told from zero is a result, and so can be compared."""
    needs_P: bool = False
    """Whether it describes the motion that P names. Without the same P, it may mean another thing in each condition."""
    term: str = ""
    """The term of the fit without which it does not exist."""
    direction: Literal["given", "free"] | None = None
    """For a measure of direction: whether it is taken along one that the user gives."""
    is_tested: bool = True
    why_missing: str = "No track has a step of this interval. Give a shorter --measure-interval."
    """For a measure that no cell has."""
    can_be_planned: bool = False


# A comparison holds the entries of the first two tables, in this order.
_OF_THE_MODEL = {
    "D": Quantity(
        "D",
        _DIFFUSION,
        "How fast the cells spread by crawling.",
        title="Diffusion coefficient, D",
        in_a_sentence="D",
        is_ratio=True,
        needs_P=True,
        can_be_planned=True,
    ),
    "P": Quantity(
        "P",
        _TIME,
        "How long a cell keeps its course.",
        title="Persistence time, P",
        in_a_sentence="P",
        comparatives=("longer", "shorter"),
        is_ratio=True,
        needs_P=True,
        can_be_planned=True,
    ),
    "S": Quantity(
        "S",
        _NO_UNIT,
        "How much of the spreading comes from fast jiggling, from 0 to 1.",
        title="Share of fast diffusion, S",
        in_a_sentence="S",
        limits=(0.0, 1.0),
        may_vanish=True,
        needs_P=True,
        can_be_planned=True,
    ),
    "speed": Quantity(
        "speed, sqrt(D/P)",
        _VELOCITY,
        "The crawling speed without jiggling, which does not change with the frame rate.",
        title="Model speed",
        beside_the_measures="model speed",
        is_ratio=True,
        needs_P=True,
        can_be_planned=True,
    ),
    "drift_speed": Quantity(
        "drift",
        _VELOCITY,
        "How fast all cells move one way together, by the model.",
        title="Size of the model's drift",
        beside_the_measures="size of the model's drift",
        sheet="Size of the model drift",
        limits=(0.0, math.inf),
        may_vanish=True,
        term="drift",
    ),
    "excess_perpendicular_diffusion": Quantity(
        "D⊥ - D∥",
        _DIFFUSION,
        "Above 0, the cells jiggle more across their axis than along it.",
        title="Jiggling across the axis, less that along it",
        in_a_sentence="the excess of jiggling across the axis",
        sheet="Anisotropy",
    ),
    "D_slow": Quantity(
        "D_slow",
        _DIFFUSION,
        "How fast the cells spread in the long run, by crawling and jiggling together.",
        title="Long-time diffusion, D_slow",
        in_a_sentence="D_slow",
        is_ratio=True,
        can_be_planned=True,
    ),
    "drift_spread": Quantity(
        "spread of the drift",
        _VELOCITY,
        "How much the cells differ in that common motion.",
        title="Spread of the drift between cells",
        sheet="Spread of the drift",
        limits=(0.0, math.inf),
        may_vanish=True,
        term="drift_spread",
    ),
}
_MEASURES = {
    "mean_speed": Quantity(
        "mean speed",
        _VELOCITY,
        "Distance per time, from one step to the next.",
        is_ratio=True,
        can_be_planned=True,
    ),
    "msd": Quantity(
        "MSD",
        _AREA,
        "The mean square of how far a cell gets in a set time.",
        title="Mean squared displacement, MSD",
        is_ratio=True,
        why_missing="No track lasts as long as the span. Give a shorter --measure-span.",
        can_be_planned=True,
    ),
    "straightness": Quantity(
        "straightness",
        _NO_UNIT,
        "Net distance over path length; 1 is a straight line.",
        limits=(0.0, 1.0),
        why_missing="No cell moves for a whole span of two steps or more without a gap. Give another --measure-span.",
        can_be_planned=True,
    ),
    "direction_autocorrelation": Quantity(
        "direction autocorrelation",
        _NO_UNIT,
        "How alike two successive steps point; 1 is straight on, and 0 is at random.",
        limits=(-1.0, 1.0),
        why_missing="No cell moves in two successive steps, so there is no turn to measure.",
        can_be_planned=True,
    ),
    "slope_ratio": Quantity(
        "slope ratio",
        _NO_UNIT,
        "How well moving cells keep their course, jitter aside; 1 is a random walk.",
        title="Persistence, as the slope ratio",
        why_missing="No cell is seen to move for longer than the span. If the tracks are short, give a shorter --measure-span.",
        can_be_planned=True,
    ),
    "moving_share": Quantity(
        "share of moving cells",
        _NO_UNIT,
        "The share of the cells that leave their place, from 0 to 1.",
        limits=(0.0, 1.0),
        why_missing="No track has the 20 steps that it takes to tell whether a cell stands still.",
    ),
    "moving_autocorrelation": Quantity(
        "autocorrelation of the moving cells",
        _NO_UNIT,
        "The direction autocorrelation without the cells that stand still.",
        sheet="Autocorrelation of moving cells",
        limits=(-1.0, 1.0),
        why_missing="No cell leaves its place, so there is no turn to measure.",
    ),
    "forward_migration_index": Quantity(
        "forward migration index",
        _NO_UNIT,
        "The share of the path that leads in the given direction, from -1 to 1.",
        limits=(-1.0, 1.0),
        direction="given",
        why_missing=_NO_MOTION,
        can_be_planned=True,
    ),
    "directed_velocity": Quantity(
        "velocity along the direction",
        _VELOCITY,
        "How fast the cells advance in the given direction.",
        direction="given",
        can_be_planned=True,
    ),
    "forward_migration_index_across": Quantity(
        "migration index across the direction",
        _NO_UNIT,
        "The share of the path that leads sideways; it should be near 0.",
        sheet="Migration index across",
        limits=(-1.0, 1.0),
        direction="given",
        why_missing=_NO_MOTION,
    ),
    "directed_velocity_across": Quantity(
        "velocity across the direction",
        _VELOCITY,
        "How fast the cells advance sideways; it should be near 0.",
        direction="given",
    ),
    "drift_velocity": Quantity(
        "drift velocity", _VELOCITY, "How fast all cells move one way together.", direction="free"
    ),
    "velocity_x": Quantity(
        "velocity along x",
        _VELOCITY,
        "The part of that motion to the right of the image.",
        direction="free",
        is_tested=False,
    ),
    "velocity_y": Quantity(
        "velocity along y",
        _VELOCITY,
        "The part of that motion down the image.",
        direction="free",
        is_tested=False,
    ),
}
_OF_ONE_MOVIE = {
    "localization_error": Quantity(
        "position error", _LENGTH, "How far the tracker misplaces a cell, in each coordinate."
    ),
    "D_fast": Quantity(
        "D_fast", _DIFFUSION, "The spreading that comes from jiggling.", title="Fast diffusion"
    ),
    "D_conventional": Quantity(
        "D_conventional",
        _DIFFUSION,
        "The long-run spreading as most other tools give it.",
        title="Long-time diffusion per coordinate",
    ),
    "length_scale": Quantity(
        "natural length", _LENGTH, "About how far a cell gets before it loses its course.", is_ratio=True
    ),
    "transient_time": Quantity(
        "transient time", _TIME, "How long a wobble, or a second and faster motion, lasts."
    ),
    "P_spread": Quantity("spread of log P", _NO_UNIT, "How much the cells differ in P; 0.3 is about 30%."),
    "D_parallel": Quantity(
        "D∥",
        _DIFFUSION,
        "How much the cells jiggle along their axis.",
        title="Fast diffusion along the axis, D∥",
    ),
    "D_perpendicular": Quantity(
        "D⊥",
        _DIFFUSION,
        "How much the cells jiggle across their axis.",
        title="Fast diffusion across the axis, D⊥",
    ),
    "k": Quantity("k", _RATE, "How fast a cell's axis turns at random.", title="Turning rate of the axis, k"),
    "gamma": Quantity(
        "γ", _RATE, "How fast a cell forgets its speed along the axis.", title="Dissipation, γ"
    ),
    "g": Quantity(
        "g", (2, -3), "How strongly that speed varies.", title="Strength of the velocity's noise, g"
    ),
    "q": Quantity(
        "q",
        _AREA,
        "How far a cell steps sideways as it turns.",
        title="Squared sideways step per squared turn, q",
    ),
    "R": Quantity(
        "R",
        _TIME,
        "How long a cell keeps its speed along the axis.",
        title="Relaxation time of the velocity, R",
    ),
    "q_from_coupling": Quantity(
        "q from Eq. 9",
        _AREA,
        "The same, measured from how sideways steps and turns go together.",
        title="The same q, from Eq. 9",
    ),
    "mean_parallel_velocity": Quantity(
        "forward speed", _VELOCITY, "How fast the cells move towards their head."
    ),
    "length_change_parallel": Quantity(
        "changes in size along the axis",
        _DIFFUSION,
        "The jiggling that changes of the cell's length could fake.",
    ),
    "length_change_perpendicular": Quantity(
        "changes in size across the axis",
        _DIFFUSION,
        "The jiggling that changes of the cell's width could fake.",
    ),
    "length_memory_parallel": Quantity(
        "memory of the changes along the axis", _TIME, "How long a change of length lasts."
    ),
    "length_memory_perpendicular": Quantity(
        "memory of the changes across the axis", _TIME, "How long a change of width lasts."
    ),
    "short_time_along": Quantity(
        "short-time motion along the axis",
        _DIFFUSION,
        "How much the tracked point jiggles along the axis, whatever the cause.",
    ),
    "short_time_across": Quantity(
        "short-time motion across the axis",
        _DIFFUSION,
        "How much the tracked point jiggles across the axis, whatever the cause.",
    ),
    "pivot_offset": Quantity(
        "offset from the pivot that would explain D⊥",
        _LENGTH,
        "A tracked point this far from where the cell turns would fake the sideways jiggling.",
    ),
    "angle_error": Quantity("angle error (rad)", _NO_UNIT, "How far the measured axis is off."),
}
QUANTITIES = _OF_THE_MODEL | _MEASURES | _OF_ONE_MOVIE

OF_THE_MODEL = tuple(_OF_THE_MODEL)
MEASURES = tuple(_MEASURES)
"""Those that need no model."""
COMPARED = (*OF_THE_MODEL, *MEASURES)
OF_THE_NAMED_MOTION = tuple(name for name in OF_THE_MODEL if QUANTITIES[name].needs_P)
OF_THE_CURVE = (*OF_THE_NAMED_MOTION, "D_slow")
"""What a comparison takes from the modified Fürth curve itself."""
OF_SUCCESSIVE_STEPS = ("direction_autocorrelation", "moving_autocorrelation")
OF_PERSISTENCE = ("slope_ratio", *OF_SUCCESSIVE_STEPS)
"""One of these decides a study's persistence."""
OF_DIRECTION = tuple(name for name in MEASURES if QUANTITIES[name].direction)
ALONG_A_DIRECTION = tuple(name for name in MEASURES if QUANTITIES[name].direction == "given")
RATIOS = tuple(name for name, quantity in QUANTITIES.items() if quantity.is_ratio)


def label_of(name: str) -> str:
    """What a comparison calls the quantity."""
    return QUANTITIES[name].beside_the_measures or QUANTITIES[name].label


def title_of(name: str) -> str:
    """Its heading in a report."""
    return QUANTITIES[name].title or capitalized(QUANTITIES[name].label)


def named(name: str) -> str:
    """The quantity as a sentence names it, such as "the mean speed" or "P"."""
    return QUANTITIES[name].in_a_sentence or f"the {label_of(name)}"
