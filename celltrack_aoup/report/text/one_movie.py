"""The Results paragraph of one analysis."""

from ...core.estimate import duration
from ...core.prose import listed
from ...core.quantities import named
from ...core.warning_kinds import kind_of
from ...measures.wording import direction_sentence
from ...polarity.wording import for_a_paper
from ...results.analysis import Results

_QUOTED = (
    "D",
    "P",
    "S",
    "D_slow",
    "mean_speed",
    "forward_migration_index",
    "directed_velocity",
    "excess_perpendicular_diffusion",
)


def results_of_a_movie(results: Results) -> str:
    """The numbers that may be quoted, the anisotropy test, and every warning that bears on them."""
    fit, measures, test = results.fit, results.measures, results.anisotropy
    names = ["D", "P", "S", *["D_slow"] * (fit.D_slow.resolved and not fit.D.resolved)]
    data = results.data
    sentences = [
        f"For {data.tracks:,} tracks in {data.dimensions}D, {listed([f'{name} was {fit.describe(name)}' for name in names])}."
    ]
    if measures and measures.mean_speed.resolved:
        step = duration(measures.interval, results.units.time)
        sentences.append(f"Over steps of {step}, the mean speed was {measures.describe('mean_speed')}.")
    if measures and measures.directed_velocity and measures.directed_velocity.resolved:
        sentences += [
            direction_sentence(measures),
            f"Their velocity along the cue was {measures.describe('directed_velocity')}.",
        ]
    if test:
        excess = test.excess_perpendicular_diffusion.resolved and test.verdict != "inconclusive"
        size = f"; {named(_QUOTED[-1])} was {test.describe(_QUOTED[-1])}" if excess else ""
        finding = for_a_paper(test.verdict, test.short_time)
        sentences.append(f"{finding[0].upper()}{finding[1:]}{size}.")
    caveats = [
        kind.name
        for notice in results.warnings
        if set((kind := kind_of(notice.code)).affects) & set(_QUOTED)
        and not notice.changes_nothing
        and (fit.method == "curve" or not kind.only_with_the_curve_method)
    ]
    sentences += [f"These results may be affected by {listed(list(dict.fromkeys(caveats)))}."] * bool(caveats)
    return " ".join(
        filter(None, [*sentences, "The intervals hold for these movies, and not for other days."])
    )
