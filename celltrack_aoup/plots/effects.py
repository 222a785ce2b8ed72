"""How a finding is marked in any figure, and the forest plot of effects."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..core.prose import p_text
from ..core.quantities import DRIFT, RATIOS, label_of
from ..studies.contrasts.records import Contrast
from ..studies.display import for_sentences
from ..studies.findings import Finding
from ..studies.result import Study
from .style import BLUE, GREY, ORANGE, axes, finish, wrapped

ESTABLISHED, SIMILAR, EXPLAINED, WITH_CAVEATS = "*", "≈", "†", "‡"
_COLOURS = {"higher": ORANGE, "different": ORANGE, "lower": BLUE}
_LONGEST_LINE = 24
# To the right of the intervals, as a share of their range.
_ROOM_FOR_MARKS = 0.12


def marks_of(finding: Finding | None) -> str:
    """Its signs. A test that decides no finding has none."""
    if finding is None:
        return ""
    applies = {
        ESTABLISHED: finding.differs,
        SIMILAR: finding.answer == "similar",
        EXPLAINED: finding.artefact,
        WITH_CAVEATS: finding.other_caveats,
    }
    return "".join(sign for sign, holds in applies.items() if holds)


def marked_p(test: Contrast, study: Study) -> str:
    """Such as "p = 0.03 *‡"."""
    return f"{p_text(test.p_adjusted)} {marks_of(study.finding_of(test))}".rstrip()


def plot_contrasts(study: Study, parameter: str = "D", ax: Axes | None = None) -> Axes:
    """A forest plot of the conditions against the reference.

    A finding is marked * where it is established, ≈ where it is similar, † where an artefact explains the difference,
    and ‡ where it has another caveat.

    Parameters
    ----------
    study : Comparison
        From ``compare``.
    parameter : str, default 'D'
        Any parameter of the contrasts, such as 'P' or 'mean_speed'.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.write_tracks(tracks, "study/control/day1/spots.csv")
    >>> ct.plots.plot_contrasts(ct.compare("study"), "P").get_xlabel()
    'P: ratio'
    """
    study = for_sentences(study)
    rows = [contrast for contrast in study.contrasts if contrast.parameter == parameter]
    return forest(study, parameter, rows, [contrast.condition for contrast in rows], axes(ax))


def forest(study: Study, parameter: str, tests: Sequence[Contrast], labels: Sequence[str], ax: Axes) -> Axes:
    """A line for each test's interval, in colour where it is established. An effect within one lab has an open dot."""
    is_ratio = parameter in RATIOS
    ax.axvline(is_ratio, color=GREY, lw=0.8)
    for place, test in enumerate(tests):
        _draw_effect(test, study.finding_of(test), place, ax)
    ax.set_yticks(range(len(tests)), [wrapped(label, _LONGEST_LINE) for label in labels])
    logarithmic = is_ratio and all(test.low != 0 for test in tests)
    if logarithmic:
        ends = [end for test in tests for end in (test.low, test.value, test.high) if end]
        low, high = min([0.8, *ends]) / 1.1, max([1.25, *ends]) * 1.1
        ax.set_xlim(low, high * (high / low) ** _ROOM_FOR_MARKS)
    else:
        low, high = ax.get_xlim()
        ax.set_xlim(low, high + (high - low) * _ROOM_FOR_MARKS)
        ax.locator_params(axis="x", nbins=3)
    effect = "ratio" if is_ratio else "size of the difference" if parameter == DRIFT else "difference"
    unit = "" if is_ratio or not study.unit(parameter) else f" ({study.unit(parameter)})"
    return finish(
        ax,
        xscale="log" if logarithmic else "linear",
        ylim=(max(len(tests), 1) - 0.5, -0.5),
        xlabel=textwrap.fill(f"{label_of(parameter)}: {effect}{unit}", 24),
    )


def _draw_effect(test: Contrast, finding: Finding | None, place: int, ax: Axes) -> None:
    in_the_row = ax.get_yaxis_transform()
    if not test.is_tested:
        ax.text(0.05, place, "not compared", transform=in_the_row, color=GREY, va="center")
        return
    colour = _COLOURS.get(finding.answer, GREY) if finding else GREY
    ends = [end for end in (test.low, test.value, test.high) if end is not None]
    ax.plot(ends, np.full(len(ends), place), ":" if test.from_limits else "-", color=colour, lw=1.1)
    if not test.from_limits:
        ax.plot(test.value or 0, place, "o", ms=3.5, color=colour, mfc="white" if test.lab else colour)
    elif test.low is None or test.high is None:
        ax.plot(test.value or 0, place, "<" if test.low is None else ">", color=colour)
    if marks := marks_of(finding):
        ax.text(0.98, place, marks, transform=in_the_row, ha="right", va="center")
