"""The numbers of a comparison's findings as a table, to paste beside the Results paragraph."""

import pandas as pd

from ...core.estimate import number
from ...core.prose import capitalized, p_value
from ...core.quantities import label_of
from ...studies.contrasts.records import Contrast
from ...studies.display import for_sentences
from ...studies.result import Study
from .phrases import counts, interval, is_told, kind_of_effect, sides_of


def results_table(study: Study) -> pd.DataFrame:
    """All as text: a row for each finding that the paragraph speaks of, with its effect in each lab below it."""
    study = for_sentences(study)
    rows = []
    for finding in filter(is_told, study.findings):
        test = study.test_of(finding)
        rows.append(_row(test, finding.answer, study))
        rows += [_row(own, "", study) for own in (study.within_labs(test) if test.kind == "contrast" else ())]
    return pd.DataFrame(rows, dtype=object)


def _row(test: Contrast, answer: str, study: Study) -> dict[str, str]:
    unit = study.unit(test.parameter)
    condition, reference = sides_of(test)
    has_means = test.mean is not None and test.mean_reference is not None
    numbers = {
        "Means, as tested": f"{number(test.mean)} and {number(test.mean_reference)}" * has_means,
        "Effect": f"{kind_of_effect(test)} {'' if test.from_limits else number(test.value)}".rstrip(),
        "95% interval": f"[{interval(test, ', ')}]" * (test.low is not None or test.high is not None),
        "p": p_value(test.p),
        "Adjusted p": p_value(test.p_adjusted),
        "n": counts(test),
    }
    return {
        "Quantity": capitalized(label_of(test.parameter)) + f" ({unit})" * bool(unit),
        "Comparison": f"{condition} against {reference}" + f", in {test.lab}" * bool(test.lab),
        **{heading: text * test.is_tested for heading, text in numbers.items()},
        "Answer": answer,
    }
