"""Clock times, durations and dates -> minutes."""

import warnings

import numpy as np
import pandas as pd

from ...core.messages import InputError
from ...core.units import time_factor
from .parse_values import as_text

_DAY = 1440.0
_CLOCK = (
    r"^(?:(?P<days>\d+) days?,? )?(?P<first>\d+):(?P<second>\d\d(?:[.,]\d+)?)(?::(?P<third>\d\d(?:[.,]\d+)?))?"
    r"(?:\s?(?P<half>[AaPp])[Mm])?$"
)
# A spreadsheet shows a time of 24 h or more as a date. These are its day 0, in its two calendars.
_SPREADSHEET_DAY_ZERO = {1899: "1899-12-30", 1900: "1899-12-31", 1904: "1904-01-01"}


def clock_minutes(column: pd.Series, where: str, unit: str) -> np.ndarray | None:
    """The minutes in a column of times that are no plain numbers; None for any other column.

    Dates count from the first of them. ``unit`` is that of the first part of a time such as 12:30, if it is known.
    """
    if column.dtype.kind in "mM":
        start = column.min() if column.dtype.kind == "M" else pd.Timedelta(0)
        return np.asarray((column - start).dt.total_seconds().to_numpy(float, na_value=np.nan) / 60)
    if column.dtype.kind in "iufb" or not any(":" in str(entry) for entry in column.iloc[:200]):
        return None
    codes, distinct = pd.factorize(as_text(column))
    text = pd.Series(distinct.to_numpy(object), dtype=object)
    known = text != "nan"
    parts = text.str.extract(_CLOCK)
    is_date = known & parts["first"].isna()
    if not is_date.any():
        minutes = _past_midnight(_durations(parts, where, unit))
    elif is_date.equals(known):
        dates = _dates(text.where(known), where)
        minutes = (dates - dates.min()).dt.total_seconds() / 60
    else:
        minutes = _durations(parts, where, unit).fillna(_since_day_zero(text.where(is_date), where))
    return np.asarray(minutes.to_numpy(float)[codes])


def _durations(parts: pd.DataFrame, where: str, unit: str) -> pd.Series:
    values = parts.drop(columns="half").astype(object).replace(",", ".", regex=True).astype(float)
    has_half = parts["half"].notna()
    values["first"] = values["first"].mask(
        has_half, values["first"] % 12 + 12 * parts["half"].isin(["P", "p"])
    )
    in_two_parts = values["third"].isna() & values["first"].notna() & ~has_half
    first_part = (
        1.0 if parts["second"][in_two_parts].astype(str).str.contains("[.,]").any() else time_factor(unit)
    )
    if in_two_parts.any() and first_part not in (1.0, 60.0):
        example = ":".join(parts[in_two_parts].iloc[-1][["first", "second"]])
        raise InputError(
            f"{where} holds times such as {example}, which may be hours and minutes or minutes and seconds. Name the "
            "first part with --time-unit h or --time-unit min.",
            code="ambiguous_time",
            option="time_unit",
        )
    minutes = (values["first"] + values["second"] / 60) * np.where(in_two_parts, first_part or 1, 60)
    return minutes + values["days"].fillna(0) * _DAY + values["third"].fillna(0) / 60


def _past_midnight(minutes: pd.Series) -> pd.Series:
    """Times of day that run past midnight leave a long pause in the middle of the day. Those before it get a day more."""
    ordered = np.sort(minutes.dropna().to_numpy())
    pauses = np.diff(ordered, append=ordered[0] + _DAY)
    if ordered[-1] < _DAY and pauses.max() > max(_DAY / 4, 10 * pauses[-1]):
        return minutes.where(minutes > ordered[pauses.argmax()], minutes + _DAY)
    return minutes


def _since_day_zero(text: pd.Series, where: str) -> pd.Series:
    """The minutes that a spreadsheet means by these dates, in a column whose earlier times have none."""
    dates = _dates(text, where)
    day_zero = _SPREADSHEET_DAY_ZERO.get(dates.min().year)
    if not day_zero:
        raise InputError(
            f"{where} mixes times of day with dates such as '{text.dropna().iloc[0][:40]}'. Write all its times in "
            "one way, best as plain numbers.",
            code="not_a_number",
        )
    return (dates - pd.Timestamp(day_zero, tz="UTC")).dt.total_seconds() / 60


def _dates(text: pd.Series, where: str) -> pd.Series:
    """Where day and month could be swapped, the reading that makes the shorter movie is the right one."""
    readings = []
    for details in ({"format": "ISO8601"}, {"dayfirst": True}, {"dayfirst": False}):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            dates = pd.to_datetime(text, errors="coerce", utc=True, **details)
        if dates.notna().equals(text.notna()):
            readings.append(dates)
    if not readings:
        raise InputError(
            f"{where} holds times such as '{text.dropna().iloc[-1][:40]}', which cannot all be read. Write them as "
            "numbers, as 01:30:00, or as 2024-05-31 13:30:00.",
            code="not_a_number",
        )
    return min(readings, key=lambda dates: dates.max() - dates.min())
