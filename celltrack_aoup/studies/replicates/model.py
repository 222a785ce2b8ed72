"""The one method and the one set of terms that all conditions of a study are fitted with."""

from dataclasses import dataclass

import numpy as np

from ...core.messages import Notice
from ...core.prose import grouped
from ...core.significance import fisher_combination
from ...fitting.likelihood.term_selection import TERMS
from ...fitting.result import Fit
from ...fitting.thresholds import UNDECIDED_BELOW, USED_BELOW
from ..design.movie import Reduced
from .grouping import options_of

# A few movies depart from the model by chance. From this share on, the design may matter.
_SHARE_THAT_DEPARTS = 0.25
_DEPARTURES = {"cells_differ", "poor_fit"}


@dataclass(frozen=True)
class CommonModel:
    method: str
    terms: tuple[str, ...]
    longest_transient: float | None
    """So that no replicate that lacks the transient fits some other motion with it."""
    exact: bool
    """Whether nothing speaks against the modified Fürth curve, so that the design does not matter."""


def common_model(done: list[Reduced]) -> tuple[CommonModel, list[Notice]]:
    """The model, from the movies' own fits, and the warnings that come with it."""
    fits = [results.fit for _, results in done]
    method = "likelihood" if all(fit.method == "likelihood" for fit in fits) else "curve"
    by_condition = [
        [results.fit for _, results in of_condition]
        for of_condition in grouped(done, lambda pair: pair[0].condition).values()
    ]
    called_for = tuple(term for term in TERMS if _called_for(term, fits, by_condition))
    if "drift_spread" in called_for and "drift" not in called_for:
        called_for = ("drift", *called_for)
    terms = called_for if method == "likelihood" else ()

    signs = _DEPARTURES | ({"lost_at_border", "drift"} if method == "curve" else set())
    departing = np.mean([any(map(results.warns, signs)) for _, results in done])
    doubted = "transient" in called_for or _combined_p("transient", fits) < UNDECIDED_BELOW
    exact = not doubted and bool(departing < _SHARE_THAT_DEPARTS)
    longest = _longest_transient(fits) if "transient" in terms else None
    return CommonModel(method, terms, longest, exact), _warnings(done, fits)


def _combined_p(term: str, fits: list[Fit]) -> float:
    """Fisher's combination of the movies that tested the term."""
    return fisher_combination([fit.p_terms[term] for fit in fits if term in fit.p_terms])


def _called_for(term: str, fits: list[Fit], by_condition: list[list[Fit]]) -> bool:
    """By all movies together, or by most movies of any one condition."""
    by_most = any(2 * sum(term in fit.terms for fit in own_fits) > len(own_fits) for own_fits in by_condition)
    return by_most or _combined_p(term, fits) < USED_BELOW


def _longest_transient(fits: list[Fit]) -> float | None:
    """Twice the longest that a movie resolved. Failing that, half the typical P."""
    times = [fit.transient_time.value for fit in fits if fit.transient_time and fit.transient_time.resolved]
    if times:
        return 2 * max(time or 0 for time in times)
    persistence = [fit.curve.P for fit in fits if fit.curve]
    return float(np.median(persistence)) / 2 if persistence else None


def _warnings(done: list[Reduced], fits: list[Fit]) -> list[Notice]:
    notices = []
    bare = [movie.file for movie, results in done if results.warns("no_positions")]
    asked_for_curve = all(movie.options.get("method") == "curve" for movie, _ in done)
    if (len({fit.method for fit in fits}) > 1 or bare) and not asked_for_curve:
        cause = f"{', '.join(bare)} holds no positions" if bare else "Some movies have a lag range"
        message = (
            f"{cause}, so the whole study falls back on the curve method, which does not allow for drift, wobble or cells that leave the field."
            + (" Give the raw files, or save the results again with their positions." * bool(bare))
        )
        notices.append(Notice("method_fallback", message))
    if len({options_of(results).localization_error == 0 for _, results in done}) > 1:
        message = (
            "Some movies are fitted without position error and others with it, which alone changes P and S. Give all "
            "the same --localization-error."
        )
        notices.append(Notice("mixed_position_error", message, "localization_error"))
    return notices
