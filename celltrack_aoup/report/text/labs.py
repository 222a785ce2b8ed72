"""What the headline and the Results say of the labs."""

from ...core.estimate import number
from ...core.prose import capitalized, listed
from ...core.quantities import DRIFT, named
from ...studies.contrasts.records import Contrast
from ...studies.findings import QUESTIONS, Finding
from ...studies.result import Study
from .phrases import adjusted_p, asked, significant


def labs_of(study: Study) -> list[str]:
    """Those that filmed both conditions of some contrast, where there are several."""
    return list(dict.fromkeys(test.lab for test in study.lab_contrasts))


def in_each_lab(test: Contrast, study: Study) -> str:
    """Such as "1.12 in Ghent, 1.96 in Essen"; empty for one lab, and for a vector."""
    within = study.within_labs(test) if test.kind == "contrast" and test.parameter != DRIFT else []
    return ", ".join(f"{number(row.value)} in {row.lab}" for row in within) * (len(within) > 1)


def claim_about_labs(finding: Finding, verb: str = "is") -> str:
    """What completes a sentence on whether one effect differs between the labs."""
    effect = f"the effect of {finding.condition} on {named(finding.parameter)}"
    if finding.answer == "untested":
        return f"{effect} could not be compared between the labs"
    answers = {"different": "differs" if verb == "is" else "differed", "similar": f"{verb} the same"}
    return f"{effect} {answers.get(finding.answer, f'{verb} not shown to differ')} between the labs"


def about_the_labs(study: Study, verb: str = "is") -> list[str]:
    """Which effects differ between them, or else that none is shown to. Each lab is named."""
    if not (labs := labs_of(study)):
        return []
    findings = asked(study, "labs")
    if all(finding.answer == "untested" for finding in findings):
        return [f"Whether the effects differ between {listed(labs)} could not be tested."]
    return [
        f"{capitalized(claim_about_labs(finding, verb))} ({_numbers(finding, study)})."
        for finding in findings
        if finding.differs
    ] or [f"No effect {verb} shown to differ between the labs {listed(labs)}."]


def _numbers(finding: Finding, study: Study) -> str:
    """Its p, and each lab's effect unless the claim of the common effect has given them."""
    is_said = not QUESTIONS[finding.topic].needs_the_model and any(
        (other.condition, other.parameter) == (finding.condition, finding.parameter)
        for other in significant(asked(study, "contrast"))
    )
    contrast = study.contrast_of(finding.condition, finding.parameter)
    effects = in_each_lab(contrast, study) if contrast and not is_said else ""
    return "; ".join(filter(None, [effects, adjusted_p([study.test_of(finding)], study)]))
