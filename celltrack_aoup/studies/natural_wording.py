"""What a comparison in natural units says, in the headline and in a paper's Methods."""

from ..core.estimate import Estimate, number
from ..core.prose import listed
from ..core.tracks import Units
from .natural import Conversion, NaturalUnits, Scale
from .study import Study
from .wording import effect

NATURAL_TITLES = ("The shape of the motion.", "The conversion.")
# S needs frames of about P/10. From P/5 on, it depends on the frame rate unless the cells follow the model exactly.
_SLOWEST_FRAMES = 0.2
_UNITS_IN_WORDS = {
    "frame": "frame (simulation step)",
    "pixel": "pixel (lattice site)",
    "min": "minute",
    "um": "µm",
}


def natural_paragraphs(study: Study) -> list[str]:
    """The shape of the motion, the conversion, and what the two rest on."""
    natural = study.natural_units
    assert natural is not None
    return [
        " ".join([NATURAL_TITLES[0], *_shapes(study)]),
        " ".join([NATURAL_TITLES[1], *(_conversion(row, natural) for row in natural.conversions)]),
        " ".join(
            [
                "Only what has no unit is compared. The conversion makes P and the natural length agree by definition, so "
                "it is no evidence that the conditions move alike. S and the collapsed curves are.",
                *filter(None, map(_slow_frames, natural.scales)),
            ]
        ),
    ]


def _shapes(study: Study) -> list[str]:
    S = {row["condition"]: row["S"] for row in study.conditions}
    sentences = [f"S is {listed([f'{value.describe()} in {condition}' for condition, value in S.items()])}."]
    for contrast in study.contrasts:
        pair = f"{contrast.condition} and {contrast.reference}"
        if not contrast.is_tested:
            sentences.append(f"It is not compared between {pair}. {contrast.note}")
        elif contrast.sign:
            more = "more" if contrast.sign > 0 else "less"
            sentences.append(
                f"The cells of {contrast.condition} jiggle {more} than those of {contrast.reference}, whatever the units "
                f"({effect(contrast, study)}). {contrast.note}".rstrip()
            )
        else:
            sentences.append(
                f"No difference is established between {pair} ({effect(contrast, study)}). {contrast.note}".rstrip()
            )
    return sentences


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


def _slow_frames(scale: Scale) -> str:
    share = max(scale.frame_intervals) / scale.P.value if scale.P.resolved and scale.P.value else 0.0
    if share <= _SLOWEST_FRAMES:
        return ""
    return f"The frames of {scale.condition} are {number(share)} P apart, which is slow for S. Take them a tenth of P apart."


def natural_methods(study: Study) -> list[str]:
    """The sentences of the Methods paragraph."""
    material = [
        f"{row['cells']:,} cells in {row['replicates']} replicate{'s' * (row['replicates'] > 1)} of {row['condition']}"
        for row in study.conditions
    ]
    how = "by maximum likelihood" if study.method == "likelihood" else "by weighted least squares on the MSD"
    return [
        f"There were {listed(material)}.",
        "The modified Fürth equation, MSD = 2D[t/(1−S) − P(1 − exp(−t/P))] (de Almeida et al., arXiv:2002.00051), was "
        f"fitted to each condition in its own units, {how}.",
        "Times were then divided by the condition's P, and lengths by its natural length √(2DP/(1−S)).",
        "The conversion between two conditions is the ratio of these two scales, with its 95% interval from a t test of "
        "their logarithms.",
    ]
