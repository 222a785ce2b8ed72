"""The estimates after each refit, beside those of the analysis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..core.estimate import Estimate
from ..core.messages import bad_value
from ..core.quantities import QUANTITIES
from ..diagnostics.refits import NAMES
from ..results.analysis import Results
from .style import BLUE, GREY, axes, finish


def plot_sensitivity(results: Results, parameter: str = "P", ax: Axes | None = None) -> Axes:
    """One estimate as filmed, with slower frames, with shorter tracks, and with each warning's remedy.

    An estimate that is not resolved has no dot: a grey line covers the values that its limits allow.

    Parameters
    ----------
    results : Analysis
        From ``analyze`` or ``load_results``.
    parameter : {'D', 'P', 'S', 'D_slow'}, default 'P'
        Which estimate to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that were drawn on.

    Examples
    --------
    >>> ct.plots.plot_sensitivity(ct.analyze(tracks, controls=0), "P").get_xlabel()
    'P (min)'
    """
    if parameter not in NAMES:
        raise bad_value(f"There are no refits of '{parameter}'. Choose from {', '.join(NAMES)}.", None)
    ax = axes(ax)
    own: Estimate = getattr(results.fit, parameter)
    rows = {"as filmed": own, **{refit.change: getattr(refit, parameter) for refit in results.sensitivity}}
    right = 1.1 * max((refit.high or 0 for refit in rows.values() if refit.resolved), default=0)
    right = right or 1.5 * max(refit.high or refit.low or 0 for refit in rows.values()) or 1
    if own.resolved:
        ax.axvspan(own.low or 0, own.high or 0, color=BLUE, alpha=0.12, lw=0)
    for place, refit in enumerate(rows.values()):
        ends = np.array([refit.low or 0, right if refit.high is None else refit.high])
        ax.plot(ends, [place, place], "-" if refit.resolved else ":", color=BLUE if refit.resolved else GREY)
        if refit.resolved:
            ax.plot(refit.value or 0, place, "o", ms=4, color=BLUE)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.xaxis.set_major_locator(MaxNLocator(3))
    if not any(refit.low or refit.high for refit in rows.values()):
        ax.set_xticks([])
    unit = results.units.label(*QUANTITIES[parameter].powers)
    name = "Long-time D" if parameter == "D_slow" else parameter
    return finish(
        ax,
        xlim=(0, right),
        ylim=(len(rows) - 0.5, -0.5),
        xlabel=f"{name} ({unit})" if unit else name,
    )
