"""The outlines of a label movie -> tracks. A label is one cell, unless relatives share it or it was used again."""

from itertools import pairwise

import numpy as np
import pandas as pd

from ...core.messages import InputError, Notice
from ..tracks.false_links import ANOTHER_CELL, usual_step
from ..tracks.lineages import components, segment_names, without_branches

_MOST_MIX_UPS = 0.03
# A movie whose labels come this near to the largest of 8 or 16 bits may have started again from 1.
_NEARLY_FULL = 0.98


def require_tracking(spots: pd.DataFrame, name: str) -> None:
    """Refuse labels that often leap away while another label takes over their cell's place, or never go on."""
    from scipy.spatial import KDTree

    axes = _axes(spots)
    is_shared = spots.duplicated(["label", "frame"], keep=False)
    steps = mix_ups = 0
    for (_, before), (_, after) in pairwise(spots[~is_shared].groupby("frame")):
        both = before.merge(after, on="label", suffixes=("", "_next"))
        moved = np.linalg.norm(
            both[axes].to_numpy() - both[[f"{axis}_next" for axis in axes]].to_numpy(), axis=1
        )
        nearest = KDTree(after[axes]).query(both[axes])[0]
        steps += len(both)
        mix_ups += int(np.sum((moved > both["size"]) & (nearest < np.minimum(both["size"], moved / 4))))
    if mix_ups > max(_MOST_MIX_UPS * steps, 2) or not (steps or is_shared.mean() > 0.5):
        cause = (
            f"in {mix_ups / steps:.0%} of the steps, a label leaps to another cell"
            if steps
            else "no label appears in two frames in a row"
        )
        raise InputError(
            f"{name}: these labels are not tracked: {cause}. A segmenter numbers each frame afresh. Track the cells "
            "first, for example with TrackMate's label image detector, and give its spots table.",
            code="labels_not_tracked",
        )


def with_tracks(spots: pd.DataFrame, name: str, notices: list[Notice]) -> pd.DataFrame:
    """The spots with a ``track``: the label, with #2, #3 and so on for each further cell that bears it."""
    shared = spots["label"][spots.duplicated(["label", "frame"])].unique()
    largest = int(spots["label"].max())
    is_full = any(_NEARLY_FULL * 2**bits <= largest < 2**bits for bits in (8, 16))
    if not len(shared) and not is_full:
        return spots.assign(track=spots["label"])
    spots = spots.sort_values(["label", "frame"], ignore_index=True)
    label = spots["label"].to_numpy()
    position = spots[_axes(spots)].to_numpy()
    early, late = _nearest_links(label, spots["frame"].to_numpy(), position)
    lengths = np.linalg.norm(position[late] - position[early], axis=1)
    is_shared = np.isin(label[early], shared)
    is_plain = without_branches(early, late, len(spots))
    reach = np.maximum(spots["size"].to_numpy()[early], ANOTHER_CELL * usual_step(lengths[is_plain]))
    leaps = (lengths > reach) & (is_shared | is_full)
    if len(shared):
        message = (
            f"{name}: {len(shared):,} of {len(np.unique(label)):,} labels lie in several places at once, as daughters "
            "do after a division. Each place was followed as a cell of its own, and the tracks were cut where they "
            "divide or meet. Cells that touch still count as one, so the tracker's table of spots is safer."
        )
        notices.append(Notice("shared_labels", message))
    if reused := np.count_nonzero(leaps & ~is_shared):
        message = (
            f"{name}: its labels reach {largest:,} and seem to start again, since a label comes back far away "
            f"{reused:,} times. The tracks were cut there. To avoid this, save the labels with 32 bits."
        )
        notices.append(Notice("labels_reused", message))
    segment = components(early[is_plain & ~leaps], late[is_plain & ~leaps], len(spots))
    labels, owner = np.unique(label[np.unique(segment, return_index=True)[1]], return_inverse=True)
    return spots.assign(track=segment_names(labels.astype(str).astype(object), owner)[segment])


def _axes(spots: pd.DataFrame) -> list[str]:
    return [axis for axis in "xyz" if axis in spots]


def _nearest_links(
    label: np.ndarray, frame: np.ndarray, position: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The rows at both ends of each link. A spot is linked to the nearest of its label, before it and after it."""
    starts = np.flatnonzero(np.concatenate([[True], (np.diff(label) != 0) | (np.diff(frame) != 0), [True]]))
    links: set[tuple[int, int]] = set()
    for first, second, end in zip(starts, starts[1:], starts[2:], strict=False):
        if label[first] == label[second]:
            distance = np.linalg.norm(position[first:second, None] - position[second:end], axis=2)
            links.update(zip(range(first, second), second + distance.argmin(axis=1), strict=True))
            links.update(zip(first + distance.argmin(axis=0), range(second, end), strict=True))
    early, late = np.array(sorted(links), np.int64).reshape(-1, 2).T
    return early, late
