"""Which warnings a reader must see, and which may be folded away."""

from collections.abc import Sequence

from .messages import SERIOUS, Notice

MOST_SHOWN = 3
"""More warnings than this go unread. Only one that can change the conclusion is shown beyond them."""
FOR_THE_RECORD = frozenset(
    {
        # How the file was understood.
        *(
            "branches_cut",
            "flat_z",
            "frame_step",
            "ids_repeat",
            "several_movies",
            "stray_pixels",
            "cut_outlines",
        ),
        *("encoding_guessed", "tracks_from_layout", "times_unused", "hidden_sheets", "background_label"),
        # What the user asked for.
        *("resampled", "jumps_split", "drift_subtracted", "units_overridden", "overlapping_windows"),
        # What the default fit allows for.
        *("drift", "lost_at_border", "cells_differ", "jumps_left_out"),
    }
)


def triage(warnings: Sequence[Notice]) -> tuple[list[Notice], list[Notice]]:
    """An analysis's warnings that stand in the open, and those that fold away. Cautions are in neither.

    Where a remedy was tried, its effect decides. A warning whose effect is unknown is shown, unless it is for the record.
    """
    others = [notice for notice in warnings if not notice.is_caution]
    shown = [notice for notice in others if _can_change_the_conclusion(notice)]
    noticeable = [
        notice for notice in others if notice not in shown and notice.impact and not notice.changes_nothing
    ]
    room = max(MOST_SHOWN - len(shown) - (len(warnings) - len(others)), 0)
    shown += sorted(noticeable, key=lambda notice: -(notice.impact or 0))[:room]
    return shown, [notice for notice in others if notice not in shown]


def _can_change_the_conclusion(notice: Notice) -> bool:
    return notice.code not in FOR_THE_RECORD if notice.impact is None else notice.impact >= SERIOUS
