"""The legend of a comparison's summary figure, to paste below it."""

from collections.abc import Sequence
from string import ascii_lowercase

from ...core.estimate import duration
from ...core.prose import capitalized, grouped, listed, some
from ...core.quantities import DRIFT, QUANTITIES, label_of
from ...studies.contrasts.records import Contrast
from ...studies.display import for_sentences
from ...studies.result import Study
from .phrases import counts, is_adjusted, name_of_test


def summary_legend(study: Study, panels: Sequence[str], marks: str, each_drift: bool) -> str:
    """It names the quantities of the ``panels``, every symbol, the test and n, and ends with the key of the ``marks``."""
    if not panels:
        return ""
    study = for_sentences(study)
    tests = [test for test in study.contrasts if test.parameter in panels and test.is_tested]
    sentences = [
        f"({letter}) {capitalized(label_of(name))}: {QUANTITIES[name].meaning[0].lower()}{QUANTITIES[name].meaning[1:]}"
        for letter, name in zip(ascii_lowercase, panels, strict=False)
    ]
    if study.measures:
        sentences.append(f"Steps last {duration(study.measures.interval, study.units.time)}.")
    sentences += _symbols(study, panels, tests)
    if DRIFT in panels:
        shown = (
            "each replicate's mean velocity"
            if each_drift
            else "the size of each difference, with its 95% interval"
        )
        sentences.append(f"The drift is a vector, and its panel shows {shown}.")
    return " ".join(filter(None, [*sentences, *_tests(study, tests), marks]))


def _symbols(study: Study, panels: Sequence[str], tests: Sequence[Contrast]) -> list[str]:
    repeats = [row for condition in study.conditions for row in study.repeats_of(condition["condition"])]
    kinds = listed(
        list(dict.fromkeys("fields of view" if "field" in row else "replicates" for row in repeats)), "or"
    )
    is_vague = any(
        study.value_of(row, name) is not None and not row[name].resolved for row in repeats for name in panels
    )
    is_adjusted_for_days = any(test.method == "blocked" for test in tests)
    matched = list(dict.fromkeys(label_of(test.parameter) for test in tests if test.matched))
    return [
        f"Colours are conditions. Small dots are single tracks, and large symbols are {kinds}, with one shape for each replicate.",
        "Open symbols entered the test, but are too uncertain to quote alone." * is_vague,
        "Grey lines join the replicates of one day."
        * any(test.method in ("paired", "blocked") for test in tests),
        f"Black bars are the means that were tested{', adjusted for the day' * is_adjusted_for_days}.",
        "The dashed line is that of the reference, and whiskers are the 95% intervals of the differences from it."
        * bool(tests),
        f"Bars and p of {listed(matched)} come from movies on a common design, while the symbols are as filmed."
        * bool(matched),
    ]


def _tests(study: Study, tests: Sequence[Contrast]) -> list[str]:
    by_test = grouped(
        tests,
        lambda test: f"{name_of_test(test)}; n = {counts(test)}" if counts(test) else name_of_test(test),
    )
    parts = []
    for name, alike in by_test.items():
        quantities = list(dict.fromkeys(label_of(test.parameter) for test in alike))
        conditions = list(dict.fromkeys(test.condition for test in alike))
        scope = [
            f"for {listed(quantities)}" * (len(quantities) < len({test.parameter for test in tests})),
            f"in {some(conditions)}" * (len(conditions) < len({test.condition for test in tests})),
        ]
        place = " ".join(filter(None, scope))
        parts.append(f"{capitalized(place)}: {name}." if place else f"Test: {name}.")
    if not parts:
        return []
    level = f" of the same {study.factors.within}" if study.factors and study.factors.within else ""
    method = {"holm": "by Holm's method", "fdr": "for the false discovery rate"}[study.adjustment]
    adjusted = f" They are adjusted {method}, and the intervals are not." * is_adjusted(tests[0], study)
    return [f"The two-sided p-values are against {study.reference}{level}.{adjusted}", *parts]
