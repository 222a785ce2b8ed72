"""What a fit has to tell its reader, in whole sentences."""

from ..core.estimate import number
from ..core.messages import Notice
from ..core.prose import MOST_NAMED, counted, listed
from .result import Drift, Fit
from .thresholds import LARGE_MISS

_TRANSIENTS = {
    "wobble": "The tracked point wobbles about the cell's path, as it does when a cell changes shape. A wobble lasts "
    "{time}. The fit allows for this, so it does not count towards S.",
    "second_time_scale": "S here includes a second, faster motion, so it is not pure jiggling. That motion lasts "
    "{time}, and P belongs to the slower one.",
    "unclear": "The tracks hold a brief extra motion, which lasts {time}. It may be a wobble of the tracked point, "
    "which does not count towards S, or a second way of moving, which does.",
}
TRANSIENT_NAMES = {"second_time_scale": "a second motion", "wobble": "wobble", "unclear": "a transient"}
TERM_NAMES = {"drift": "drift", "transient": "transient", "drift_spread": "spread of the drift"}
_UNDECIDED = {
    "drift": "a drift",
    "transient": "a wobble or a second, faster motion",
    "drift_spread": "a drift that differs between cells",
}


def warnings_of(fit: Fit) -> tuple[Notice, ...]:
    """The warnings that follow from the fit itself."""
    notices = [Notice("absurd_steps", _absurd_steps(fit), "split_jumps")] if fit.absurd_steps else []
    if fit.models and not fit.models.adequate:
        notices.append(Notice("poor_fit", _poor_fit(fit.models.largest_deviation["modified_furth"])))
    if fit.intervals in ("simulation", "pieces"):
        source = (
            "simulations of the fitted model"
            if fit.intervals == "simulation"
            else "long pieces of the tracks"
        )
        message = f"There are too few cells with long tracks ({fit.cells} in all) to show how much cells differ. So the intervals come from {source}, and hold for these very cells only. Track at least 10 cells, and 30 or more if you can."
        notices.append(Notice("few_cells", message))
    if fit.confinement:
        message = (
            f"The cells turn back as if they met walls: in the long run they spread about {fit.confinement:.0%} less than "
            "free cells would. D and P then come out too low. Look for the edge of a well or pattern, for crowding, or "
            "for circling, and compare only with cells that have the same room."
        )
        notices.append(Notice("confined", message))
    if fit.P_spread:
        message = (
            "Some cells keep their course much longer than others. D and P describe them all together, and those that "
            "turn often add to S. So do not read S as a property of each cell."
        )
        notices.append(Notice("cells_differ", message))
    return tuple(notices)


def _poor_fit(miss: float) -> str:
    if miss < LARGE_MISS:
        return (
            f"The model misses the mean squared displacement of these tracks by up to {miss:.0%}. That is more than "
            "chance, but small: D, P and S may be quoted as approximate."
        )
    return (
        f"The model does not describe these tracks: it misses their mean squared displacement by up to {miss:.0%}. "
        "D, P and S may then be off by more than their intervals say. Look at the tracks for drift, walls or tracking "
        "errors, and prefer the measures that need no model."
    )


def _absurd_steps(fit: Fit) -> str:
    several_movies = len({step.movie for step in fit.absurd_steps}) > 1
    places = [
        f"{number(step.length)} {fit.units.label(1)} in track {step.track}{f' of {step.movie}' * several_movies} "
        f"at frame {step.frame}"
        for step in fit.absurd_steps[:MOST_NAMED]
    ]
    if more := len(fit.absurd_steps) - len(places):
        places.append(f"{more:,} more, which results.json lists")
    return (
        f"The fit leaves out {counted(len(fit.absurd_steps), 'step')} that no cell could have made: {listed(places)}. Such a step "
        "is most likely a link between two cells. The measured MSD and the mean speed still include it. To take it out "
        "of those too, use --split-jumps."
    )


def terms_explained(fit: Fit, is_turned: bool = False) -> list[str]:
    """A paragraph for each extra term that was used or could not be decided on. ``is_turned`` says that there is a cue."""
    paragraphs = []
    if fit.drifts:
        paragraphs.append(_drift(fit, is_turned))
    if fit.drift_spread and fit.drift_spread.low:
        paragraphs.append(
            f"The cells drift unequally: some keep running ahead, and others lag or go the other way. Their drifts differ by {fit.describe('drift_spread')}. The fit allows for this, so it does not count "
            "towards D or P."
        )
    elif fit.drift_spread:
        paragraphs.append(
            f"The fit allows for cells that drift unequally. How much their drifts differ is {fit.describe('drift_spread')}."
        )
    if fit.transient_kind:
        text = _TRANSIENTS[fit.transient_kind].format(time=fit.describe("transient_time"))
        if fit.transient_kind == "second_time_scale" and fit.P_spread:
            text += " The faster motion may be that of the cells with short persistence."
        paragraphs.append(text)
    for name in fit.undecided_terms:
        paragraphs.append(
            f"There may be {_UNDECIDED[name]}. The intervals are wide enough to hold with it and without it."
        )
    return paragraphs


def _drift(fit: Fit, is_turned: bool) -> str:
    text = f"The drift of the cells is {fit.describe('drift_speed')}"
    if len(fit.drifts) == 1:
        text += f", {heading(fit.drifts[0], is_turned)}."
    else:
        text += f", as a mean over {len(fit.drifts)} movies that each have their own."
    if is_turned:
        text += " That is the fit's own estimate, so quote the velocity along the direction instead."
    return f"{text} D, P and S describe the motion about this drift."


def heading(drift: Drift, is_turned: bool = False) -> str:
    """The direction of a drift, as it may be quoted."""
    angle = drift.direction
    if angle.value is None or angle.low is None or angle.high is None:
        return "in a direction that is not clear"
    origin = "the cue" if is_turned else "x towards y"
    return (
        f"at {round(angle.value)}° from {origin} (95% interval {round(angle.low)}° to {round(angle.high)}°)"
    )


def plain_furth_equation(dimensions: int) -> str:
    return f"MSD = {2 * dimensions}D[t − P(1 − exp(−t/P))]"
