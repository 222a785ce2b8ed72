"""What a comparison in natural units says, in the headline and in a paper's Methods."""

from ...core.estimate import Estimate, number
from ...core.prose import grouped, listed
from ...core.tracks import Units
from ...fitting.wording import TERM_NAMES, TRANSIENT_NAMES
from ...studies.beside.natural import Conversion, NaturalScale, NaturalUnits
from ...studies.findings import Finding
from ...studies.result import Study
from .account import Paragraph
from .caveats import limits
from .phrases import bound, effect

# S needs frames of about P/10. From P/5 on, it depends on the frame rate unless the cells follow the model exactly.
_SLOWEST_FRAMES = 0.2
_UNITS_IN_WORDS = {
    "frame": "frame (simulation step)",
    "pixel": "pixel (lattice site)",
    "min": "minute",
    "um": "µm",
}


def natural_paragraphs(study: Study) -> list[Paragraph]:
    """The shape of the motion, the conversion, and without a title what the two rest on."""
    natural = study.natural_units
    assert natural is not None
    basis = (
        "Only what has no unit is compared. The conversion makes P and the natural length agree by definition, so "
        "it is no evidence that the conditions move alike. S and the master plot are."
    )
    return [
        Paragraph("The shape of the motion.", _shapes(study)),
        Paragraph("The conversion.", _conversions(study, natural)),
        Paragraph("", [basis, *map(_slow_frames, natural.scales)]),
    ]


def _shapes(study: Study) -> list[str]:
    values = [f"{row['S'].describe()} in {row['condition']}" for row in study.conditions]
    reference = next(row for row in study.conditions if row["condition"] == study.reference)
    if study.value_of(reference, "S") is None and all(
        finding.answer == "untested" for finding in study.findings
    ):
        others = [row["condition"] for row in study.conditions if row["S"].resolved]
        remedy = f" Choose another with --reference, such as {others[0]}." if others else ""
        findings = [
            f"Nothing can be contrasted with {study.reference}, whose S is not resolved.",
            reference["S"].reason or "",
            remedy.strip(),
        ]
    else:
        findings = [_shape(finding, study) for finding in study.findings]
    return [f"S is {listed(values)}.", *findings, *limits(study.findings, study)]


def _shape(finding: Finding, study: Study) -> str:
    pair = f"{finding.condition} and {finding.reference}"
    if finding.answer == "untested":
        return f"S could not be compared between {pair}. {finding.reason}"
    if finding.differs:
        more = "more" if finding.answer == "higher" else "less"
        claim = f"The cells of {finding.condition} jiggle {more} than those of {finding.reference}, whatever the units"
    elif finding.answer == "similar":
        claim = f"S is the same in {pair} to within {bound([finding], study)}"
    else:
        claim = f"No difference is established between {pair}"
    return f"{claim} ({effect(study.test_of(finding), study)})."


def _conversions(study: Study, natural: NaturalUnits) -> list[str]:
    if (
        natural.conversions
        and not natural.scale_of(study.reference).P.resolved
        and not any(row.time.resolved for row in natural.conversions)
    ):
        return [f"There is none, since it needs P in {study.reference}."]
    return [_conversion(row, natural) for row in natural.conversions]


def terms_of_each(natural: NaturalUnits) -> list[str]:
    """For a paper's Methods: which conditions had which extra terms."""

    def terms(scale: NaturalScale) -> str:
        kinds = " or ".join(TRANSIENT_NAMES[kind] for kind in scale.transients)
        names = [kinds if term == "transient" else f"the {TERM_NAMES[term]}" for term in scale.terms]
        return f"a term for {listed(names)}" if names else "no extra term"

    alike = grouped(natural.scales, terms)
    return [
        f"The fit of {listed([scale.condition for scale in own])} had {text}." for text, own in alike.items()
    ]


def _conversion(conversion: Conversion, natural: NaturalUnits) -> str:
    own, target = (natural.scale_of(name).units for name in (conversion.condition, conversion.target))
    if not (conversion.time.resolved and conversion.length.resolved):
        reason = conversion.length.reason if conversion.time.resolved else conversion.time.reason
        return f"There is none from {conversion.condition} to {conversion.target}, since it needs P in both. {reason}"
    time, length = _amount(conversion.time, target, 0, 1), _amount(conversion.length, target, 1, 0)
    return (
        f"One {_UNITS_IN_WORDS[own.time]} of {conversion.condition} is {time} of {conversion.target}, and one "
        f"{_UNITS_IN_WORDS[own.length]} is {length}."
    )


def _amount(estimate: Estimate, units: Units, length: int, time: int) -> str:
    return estimate.describe(units.label(length, time))


def _slow_frames(scale: NaturalScale) -> str:
    share = max(scale.frame_intervals) / scale.P.value if scale.P.resolved and scale.P.value else 0.0
    if share <= _SLOWEST_FRAMES:
        return ""
    return f"The frames of {scale.condition} are {number(share)} P apart, which is slow for S. Take them a tenth of P apart."
