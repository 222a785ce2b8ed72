"""What a fit has to tell its reader, in whole sentences."""

from ..core.messages import Notice
from .result import Drift, Fit

_TRANSIENTS = {
    "wobble": "The centroid wobbles about the cell's path, as it does when a cell changes shape. Its memory is "
    "{time}. The fit allows for this, so the wobble does not count towards S.",
    "second_time_scale": "The cells have a second, faster persistent motion, whose time is {time}. P belongs to "
    "the slow motion, and S is the share of all but that motion: it is not true short-time diffusion.",
    "unclear": "The fit includes a transient, whose time is {time}. The data cannot tell whether it is a wobbling "
    "centroid, which does not count towards S, or a second and faster motion, which does.",
}
TERM_NAMES = {"drift": "drift", "transient": "transient", "drift_spread": "spread of the drift"}
_UNDECIDED = {
    "drift": "a drift",
    "transient": "a transient (wobble, or a second time scale)",
    "drift_spread": "a spread of the drift between cells",
}


def warnings_of(fit: Fit) -> tuple[Notice, ...]:
    """The warnings that follow from the fit itself."""
    notices = []
    if fit.models and not fit.models.adequate:
        message = (
            "None of the three models describes these data: the modified Fürth curve misses the MSD by "
            f"up to {fit.models.largest_deviation['modified_furth']:.0%}, which is more than chance explains. The "
            "estimates then depend on the method and the lag range, which their intervals do not allow for. "
            "Look at the residuals; drift, confinement, motion blur and tracking errors are common causes."
        )
        notices.append(Notice("poor_fit", message))
    if fit.intervals in ("simulation", "pieces"):
        source = (
            "simulations of the fitted model"
            if fit.intervals == "simulation"
            else "long pieces of the tracks"
        )
        message = (
            f"There are too few independent cells of comparable track length ({fit.cells} in all) to judge their "
            f"spread, so the intervals come from {source}. They describe these cells, "
            "not their population. Track at least 10 cells, and 30 or more if you can."
        )
        notices.append(Notice("few_cells", message))
    if fit.confinement:
        message = (
            "The cells turn back more than free cells do, as if they met walls. At the longest lag they have spread "
            f"about {fit.confinement:.0%} less (in MSD) than free cells would. P and D then come out too low, and depend "
            "on the room that the cells have. Look at the tracks for the edge of a well or pattern, for crowding, or for "
            "circling. Compare only with cells that have the same room, or give them more."
        )
        notices.append(Notice("confined", message))
    if fit.P_spread:
        message = (
            "The cells differ in P by more than chance. The standard deviation of log P between them is "
            f"{fit.describe('P_spread')}. D and P describe the population as a whole, and S includes the cells "
            "of short persistence, whose motion looks like fast diffusion. Do not read S as a property of each cell."
        )
        notices.append(Notice("cells_differ", message))
    return tuple(notices)


def terms_explained(fit: Fit) -> list[str]:
    """A paragraph for each extra term that was used or could not be decided on."""
    paragraphs = []
    if fit.drift_speed:
        paragraphs.append(_drift(fit))
    if fit.drift_spread and fit.drift_spread.low:
        paragraphs.append(
            "The cells drift unequally: some keep running ahead, and others lag or go the other way. The standard "
            f"deviation of their drift is {fit.describe('drift_spread')}. The fit allows for this, so it does not count "
            "towards D or P."
        )
    elif fit.drift_spread:
        paragraphs.append(
            f"The fit allows for cells that drift unequally. The spread of their drift is {fit.describe('drift_spread')}."
        )
    if fit.transient_kind:
        text = _TRANSIENTS[fit.transient_kind].format(time=fit.describe("transient_time"))
        if fit.transient_kind == "second_time_scale" and fit.P_spread:
            text += " The faster motion may be that of the cells with short persistence."
        paragraphs.append(text)
    for name in fit.undecided_terms:
        paragraphs.append(
            f"The data cannot decide on {_UNDECIDED[name]}, so the intervals cover the fits with and without one."
        )
    return paragraphs


def _drift(fit: Fit) -> str:
    text = f"The drift of the cells is {fit.describe('drift_speed')}"
    if len(fit.drifts) == 1:
        text += f", {heading(fit.drifts[0])}."
    else:
        text += f", as a mean over {len(fit.drifts)} movies that each have their own."
    return f"{text} D, P and S describe the motion about this drift."


def heading(drift: Drift) -> str:
    """The direction of a drift, as it may be quoted."""
    angle = drift.direction
    if angle.value is None or angle.low is None or angle.high is None:
        return "in a direction that is not resolved"
    return f"at {round(angle.value)}° from x towards y (95% interval {round(angle.low)}° to {round(angle.high)}°)"


def plain_furth_equation(dimensions: int) -> str:
    return f"MSD = {2 * dimensions}D[t − P(1 − exp(−t/P))]"
