"""Would another lab get the same? Refit the cells as they might have been filmed, and with each remedy."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core import progress
from ..core.estimate import Estimate, table_row
from ..core.messages import NOTICEABLE, InputError, Notice
from ..core.quantities import QUANTITIES
from ..core.refilming import cut_into, every_nth_frame, only_tracks
from ..core.tracks import Tracks, Units
from ..fitting.fit import Fitted, fit_with
from ..fitting.problem import curves_to_fit
from ..fitting.result import Fit, Refit
from ..fitting.settings import Settings
from ..quality.checks import EVERY_THIRD_FRAME, REMEDIES, Change

NAMES = ("D", "P", "S", "D_slow")
_DESIGNS = {
    Change("using every second frame", lambda tracks: every_nth_frame(tracks, 2)): "slower_frames",
    EVERY_THIRD_FRAME: "slower_frames",
    Change("cutting each track in three", lambda tracks: cut_into(tracks, 3)): "shorter_tracks",
}
# Beyond this many spots, other designs are tried on evenly picked tracks.
_MOST_SPOTS = 50_000
_FEWEST_TRACKS = 100


def refits(fitted: Fitted, quality: Sequence[Notice]) -> tuple[Refit, ...]:
    """A refit for each other design, and for the remedy of each warning in ``quality`` that has one."""
    if fitted.problem is None:
        return ()
    tracks = fitted.problem.filmed
    stride = max(1, min(tracks.spots // _MOST_SPOTS, len(tracks) // _FEWEST_TRACKS))
    sample = only_tracks(tracks, np.arange(0, len(tracks), stride)) if stride > 1 else tracks
    changes = {REMEDIES[notice.code]: notice.code for notice in quality if notice.code in REMEDIES}
    changes = {**_DESIGNS, **{change: code for change, code in changes.items() if change not in _DESIGNS}}
    return tuple(
        _refit(sample if change in _DESIGNS else tracks, fitted.problem.settings, change, code)
        for change, code in progress.steps(changes.items(), "Refits", len(changes))
    )


def _refit(tracks: Tracks, settings: Settings, change: Change, code: str) -> Refit:
    try:
        with progress.listening():
            changed = change.apply(tracks)
            settings = settings.slower(round(changed.frame_interval / tracks.frame_interval))
            fit = fit_with(changed, settings, curves_to_fit(changed, settings)).fit
    except InputError:
        nothing = Estimate(reason="Too little of the tracks is left for this refit.")
        return Refit(change.words, code, nothing, nothing, nothing, nothing)
    return Refit(change.words, code, fit.D, fit.P, fit.S, fit.D_slow)


def design_warnings(fit: Fit, refitted: Sequence[Refit]) -> tuple[Notice, ...]:
    """``depends_on_design``, where another design gives an interval that does not even touch the fit's."""
    for name in ("P", "D_slow", "S", "D"):
        own: Estimate = getattr(fit, name)
        others = [
            refit
            for refit in refitted
            if refit.code in _DESIGNS.values() and _apart(own, getattr(refit, name))
        ]
        if own.resolved and others:
            unit = fit.units.label(*QUANTITIES[name].powers)
            message = (
                f"These numbers depend on how the cells were filmed. {name} is {own.describe(unit)}, but after "
                f"{others[0].change} it is {getattr(others[0], name).describe(unit)}. These cells move in more ways than the model describes. Compare only with movies of the same frame interval and track length."
            )
            return (Notice("depends_on_design", message),)
    return ()


def designs_agree(fit: Fit, refits: Sequence[Refit]) -> bool:
    """Whether slower frames and shorter tracks each measure P again, and nothing that they measure contradicts the fit."""
    measured = {refit.code for refit in refits if refit.P.resolved}
    return fit.P.resolved and set(_DESIGNS.values()) <= measured and not design_warnings(fit, refits)


def _apart(one: Estimate, other: Estimate) -> bool:
    return any((a.low or 0) > b.high for a, b in ((one, other), (other, one)) if b.high is not None)


def relevant_warnings(quality: Sequence[Notice], fit: Fit, refitted: Sequence[Refit]) -> list[Notice]:
    """The warnings, each with what its remedy changes here. Those that matter most come first."""
    by_change = {refit.change: refit for refit in refitted}
    notices = [
        _with_effect(notice, fit, by_change[REMEDIES[notice.code].words])
        if notice.code in REMEDIES and refitted
        else notice
        for notice in quality
    ]
    return sorted(notices, key=lambda notice: -np.inf if notice.impact is None else -notice.impact)


def _with_effect(notice: Notice, fit: Fit, refit: Refit) -> Notice:
    names = ("D", "P", "S") if fit.D.resolved else ("D_slow", "P", "S")
    pairs = {name: (getattr(fit, name), getattr(refit, name)) for name in names}
    changes = {
        name: new.value / old.value - 1 for name, (old, new) in pairs.items() if old.resolved and new.resolved
    }
    effects = [
        f"{'raises' if change > 0 else 'lowers'} {name} by {abs(change):.0%}"
        for name, change in changes.items()
        if abs(change) >= NOTICEABLE
    ]
    switched = [
        f"makes {name} measurable" if new.resolved else f"leaves {name} unmeasurable"
        for name, (old, new) in pairs.items()
        if old.resolved != new.resolved
    ]
    if not (changes or switched):
        return notice
    *first, last = [*effects, *switched] or [f"changes no estimate by {NOTICEABLE:.0%} or more"]
    sentence = f"Here, {refit.change} {', '.join(first)}{' and ' if first else ''}{last}."
    impact = None if switched else max(map(abs, changes.values()))
    return replace(notice, message=f"{notice.message} {sentence}", impact=impact)


def refit_table(refitted: Sequence[Refit], units: Units) -> pd.DataFrame:
    """One row per refit and estimate."""
    rows = [
        {"change": refit.change, "code": refit.code, **table_row(name, getattr(refit, name), units)}
        for refit in refitted
        for name in NAMES
    ]
    return pd.DataFrame(rows).astype({"value": float, "low": float, "high": float})
