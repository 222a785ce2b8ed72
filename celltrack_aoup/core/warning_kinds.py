"""The one table of warnings: which quantities each affects, and where it stands.

A new warning needs an entry here, and the check that raises it.
"""

from dataclasses import dataclass
from enum import Enum, auto

from .quantities import ANISOTROPY, COMPARED, OF_DIRECTION, OF_PERSISTENCE, OF_SUCCESSIVE_STEPS, OF_THE_CURVE

_EVERYTHING = COMPARED
_SPEEDS = ("mean_speed", "speed")
_SPREADING = ("D", "D_slow", "msd")
_SINGLE_STEPS = ("mean_speed", *OF_SUCCESSIVE_STEPS)
_PER_TIME = ("mean_speed", "directed_velocity", "D", "P", "speed", "D_slow")
_AXIS = (ANISOTROPY,)


class Standing(Enum):
    """Where a warning stands in a comparison."""

    BEFORE_THE_ANSWER = auto()
    BEFORE_THE_MODEL = auto()
    """In the answer, at the start of what it says of D, P and S."""
    AMONG_THE_NEXT_STEPS = auto()
    BESIDE_THE_ANSWER = auto()
    IF_WIDESPREAD = auto()
    """A common fault of the tracking, which stands beside the answer if it touches many of a condition's movies."""
    FOR_THE_RECORD = auto()
    """Folded away, in the report of one movie too."""


@dataclass(frozen=True)
class WarningKind:
    name: str = ""
    """What completes "This may be affected by". A warning that affects anything needs one."""
    affects: tuple[str, ...] = ()
    """A finding that one of these quantities decides carries the warning as a caveat."""
    standing: Standing = Standing.BESIDE_THE_ANSWER
    in_short: str = ""
    """For a common fault: what completes "In 3 of 8 movies,". It bears on a condition only if it is widespread there."""
    is_caution: bool = False
    """Whether it stands above the numbers of one movie."""
    may_cause_a_refusal: bool = False
    only_with_the_curve_method: bool = False
    """Whether the likelihood allows for it. Only a comparison by the curve method then shows it, or is affected."""
    is_about_units: bool = False
    """Whether it is beside the point where only what has no unit is compared."""


def _leading(name: str, affects: tuple[str, ...] = _EVERYTHING, **more: bool) -> WarningKind:
    return WarningKind(name, affects, Standing.BEFORE_THE_ANSWER, "", **more)


def _common(name: str, affects: tuple[str, ...], in_short: str, **more: bool) -> WarningKind:
    return WarningKind(name, affects, Standing.IF_WIDESPREAD, in_short, **more)


_SHOWN = WarningKind()
_SHOWN_AND_A_CAUSE = WarningKind(may_cause_a_refusal=True)
_A_GAP = WarningKind(standing=Standing.AMONG_THE_NEXT_STEPS)
_RECORDED = WarningKind(standing=Standing.FOR_THE_RECORD)
_RECORDED_AND_A_CAUSE = WarningKind(standing=Standing.FOR_THE_RECORD, may_cause_a_refusal=True)

WARNINGS = {
    # The design of a study
    "lab_confounded": _leading("differences between labs (no lab filmed both conditions)"),
    "movie_in_two_conditions": _leading("a movie that stands in two conditions"),
    "unequal_lost_steps": _leading("unequal losses of long steps in the tracking"),
    "labels_alike": _leading("a label that is spelt in several ways"),
    "unlabelled_rows": _leading("rows that were left out for lack of a label"),
    "column_ignored": _leading("a column of the sheet that was ignored"),
    "direction_ignored": _leading("a column of directions that was ignored", OF_DIRECTION),
    "no_common_design": WarningKind(
        "unlike frame intervals or track lengths", OF_THE_CURVE, Standing.BEFORE_THE_MODEL
    ),
    "unmatched_designs": WarningKind(
        "unlike filming that was not matched", OF_THE_CURVE, Standing.BEFORE_THE_MODEL
    ),
    "method_fallback": WarningKind(
        "a fit of the MSD in place of the steps", OF_THE_CURVE, Standing.BEFORE_THE_MODEL
    ),
    "second_motion": WarningKind(
        "a second motion, which S holds in place of diffusion", ("S",), Standing.BEFORE_THE_MODEL
    ),
    "one_replicate": WarningKind(
        "chance differences between dishes (one replicate only)", _EVERYTHING, Standing.AMONG_THE_NEXT_STEPS
    ),
    "missing_combination": _A_GAP,
    "short_series": _A_GAP,
    # Each contrast records whether this one concerns it.
    "replicates_left_out": WarningKind("replicates that gave no value"),
    "failed_movies": WarningKind("movies that could not be analyzed", _EVERYTHING),
    "not_corrected": WarningKind("a correction that could not be applied", _EVERYTHING),
    "mixed_dimensions": WarningKind("a mix of 2D and 3D movies", _EVERYTHING),
    "mixed_position_error": WarningKind("unlike settings of the position error", OF_THE_CURVE),
    "no_reference": _SHOWN,
    "missing_letters": _SHOWN,
    "duplicate_movies": _SHOWN,
    "unknown_track": _SHOWN,
    "no_positions": _SHOWN,
    "column_of_notes": _SHOWN,
    "misspelt_column": _SHOWN,
    "repeated_column": _SHOWN,
    # It names the common faults for which there is no room.
    "tracking_faults": _SHOWN,
    # The assay
    "assay_direction": WarningKind(
        "cells that converge or move apart",
        (*OF_PERSISTENCE, *_SPREADING, "P", *OF_DIRECTION),
        Standing.BEFORE_THE_ANSWER,
        "the cells converge or move apart, which passes for persistence and raises D and P. Name the assay with "
        "--direction wound, outward or inward.",
        is_caution=True,
    ),
    "doubtful_geometry": _leading(
        "a line or centre that may be misplaced",
        (*OF_PERSISTENCE, *OF_THE_CURVE, *OF_DIRECTION),
        is_caution=True,
    ),
    "sheets_met": WarningKind("sheets that have met", (*OF_PERSISTENCE, *_SPREADING, "P", *OF_DIRECTION)),
    # The intervals allow for it.
    "collective_motion": _common(
        "neighbours that move together",
        (),
        "neighbours move together, as in a monolayer. Each movie's intervals allow for that.",
    ),
    # Common faults of the tracking, the gravest first
    "bad_frame": _common(
        "a bad frame",
        (*_SINGLE_STEPS, "msd", "slope_ratio"),
        "most cells jump in some frame, which raises the mean speed. Leave it out with --skip-frames.",
    ),
    "search_radius": _common(
        "a small search radius",
        (*_SPEEDS, *_SPREADING, "P", "S", "slope_ratio"),
        "the tracker lost long steps, which lowers speeds. Raise its search radius.",
        is_caution=True,
    ),
    "smoothed_tracks": _common(
        "smoothed tracks",
        (*_SINGLE_STEPS, "slope_ratio", "S", *_AXIS),
        "the tracks seem smoothed, so S is too low. Export the raw positions.",
    ),
    "rotating_field": _common(
        "a turning field",
        (*_SPREADING, "P", "slope_ratio"),
        "the whole field turns, which raises D and P. Align the frames, and track again.",
    ),
    "confined": _common(
        "walls",
        (*_SPREADING, "P", "slope_ratio"),
        "the cells seem to meet walls, which lowers D and P. Give all conditions the same room.",
        is_caution=True,
    ),
    "speed_changes": _common(
        "a changing speed",
        (*_SPEEDS, *_SPREADING),
        "the speed changes over time. Choose a steady part with --time-window.",
    ),
    "coarse_positions": _common(
        "coarse positions",
        (*_SINGLE_STEPS, "S"),
        "many steps are exactly zero, which raises S. Track with finer positions.",
    ),
    "false_links": _common(
        "false links",
        (*_SPREADING, "mean_speed", "S", "slope_ratio"),
        "some links join different cells, which raises D and S. Track with a smaller search radius.",
    ),
    "linking_jumps": _common(
        "jumps",
        (*_SPREADING, "P", "S"),
        "some steps look like false links, which can move D, P and S. Try --split-jumps.",
    ),
    "absurd_steps": _common(
        "jumps",
        ("msd",),
        "the fit left out steps that no cell could have made. The MSD includes them.",
    ),
    "immobile_objects": _common(
        "immobile objects",
        (*_SPEEDS, *_SPREADING, "direction_autocorrelation"),
        "some objects never move, which lowers the speed. If they are debris, use --remove-immobile.",
    ),
    # It narrows a movie's intervals, and moves no value.
    "tracked_twice": _common(
        "doubled tracks",
        (),
        "some cells seem to be tracked twice. Leave out one of each pair with --exclude-tracks.",
    ),
    "few_cells": _common(
        "few cells",
        OF_THE_CURVE,
        "there are few cells, so they may not stand for their dish. Track 30 or more.",
    ),
    "long_gaps": _common("long gaps", (), "some tracks have very long gaps. Check their frame numbers."),
    # The fit
    "poor_fit": WarningKind("a poor fit of the model", OF_THE_CURVE),
    "depends_on_design": WarningKind("the way of filming", OF_THE_CURVE, is_caution=True),
    "drift": WarningKind(
        "a drift that the fit does not allow for",
        OF_THE_CURVE,
        Standing.FOR_THE_RECORD,
        only_with_the_curve_method=True,
    ),
    "lost_at_border": WarningKind(
        "cells that left the field",
        (*_SPREADING, "P"),
        Standing.FOR_THE_RECORD,
        only_with_the_curve_method=True,
    ),
    "cells_differ": _RECORDED,
    "no_fit": _SHOWN,
    # The axis
    "mirrored_polarization": WarningKind("an axis that seems mirrored", _AXIS),
    "travels_across_axis": WarningKind("cells that travel across their axis", _AXIS),
    "shape_changes": WarningKind("changes of the cells' shape", _AXIS),
    "angle_unit_assumed": WarningKind("an assumed unit of the angle", _AXIS),
    "angle_convention_assumed": WarningKind("an assumed convention of the angle", _AXIS),
    "far_second_point": WarningKind("a second point far from its cell", _AXIS),
    "round_cells": _SHOWN,
    "no_polarization": _SHOWN,
    "no_nucleus": _SHOWN_AND_A_CAUSE,
    "jumps_left_out": _RECORDED,
    "cut_outlines": _RECORDED,
    # The calibration
    "absurd_scale": _leading("a calibration that seems wrong", is_caution=True),
    "doubtful_frame_interval": WarningKind("an unconfirmed frame interval", _PER_TIME),
    "irregular_times": WarningKind("irregular time stamps", _PER_TIME),
    "unlike_intervals": WarningKind("one frame interval for movies that declare several", _PER_TIME),
    "z_scaled_like_xy": WarningKind("an assumed step in z", (*_SPEEDS, *_SPREADING)),
    "uncalibrated_length": WarningKind(is_about_units=True),
    "uncalibrated_time": WarningKind(is_about_units=True),
    "unknown_unit": _SHOWN,
    "screen_resolution": _SHOWN,
    "time_stamps_used": _SHOWN,
    "frame_interval_overridden": _SHOWN,
    # How the file was understood
    "unrelated_spots": _leading("tracks that seem to join unrelated cells", is_caution=True),
    "axis_order_assumed": _leading(
        "an assumed order of the images' axes", is_caution=True, may_cause_a_refusal=True
    ),
    "channels_as_frames": WarningKind(
        "channels that were read as frames", _EVERYTHING, may_cause_a_refusal=True
    ),
    "shared_labels": WarningKind(
        "cells that share a label", (*_SPEEDS, *_SPREADING), may_cause_a_refusal=True
    ),
    "same_cells": WarningKind("two tables of the same cells", ("S",), is_caution=True),
    "spots_lost_in_export": _SHOWN_AND_A_CAUSE,
    "ambiguous_spots": _SHOWN_AND_A_CAUSE,
    "columns_guessed": _SHOWN_AND_A_CAUSE,
    "edges_unused": _SHOWN_AND_A_CAUSE,
    "sheets_passed_over": _SHOWN_AND_A_CAUSE,
    "sheets_pooled": _SHOWN,
    "identical_files": _SHOWN,
    "tiny_movie": _SHOWN,
    "labels_reused": _SHOWN,
    "slices_as_frames": _SHOWN,
    "stacks_joined": _SHOWN,
    "branches_cut": _RECORDED_AND_A_CAUSE,
    "ids_repeat": _RECORDED_AND_A_CAUSE,
    "encoding_guessed": _RECORDED_AND_A_CAUSE,
    "hidden_sheets": _RECORDED_AND_A_CAUSE,
    "several_movies": _RECORDED,
    "tracks_from_layout": _RECORDED,
    "flat_z": _RECORDED,
    "frame_step": _RECORDED,
    "times_unused": _RECORDED,
    "stray_pixels": _RECORDED,
    "background_label": _RECORDED,
    # What the user asked for
    "interpolated": WarningKind("interpolated positions", (*_SINGLE_STEPS, "slope_ratio", "S")),
    "resampled": _RECORDED_AND_A_CAUSE,
    "jumps_split": _RECORDED,
    "frames_skipped": _RECORDED,
    "drift_subtracted": _RECORDED,
    "units_overridden": _RECORDED,
    "overlapping_windows": _RECORDED,
}


def kind_of(code: str) -> WarningKind:
    """Saved results may hold a code that this release does not know. Such a warning is shown."""
    return WARNINGS.get(code, _SHOWN)
