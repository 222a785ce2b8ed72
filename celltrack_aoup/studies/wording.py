"""What a comparison has to tell its reader, in whole sentences."""

from ..core.estimate import number
from ..core.messages import Notice
from .replicates import grouped
from .statistics import LINEAR, Contrast, label_of, left_out
from .study import Study
from .summary import Pair

_LEVEL = 0.05
IN_THE_HEADLINE = (
    "no_common_design",
    "unmatched_designs",
    "lab_confounded",
    "movie_in_two_conditions",
    "method_fallback",
    "unrelated_spots",
)


def headline(study: Study) -> list[str]:
    """What limits the comparison, then what it establishes, what it does not, and what it could not test."""
    sentences = [each.message for each in study.warnings if each.code in IN_THE_HEADLINE]
    time = study.units.time
    for row in study.matched:
        if row["condition"] != study.reference:
            sentences.append(
                f"The conditions {row['condition']} and {study.reference} were filmed differently, so they are contrasted on a common "
                f"design: frames {number(row['frame_interval'])} {time} apart, in tracks of about "
                f"{number(row['duration'])} {time}. Faster frames were thinned, and longer tracks were cut."
            )
    # Limits that merely overlap are no test.
    tested = [each for each in study.contrasts if each.value is not None]
    found = [each for each in tested if each.p_adjusted is not None and each.p_adjusted < _LEVEL]
    sentences += [_finding(each, study.unit(each.parameter)) for each in found]
    if tested and not found:
        sentences.append(
            f"No difference from the reference is established in {_listed(tested, study)}. That does not show that "
            "there is none: the intervals say how large one could be."
        )
    if untested := [each for each in study.contrasts if each.value is None]:
        sentences.append(
            f"These data cannot tell whether there is a difference in {_listed(untested, study)}: too few replicates "
            "give more than limits, so it was not tested."
        )
    return sentences or ["There is no pair of conditions to contrast."]


def _listed(contrasts: list[Contrast], study: Study) -> str:
    """The parameters, each with its conditions unless those are all."""
    *first, last = (
        label_of(name)
        + (
            ""
            if len(each) == len(study.conditions) - 1
            else f" (for {', '.join(one.condition for one in each)})"
        )
        for name, each in grouped(contrasts, lambda one: one.parameter).items()
    )
    return f"{', '.join(first)} or {last}" if first else last


def _finding(contrast: Contrast, unit: str) -> str:
    value = contrast.value or 0.0
    if contrast.parameter in LINEAR:
        size = f"{'at least ' * contrast.from_limits}{number(abs(value))} {unit}".rstrip()
        change = f"is {size} {'higher' if value > 0 else 'lower'} than"
    else:
        bound = ("at least " if value > 1 else "at most ") * contrast.from_limits
        change = f"is {bound}{number(value)} times"
    text = f"In {contrast.condition}, {label_of(contrast.parameter)} {change} that of {contrast.reference}"
    return f"{text} (95% interval {interval(contrast)}). {contrast.note}".rstrip()


def interval(contrast: Contrast) -> str:
    if contrast.low is None or contrast.high is None:
        return f"up to {number(contrast.high)}" if contrast.low is None else f"from {number(contrast.low)} up"
    return f"{number(contrast.low)} to {number(contrast.high)}"


def effect(contrast: Contrast) -> str:
    """The ratio or difference as it may be quoted. One from limits has no single value."""
    return interval(contrast) if contrast.from_limits else f"{number(contrast.value)} ({interval(contrast)})"


def pair_warnings(pairs: list[Pair], matching: bool) -> list[Notice]:
    """Where a contrast may show how or where the cells were filmed, and not the condition."""
    notices = []
    if unlike := ", ".join(each.condition for each in pairs if each.unlike and not each.design):
        cause = "No common design exists" if matching else "They were not matched"
        message = (
            f"The frame interval or track length of {unlike} differs from the reference's, and these cells' numbers "
            f"depend on that. {cause}, so a difference may come from the filming alone. Matching needs the tracks, "
            "frame intervals that are multiples of one another, and tracks of at least 8 common frames."
        )
        notices.append(
            Notice("no_common_design", message) if matching else Notice("unmatched_designs", message, "match")
        )
    labs = {
        each.condition: [{one.lab for one in side} for side in (each.treated, each.control)] for each in pairs
    }
    if apart := ", ".join(name for name, (own, reference) in labs.items() if not own & reference):
        message = (
            f"No lab filmed both {apart} and the reference, so condition and lab cannot be separated: a difference may "
            "be one between the labs. Let each lab film both conditions."
        )
        notices.append(Notice("lab_confounded", message))
    return notices


def study_warnings(study: Study) -> list[Notice]:
    """The warnings about the replicates, followed by those of the movies."""
    done = study.movies
    conditions = study.conditions
    replicates = study.replicates
    failed = study.failed
    reference = study.reference
    single = [row["condition"] for row in conditions if row["replicates"] == 1]
    poor = [f"{row['condition']} {row['replicate']}" for row in replicates if row["poor_fit"]]
    partial = [
        f"{name} in {condition} {label}"
        for condition, rows in grouped(replicates, lambda row: row["condition"]).items()
        for name in study.parameters
        for label in left_out(name, {row["replicate"]: row[name] for row in rows if name in row})
    ]
    flagged = grouped(
        (notice for _, results in done for notice in results.warnings), lambda notice: notice.code
    )
    found = {
        "failed_movies": failed
        and f"{len(failed)} movies could not be analyzed and are left out: "
        + " ".join(each["message"] for each in failed),
        "no_reference": all(row["condition"] != reference for row in conditions)
        and f"No movie of the reference, {reference}, could be analyzed, so there are no contrasts.",
        "one_replicate": single
        and f"{', '.join(single)}: with one replicate, the intervals come from the cells and hold for these dishes only. Repeat the experiment on other days.",
        "mixed_dimensions": len({results.data.dimensions for _, results in done}) > 1
        and "2D and 3D movies are mixed, and D and speed sum over the dimensions. Set xy to yes for the 3D movies.",
        "replicates_left_out": partial
        and f"These are not resolved, and are left out of the means and contrasts: {', '.join(partial)}. Such replicates are often the extreme ones, so this can bias the result; see their limits in replicates.csv.",
        "poor_fit": poor
        and f"The model does not describe these replicates, so their estimates may be biased: {', '.join(poor)}.",
    }
    notices = [Notice(code, message) for code, message in found.items() if isinstance(message, str)]
    return notices + [
        Notice(code, f"In {len(each)} of {len(done)} movies, for example: {each[0].message}", each[0].option)
        for code, each in flagged.items()
        if code not in ("poor_fit", "no_positions")
    ]
