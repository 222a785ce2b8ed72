"""The findings of a comparison with all their numbers: the three questions, and then what D, P and S add."""

from ..core.estimate import duration
from ..core.prose import grouped, listed
from .factor_wording import factor_paragraphs
from .questions import MOST_NAMED, answer, established, not_compared, questions_of, some
from .statistics import ANISOTROPY, IN_THE_ANSWER, Contrast, label_of
from .study import Study
from .wording import effect

MODEL_NAMES = ("D", "P", "S", "speed", "D_slow")
"""The parameters that the findings speak of."""
MODEL_TITLE = "What D, P and S add."
_MOST_REASONS = 2


def details(study: Study) -> list[str]:
    """Its paragraphs; none where the headline has said it all."""
    if not study.contrasts or study.natural_units:
        return []
    answers = [answer(question, study) for question in questions_of(study)]
    factors = factor_paragraphs(study)
    model = " ".join([*([MODEL_TITLE] if study.measures else []), *_designs(study), *_model(study)])
    return [*factors, *answers, model] if study.trends else [*answers, *factors, model]


def _designs(study: Study) -> list[str]:
    time = study.units.time
    rows = [row for row in study.matched if row["condition"] == row["contrast"]]
    if len(rows) > MOST_NAMED:
        return ["Conditions that were filmed differently were brought to a common design for this."]
    return [
        f"{row['condition']} and {study.reference_of(row['condition'])} were filmed differently{f' in lab {lab}' if (lab := row.get('lab')) else ''}, "
        f"so both were fitted on frames {duration(row['frame_interval'], time)} apart, in tracks of about "
        f"{duration(row['duration'], time)}."
        for row in rows
    ]


def _model(study: Study) -> list[str]:
    contrasts = [contrast for contrast in study.contrasts if contrast.parameter in (*MODEL_NAMES, ANISOTROPY)]
    by_condition = grouped(contrasts, lambda contrast: contrast.condition)
    findings = [text for condition, own in by_condition.items() if (text := _findings(condition, own, study))]
    sentences = findings[:MOST_NAMED]
    if more := more_conditions(len(findings)):
        sentences.append(more)
    main = [contrast for contrast in contrasts if contrast.parameter in IN_THE_ANSWER]
    if open_ones := [contrast for contrast in main if contrast.is_tested and not contrast.sign]:
        sentences.append(f"No difference is established in {by_conditions(open_ones, study, 'nor in')}.")
    untested = grouped(
        (contrast for contrast in main if not contrast.is_tested), lambda contrast: contrast.note
    )
    if len(untested) > _MOST_REASONS:
        contrasts = [contrast for own in untested.values() for contrast in own]
        sentences.append(
            f"There is no comparison of {by_conditions(contrasts, study, 'nor of')}. The table says why."
        )
    else:
        sentences += map(not_compared, untested.values())
    return sentences


def more_conditions(findings: int) -> str:
    """The sentence that counts the findings beyond those that are named; empty without any."""
    return f"The table has {findings - MOST_NAMED} more conditions that differ." * (findings > MOST_NAMED)


def in_words(parameter: str) -> str:
    """A parameter of the model as a finding names it."""
    names = {"D_slow": "the long-time diffusion D_slow", "speed": "the model speed"}
    return names.get(parameter) or label_of(parameter)


def by_conditions(contrasts: list[Contrast], study: Study, again: str) -> str:
    """The parameters, each with its conditions unless those are all. ``again`` joins the parts, as "nor in" does."""
    conditions = {
        name: tuple(contrast.condition for contrast in own)
        for name, own in grouped(contrasts, lambda contrast: contrast.parameter).items()
    }
    parts = []
    for own, names in sorted(
        grouped(conditions, conditions.__getitem__).items(), key=lambda group: -len(group[0])
    ):
        where = (
            f" for {some(own, 'or')}" if len(own) < len({row.condition for row in study.contrasts}) else ""
        )
        parts.append(listed([label_of(name) for name in names], "or") + where)
    return f", {again} ".join(parts)


def _findings(condition: str, contrasts: list[Contrast], study: Study) -> str:
    """What the model and the MSD establish about one condition; empty if nothing."""
    changes = [_change(contrast, study) for contrast in contrasts if contrast.sign]
    sentences = [f"In {condition}, {listed(changes)}."] if changes else []
    sentences += [
        spreading(condition, study),
        _speeds_apart(condition, study),
        *disagreements(condition, study),
    ]
    if changes and any(
        row["poor_fit"]
        for row in study.replicates
        if row["condition"] in (condition, study.reference_of(condition))
    ):
        sentences.append("The model fits these cells poorly, so give the measures above more weight.")
    return " ".join(filter(None, sentences))


def _change(contrast: Contrast, study: Study) -> str:
    higher, lower = ("longer", "shorter") if contrast.parameter == "P" else ("higher", "lower")
    return f"{in_words(contrast.parameter)} is {higher if contrast.sign > 0 else lower} ({effect(contrast, study)})"


def spreading(condition: str, study: Study) -> str:
    """Whether the cells spread farther, and through their speed or their persistence; empty if they are not shown to."""
    measured = study.contrast_of(condition, "msd")
    fitted = [
        contrast
        for name in ("D", "D_slow")
        if (contrast := study.contrast_of(condition, name)) and contrast.sign
    ]
    spread = fitted[0] if fitted else measured
    if spread is None or not spread.sign or study.measures is None:
        return ""
    way = spread.sign
    if measured and measured.sign == -way:
        return f"Over {duration(study.measures.span, study.units.time)} the MSD shows the opposite, so who gets farther depends on the time."
    sentence = f"The cells of {condition} spread {'farther' if way > 0 else 'less far'}"
    if not fitted:
        sentence += f" in {duration(study.measures.span, study.units.time)} (MSD {effect(spread, study)})"
    speed, turning = ("are faster", "turn less") if way > 0 else ("are slower", "turn more")
    if way != established(study, condition, "direction_autocorrelation"):
        turning = "keep their course for longer" if way > 0 else "lose their course sooner"
    by_speed = way in (established(study, condition, "mean_speed"), established(study, condition, "speed"))
    by_turning = way in (
        established(study, condition, "direction_autocorrelation"),
        established(study, condition, "P"),
    )
    if not (fitted or by_speed or by_turning):
        return f"The MSD of {condition} is {'higher' if way > 0 else 'lower'}, but as a second measure it is only a hint."
    if by_turning and _speed_cannot_explain(spread, study):
        return (
            f"{sentence}, mainly because they {turning}."
            if by_speed
            else f"{sentence} because they {turning}, and not because they {speed}."
        )
    causes = [cause for cause, holds in ((speed, by_speed), (turning, by_turning)) if holds]
    return f"{sentence}, at least partly because they {listed(causes)}." if causes else f"{sentence}."


def _speed_cannot_explain(spread: Contrast, study: Study) -> bool:
    """Spreading grows with the square of the speed. Even at the end of its interval, that must fall short of the effect."""
    speeds = (study.contrast_of(spread.condition, name) for name in ("speed", "mean_speed"))
    speed = next(
        (contrast for contrast in speeds if contrast and contrast.value and contrast.low and contrast.high),
        None,
    )
    if speed is None or not spread.value:
        return False
    farthest = (speed.high if spread.sign > 0 else speed.low) or 1.0
    best = speed.value or 1.0
    # The speed's best value must also leave most of the effect, in logarithms, to something else.
    return bool(spread.sign * (spread.value - farthest**2) > 0 and spread.sign * (spread.value - best**4) > 0)


def mean_speed_overstates(condition: str, study: Study) -> bool:
    """Whether the mean speed differs, and the model's speed is known to differ by less."""
    measured, fitted = (study.contrast_of(condition, name) for name in ("mean_speed", "speed"))
    if not (measured and measured.sign and measured.value and fitted and fitted.low and fitted.high):
        return False
    return not fitted.sign and not fitted.low <= measured.value <= fitted.high


def _speeds_apart(condition: str, study: Study) -> str:
    fitted = study.contrast_of(condition, "speed")
    if fitted is None or not mean_speed_overstates(condition, study):
        return ""
    return (
        "The mean speed also counts jiggling and turns between frames. Without them, no difference in speed is "
        f"established (model speed {effect(fitted, study)})."
    )


def disagreements(condition: str, study: Study) -> list[str]:
    return [
        f"The {label_of(measure)} and {name} point in opposite directions. They look at the motion over different "
        "times, so quote neither without the other."
        for measure, parameter, name in (
            ("mean_speed", "speed", "the model speed"),
            ("direction_autocorrelation", "P", "P"),
        )
        if established(study, condition, measure) * established(study, condition, parameter) < 0
    ]
