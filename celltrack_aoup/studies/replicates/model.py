"""The one method and the one set of terms that all conditions of a study are fitted with."""

from dataclasses import dataclass

import numpy as np

from ... import theory
from ...core.messages import Notice
from ...core.prose import grouped
from ...core.significance import fisher_combination
from ...fitting.likelihood.term_selection import TERMS
from ...fitting.result import Fit
from ...fitting.thresholds import CHANGE_THAT_MATTERS, UNDECIDED_BELOW, USED_BELOW
from ...results.analysis import Results
from ..design.movie import Reduced
from .grouping import options_of

# A few movies depart from the model by chance. From this share on, the design may matter.
_SHARE_THAT_DEPARTS = 0.25
_DEPARTURES = {"cells_differ", "poor_fit"}


@dataclass(frozen=True)
class CommonModel:
    method: str
    terms: tuple[str, ...]
    exact: bool
    """Whether nothing speaks against the modified Fürth curve, so that the design does not matter."""
    requires_the_transient: bool = False
    """Whether the user has asked for it."""


def common_model(done: list[Reduced]) -> tuple[CommonModel, list[Notice]]:
    """The model, from the movies' own fits, and the warnings that come with it."""
    fits = [results.fit for _, results in done]
    method = "likelihood" if all(fit.method == "likelihood" for fit in fits) else "curve"
    called_for = tuple(term for term in TERMS if _called_for(term, done))
    if "drift_spread" in called_for and "drift" not in called_for:
        called_for = ("drift", *called_for)
    terms = called_for if method == "likelihood" else ()

    signs = _DEPARTURES | ({"lost_at_border", "drift"} if method == "curve" else set())
    departing = np.mean([any(map(results.warns, signs)) for _, results in done])
    doubted = "transient" in called_for or _combined_p("transient", fits) < UNDECIDED_BELOW
    exact = not doubted and bool(departing < _SHARE_THAT_DEPARTS)
    return CommonModel(method, terms, exact, _is_asked_for("transient", done)), _warnings(done, fits)


def _combined_p(term: str, fits: list[Fit]) -> float:
    """Fisher's combination of the movies that tested the term."""
    return fisher_combination([fit.p_terms[term] for fit in fits if term in fit.p_terms])


def _is_asked_for(term: str, done: list[Reduced]) -> bool:
    return any(term in str(results.provenance.options.get("terms")).split(",") for _, results in done)


def _called_for(term: str, done: list[Reduced]) -> bool:
    """Whether the user asks for it, or it is beyond chance and matters.

    All replicates share the transient, which so costs a contrast little. It needs the evidence of all movies together,
    or of most of one condition's. The drift is each movie's own, so one movie can call for it. Its spread takes from D
    and P wherever it is fitted, so it must matter in a typical movie of some condition.
    """
    if _is_asked_for(term, done):
        return True
    fits = [results.fit for _, results in done]
    conditions = [
        [results for _, results in members]
        for members in grouped(done, lambda member: member[0].condition).values()
    ]
    if term == "drift_spread":
        return any(
            np.median([_share(term, movie) for movie in own]) >= CHANGE_THAT_MATTERS for own in conditions
        )
    by_most = any(2 * sum(term in movie.fit.terms for movie in own) > len(own) for own in conditions)
    if not (by_most or _combined_p(term, fits) < USED_BELOW):
        return False
    return term == "transient" or any(_share(term, movie) >= CHANGE_THAT_MATTERS for _, movie in done)


def _share(term: str, movie: Results) -> float:
    """What the drift or its spread makes up of a movie's fitted MSD, at the longest lag."""
    fit = movie.fit
    if fit.curve is None or term not in fit.terms:
        return 0.0
    curve = fit.curve
    time = fit.lags[-1] * movie.frame_interval
    walk = 2 * (curve.D * float(theory.persistent_term(time, curve.P)) + curve.D_fast * time)
    parts = {"drift": (curve.drift_speed * time) ** 2, "drift_spread": (curve.drift_spread * time) ** 2}
    return parts[term] / (walk + sum(parts.values()))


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
