"""What limits a finding, in words: artefacts, its own limits, its hints, and the warnings that it carries."""

from collections.abc import Iterable, Sequence

from ...core.messages import MOST_SHOWN, Notice
from ...core.prose import capitalized, grouped, listed, some
from ...core.quantities import OF_THE_MODEL, label_of, named
from ...core.warning_kinds import WARNINGS, Standing, kind_of
from ...studies.findings import Finding
from ...studies.result import Study
from .phrases import bound, comparative, is_told, opening, where, with_the_dose

# For each artefact: its name, and what would look like the difference. That names the side whose measure is higher or lower.
_ARTEFACTS = {
    "jitter": ("tracking jitter", "{lower} is slower, and the same jitter"),
    "unequal_jitter": ("unequal tracking jitter", "the stronger tracking jitter of {jittery}"),
    "wobble": ("a wobble of the tracked point", "the wobble of the tracked points in {lower}"),
    "drift": ("a drift", "the stronger drift of {higher}"),
}
# For each limit of a finding's own: its name, and its sentence. What differs between labs has a paragraph instead.
_LIMITS = {
    "jiggling": (
        "jiggling, which the mean speed counts too",
        "The mean speed also counts jiggling: without it, no difference in speed is established{place}.",
    ),
    "directed_motion": (
        "the directed motion, which the mean speed counts too",
        "The mean speed also counts the directed motion: without it, no difference in speed is established{place}.",
    ),
    "wobble": (
        "a wobble of the tracked point, which makes slower cells look less persistent",
        "Wobbling positions may partly explain this{place}.",
    ),
    "measures_disagree": (
        "another measure that disagrees",
        "Another measure disagrees with {what}{place}, so quote neither without the other.",
    ),
    "labs_differ": (
        "an effect that differs between the labs",
        "",
    ),
    "moving_stage": ("a moving stage, which would look the same", "A moving stage would look the same."),
    "neither_effect_alone": (
        "neither effect is established alone",
        "For {what}, neither effect is established alone, only that they differ.",
    ),
    "one_level_only": (
        "an effect is established in one level only",
        "Where an effect is established in one level and not in the other, that alone is no difference between them.",
    ),
    "false_discoveries": (
        "one finding in twenty may be false",
        "About one finding in twenty may be false, so those that matter need an experiment of their own.",
    ),
}
# It holds for all findings alike, so it is said once.
_OF_THE_WHOLE_STUDY = "false_discoveries"
_IN_THE_HEADLINE = (Standing.BEFORE_THE_ANSWER, Standing.BEFORE_THE_MODEL)


def names_of_caveats(findings: Iterable[Finding]) -> list[str]:
    """All their caveats but the artefacts, each once and in a few words."""
    codes = dict.fromkeys(code for finding in findings for code in finding.other_caveats)
    return [_LIMITS[code][0] if code in _LIMITS else _name_of(code) for code in codes]


def name_of_artefact(finding: Finding) -> str:
    return _ARTEFACTS[finding.artefact][0]


def all_caveats(finding: Finding) -> list[str]:
    """Its artefact and its other caveats, each in a few words."""
    return ([name_of_artefact(finding)] if finding.artefact else []) + names_of_caveats([finding])


def but_the_artefact(finding: Finding) -> str:
    """The clause that sets its artefact against a difference; empty without one."""
    if not finding.artefact:
        return ""
    if finding.kind == "interaction":
        return f", but {name_of_artefact(finding)} alone would look like this"
    higher, lower = (finding.condition, finding.reference)[
        :: 1 if finding.hints[finding.parameter] == "higher" else -1
    ]
    jittery = higher if finding.parameter == "mean_speed" else lower
    cause = _ARTEFACTS[finding.artefact][1].format(higher=higher, lower=lower, jittery=jittery)
    return f", but {cause} alone would look like this"


def but_the_crawling(finding: Finding, study: Study) -> str:
    """The clause that sets a similar crawling speed against a difference in mean speed; empty without one."""
    if "similar_crawling" not in finding.remarks:
        return ""
    crawling = [
        other
        for other in study.findings
        if (other.topic, other.kind, other.condition) == ("crawling_speed", finding.kind, finding.condition)
    ]
    return f", but the crawling speed is the same to within {bound(crawling, study)}"


def but_in_full(finding: Finding, study: Study) -> str:
    """Both clauses, with what an artefact means for the claim; empty without either."""
    explained = f"{but_the_artefact(finding)}, so no difference between the cells is established"
    return explained * bool(finding.artefact) + but_the_crawling(finding, study)


def limits(findings: Sequence[Finding], study: Study) -> list[str]:
    """A sentence for each limit that these findings have."""
    sentences = []
    for code, (_, sentence) in _LIMITS.items():
        limited = [finding for finding in findings if code in finding.other_caveats]
        if limited and sentence and code != _OF_THE_WHOLE_STUDY:
            what = listed(list(dict.fromkeys(named(finding.parameter) for finding in limited)))
            sentences.append(sentence.format(what=what, place=where(limited, study)))
    return sentences


def limit_of_a_screen(study: Study) -> list[str]:
    """Its sentence, if any finding has it."""
    applies = any(_OF_THE_WHOLE_STUDY in finding.other_caveats for finding in study.findings)
    return [_LIMITS[_OF_THE_WHOLE_STUDY][1]] * applies


def hints(findings: Sequence[Finding], study: Study, verb: str = "is") -> list[str]:
    """A sentence for each second measure that differs where the deciding one does not."""
    hinted = grouped(
        (
            (name, way, finding)
            for finding in findings
            for name, way in finding.hints.items()
            if name != finding.parameter
        ),
        lambda hint: hint[:2],
    )
    sentences = []
    for (name, way), entries in hinted.items():
        alike = [finding for _, _, finding in entries]
        change = {
            "contrast": f"{verb} {comparative(name, way)}",
            "level": f"{verb} {comparative(name, way)} than in {alike[0].reference}",
            "trend": with_the_dose(way, verb),
            "interaction": f"{verb} affected differently",
        }[alike[0].kind]
        sentences.append(capitalized(f"{opening(alike, study)}{named(name)} {change} (only a hint)."))
    return sentences


def carried_warnings(study: Study) -> list[str]:
    """A sentence for a paper, which says which findings each warning bears on."""
    tested = [
        finding
        for finding in study.findings
        if is_told(finding) and finding.answer != "untested" and finding.kind != "labs"
    ]
    codes = dict.fromkeys(code for finding in tested for code in finding.other_caveats if code not in _LIMITS)
    carriers = {code: [finding for finding in tested if code in finding.other_caveats] for code in codes}
    by_subject = grouped(carriers, lambda code: _affected(carriers[code], tested))
    parts = [
        listed(list(dict.fromkeys(map(_name_of, codes)))) + subject
        for subject, codes in sorted(by_subject.items())
    ]
    return [f"The results may be affected by {'; by '.join(parts)}."] if parts else []


def _affected(findings: Sequence[Finding], tested: Sequence[Finding]) -> str:
    """Such as " (D and P in a)"; empty for all of them."""
    places = list(dict.fromkeys(map(_place, findings)))
    in_these = [finding for finding in tested if _place(finding) in places]
    parameters = dict.fromkeys(label_of(finding.parameter) for finding in findings)
    what = ", ".join(parameters) * (len(findings) < len(in_these))
    place = f"in {some(places)}" * (len(in_these) < len(tested))
    return f" ({f'{what} {place}'.strip()})" if what or place else ""


def _place(finding: Finding) -> str:
    return {"trend": "the dose response", "interaction": "the interaction"}.get(
        finding.kind, finding.condition
    )


def _name_of(code: str) -> str:
    return kind_of(code).name or code.replace("_", " ")


def warnings_at(standing: Standing, study: Study, but: str = "") -> list[str]:
    """The messages of the warnings that have this place, ``but`` for one code."""
    return [
        in_short(notice, study).message
        for notice in study.warnings
        if notice.code != but
        if kind_of(notice.code).standing is standing
        and (notice.conditions or not kind_of(notice.code).in_short)
    ]


def other_warnings(study: Study) -> list[Notice]:
    """All that the headline does not quote in full."""
    kinds = ((notice, kind_of(notice.code)) for notice in study.warnings)
    return [notice for notice, kind in kinds if kind.standing not in _IN_THE_HEADLINE or kind.in_short]


def main_warnings(study: Study) -> list[Notice]:
    """Those that stand beside the answer: all that can change it, and that it does not hold itself.

    Where the common faults of the tracking are too many to be read, the last warning names the rest.
    """
    carried = {code for finding in study.findings for code in finding.other_caveats}
    shown = [_plain(notice) for notice in study.warnings if _stands_beside(notice.code, carried, study)]
    widespread = {notice.code: notice for notice in study.warnings if notice.conditions}
    faults = [
        in_short(widespread[code], study)
        for code, kind in WARNINGS.items()
        if kind.standing is Standing.IF_WIDESPREAD and code in widespread
    ]
    room = max(MOST_SHOWN - len(shown), 1)
    if len(faults) <= room:
        return shown + faults
    names = listed(list(dict.fromkeys(_name_of(notice.code) for notice in faults[room - 1 :])))
    rest = Notice("tracking_faults", f"Also beware of {names}. See “All warnings”.")
    return [*shown, *faults[: room - 1], rest]


def _stands_beside(code: str, carried: set[str], study: Study) -> bool:
    """A warning about quantities that were never compared changes no answer."""
    kind = kind_of(code)
    if kind.only_with_the_curve_method:
        return study.method == "curve"
    is_idle = (
        set(kind.affects) <= set(OF_THE_MODEL) and kind.affects and study.findings and code not in carried
    )
    return kind.standing is Standing.BESIDE_THE_ANSWER and not is_idle


def _plain(notice: Notice) -> Notice:
    return Notice(notice.code, notice.message, notice.option, notice.impact)


def in_short(notice: Notice, study: Study) -> Notice:
    """A common fault of the movies without its example; any other warning as it is."""
    fault = kind_of(notice.code).in_short
    if not fault:
        return _plain(notice)
    movies = study.movie_rows()
    count = sum(notice.code in movie["warnings"].split() for movie in movies)
    share = "all movies" if count == len(movies) else f"{count} of {len(movies)} movies"
    return Notice(notice.code, f"In {share}, {fault}", notice.option)
