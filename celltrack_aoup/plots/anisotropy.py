"""Fast diffusion along and across the axis."""

from matplotlib.axes import Axes

from ..core.estimate import Estimate
from ..core.messages import InputError
from ..polarity.result import Anisotropy
from ..results.analysis import Results
from .style import BLUE, GREY, ORANGE, axes, finish, legend_above


def rows_to_draw(test: Anisotropy) -> dict[str, tuple[Estimate, Estimate]]:
    """By label, the estimates along and across the axis. Empty where the test measured nothing."""
    rows = {}
    has_verdict = test.readings and test.excess_perpendicular_diffusion.resolved
    if test.short_time and test.short_time.along.high:
        rows["seen in the\ntracked point"] = test.short_time.along, test.short_time.across
    elif has_verdict and not test.short_time:
        rows["seen in the\ntracked point"] = test.readings[0].D_parallel, test.readings[0].D_perpendicular
    if has_verdict:
        label = "shared by\nthe two points" if test.points == 2 else "with other causes\nallowed for"
        rows[label] = test.D_parallel, test.D_perpendicular
    if rows and test.length_change_parallel and test.length_change_perpendicular:
        rows["what changes in size\ncould imitate"] = (
            test.length_change_parallel,
            test.length_change_perpendicular,
        )
    return rows


def plot_anisotropy(results: Results, ax: Axes | None = None) -> Axes:
    """The short-time motion along and across the axis, what of it is diffusion, and what changes in size could imitate.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_anisotropy(ct.analyze(tracks, controls=0)).get_xlabel()
    'Fast diffusion (µm²/min)'
    """
    test = results.anisotropy
    rows = rows_to_draw(test) if test else {}
    if not rows:
        raise InputError(
            "These results hold no estimate of the diffusion along and across the axis. See the anisotropy test's reason.",
            code="nothing_to_draw",
        )
    ax = axes(ax)
    ax.axvline(0, color=GREY, lw=0.8)
    styles = (("along the axis", BLUE, -0.13), ("across the axis", ORANGE, 0.13))
    for label, colour, _ in styles:
        ax.plot([], [], color=colour, lw=2, label=label)
    for place, pair in enumerate(rows.values()):
        for estimate, (_, colour, shift) in zip(pair, styles, strict=True):
            ends = [estimate.low or 0, estimate.high or 0]
            ax.plot(
                ends,
                [place + shift] * 2,
                "-" if ends[0] > 0 else ":",
                color=colour,
                lw=2,
            )
            if ends[0] > 0:
                ax.plot(estimate.value or 0, place + shift, "o", ms=5, color=colour)
    ax.set_yticks(range(len(rows)), list(rows))
    finish(ax, None, ylim=(len(rows) - 0.5, -0.5), xlabel=f"Fast diffusion ({results.units.label(2, -1)})")
    legend_above(ax, 2)
    return ax
