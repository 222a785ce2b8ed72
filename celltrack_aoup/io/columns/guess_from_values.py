"""Which columns look like a track, a frame and a position, from their values alone. It is only ever suggested."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ..table.parse_values import numbers
from ..table.table import Table

_MOST_COLUMNS = 16
_MOST_ROWS = 20_000
# A position changes from frame to frame by less than this share of its whole spread.
_ROUGHEST = 0.5


def suggested_roles(table: Table, known: Mapping[str, int]) -> dict[str, int]:
    """``known``, completed as far as the values allow."""
    try:
        loaded = table.load(sorted({*range(min(len(table.headings), _MOST_COLUMNS)), *known.values()}))
    except InputError:
        return dict(known)
    text = pd.DataFrame(
        {index: column.iloc[:_MOST_ROWS].to_numpy(object) for index, column in loaded.items() if index >= 0}
    )
    values = pd.DataFrame(index=text.index)
    for index in text:
        with suppress(InputError):
            values[index] = numbers(loaded[index].iloc[:_MOST_ROWS], "")
    free = [index for index in text if index not in known.values()]
    repeating = [index for index in free if 2 * text[index].nunique() <= len(text)]
    tracks = [known["track"]] if "track" in known else repeating
    clocks = [known[role] for role in ("frame", "time") if role in known][:1] or [
        index for index in free if index in values
    ]
    options = [
        _tried(text, values, track, clock, known)
        for track, clock in product(tracks, clocks)
        if track != clock
    ]
    return min(
        (option for option in options if option), key=lambda option: option[0], default=(0, dict(known))
    )[1]


def _tried(
    text: pd.DataFrame, values: pd.DataFrame, track: int, clock: int, known: Mapping[str, int]
) -> tuple[tuple[float, ...], dict[str, int]] | None:
    """How badly the positions follow one another with these two columns, and the roles; None if they cannot."""
    if clock not in values or text.duplicated([track, clock]).mean() > 0.05:
        return None
    changes = values.sort_values(clock).groupby(text[track].astype(str)).diff().dropna(how="all")
    if (
        changes.empty
        or (changes[clock] - changes[clock].median()).abs().median() > 0.05 * changes[clock].median()
    ):
        return None
    roughness = changes.abs().mean() / values.std()
    moving = [
        value
        for value in values
        if value not in (track, clock) and changes[value].std() > 0.2 * changes[value].abs().mean()
    ]
    smooth = [index for index in moving if roughness[index] < _ROUGHEST and index not in known.values()]
    axes = dict(zip([axis for axis in "xy" if axis not in known], smooth, strict=False))
    roles = {
        "track": track,
        **({} if clock in known.values() else {_role_of(values[clock]): clock}),
        **axes,
        **known,
    }
    if not {"x", "y"} <= set(roles) or not {roles["x"], roles["y"]} <= set(values):
        return None
    score = float(np.nan_to_num(roughness[[roles["x"], roles["y"]]].mean(), nan=1))
    # A column that counts rows, in the table or in each track, orders the spots as well as the frame, but hides gaps.
    counts_rows = (
        values[clock].is_unique and text[track].nunique() > 1 and values[clock].is_monotonic_increasing
    )
    counts_spots = (changes[clock] == 1).all() and values[clock].groupby(
        text[track].astype(str)
    ).min().nunique() == 1
    rank = (counts_rows, changes[clock].median() != 1, round(score, 3), counts_spots)
    return (tuple(map(float, rank)), roles) if score < _ROUGHEST else None


def _role_of(clock: pd.Series) -> str:
    return "frame" if (clock.dropna() % 1 == 0).all() else "time"


def counting_columns(table: Table, track: int) -> list[int]:
    """The columns that rise by 1 from row to row of a track. One that starts anew in each track comes first."""
    rows = pd.DataFrame(list(table.first_rows))
    values = rows.apply(pd.to_numeric, errors="coerce")
    changes = values.groupby(rows[track]).diff().dropna(how="all")
    counting = [index for index in changes if (changes[index] == 1).all()]
    return sorted(counting, key=lambda index: values[index].is_unique)
