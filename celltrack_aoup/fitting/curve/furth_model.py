"""The modified Fürth equation as a model of lmfit."""

from collections.abc import Sequence
from typing import Any

import lmfit
import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import nnls

from ... import theory
from ...core.messages import bad_value
from ..model.terms import SHORTEST_P, longest_P

LARGEST_S = 1 - 1e-9
"""At S = 1 the equation divides by zero."""
_TRIED_TIMES = 100


def modified_furth_msd(t: ArrayLike, D: float, P: float, S: float, exposure: float = 0.0) -> np.ndarray:
    """2D[t/(1 - S) - P(1 - exp(-t/P))], for positions that are averaged over ``exposure``."""
    t = np.asarray(t, float)
    return 2 * D * (theory.persistent_term(t, P, exposure) + S / (1 - S) * (t - exposure / 3))


class FurthModel(lmfit.Model):  # type: ignore[misc]
    """The MSD against ``t``, 2D[t/(1 - S) - P(1 - exp(-t/P))], with the parameters ``D``, ``P`` and ``S``.

    It adds up with other models of lmfit, and takes the keywords of ``lmfit.Model``, such as ``prefix``. With
    ``exposure=`` it allows for motion blur. The errors that lmfit reports for an MSD are many times too small,
    because the points of one curve share their noise. For intervals, give the tracks to ``fit``.

    Examples
    --------
    >>> curve = ct.msd(tracks, max_lag=60)
    >>> model = ct.FurthModel()
    >>> start = model.guess(curve["msd"], t=curve["time"])
    >>> result = model.fit(curve["msd"], start, t=curve["time"], weights=1 / curve["msd"])
    >>> 15 < result.best_values["P"] < 25
    True
    """

    def __init__(self, independent_vars: Sequence[str] = ("t",), **keywords: Any) -> None:
        super().__init__(modified_furth_msd, list(independent_vars), ["D", "P", "S"], **keywords)
        self.set_param_hint("D", min=0)
        self.set_param_hint("P", min=np.finfo(float).tiny)
        self.set_param_hint("S", min=0, max=LARGEST_S)

    def guess(self, data: ArrayLike, t: ArrayLike, **values: float) -> lmfit.Parameters:
        """Starting values for the MSD ``data`` at the lags ``t``, from a scan over P. Named ``values`` replace them."""
        msd = np.asarray(data, float)
        lags = np.asarray(t, float)
        usable = (msd > 0) & (lags > 0) & np.isfinite(msd + lags)
        if np.count_nonzero(usable) < 3:
            raise bad_value(
                "D, P and S need an MSD above 0 at three or more lags. Give a longer curve.", None
            )
        msd = msd[usable]
        lags = lags[usable]
        times = np.geomspace(SHORTEST_P * lags.min(), longest_P(lags.max()), _TRIED_TIMES)
        fits = [
            nnls(np.column_stack([theory.persistent_term(lags, P), lags]) / msd[:, None], np.ones(len(msd)))
            for P in times
        ]
        best = int(np.argmin([residual for _, residual in fits]))
        persistent, fast = fits[best][0]
        # lmfit's default method cannot move a parameter that starts on its bound.
        S = float(np.clip(fast / (persistent + fast), 1e-3, 1 - 1e-3))
        parameters = self.make_params(D=(persistent + fast) * (1 - S) / 2, P=times[best], S=S)
        return lmfit.models.update_param_vals(parameters, self.prefix, **values)
