"""The curve method's fit of the measured MSD, by lmfit."""

import lmfit
import numpy as np

from ..least_squares.objective import Terms
from ..least_squares.weighted_msd import CurveFit, whitener
from ..model.terms import SHORTEST_P, longest_P
from .furth_model import LARGEST_S, FurthModel

# Results must not depend on units or on the order of the tracks, so the fit goes on until only rounding is left.
_PRECISELY = {"jac": "3-point", "x_scale": "jac", "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}


def best_fit(weights: CurveFit, msd: np.ndarray, terms: Terms) -> np.ndarray:
    """Generalized least squares, from the scan's minimum. Returns a row like those of the scan.

    A term that the scan leaves at zero stays there. Without persistent motion the model is linear, and the scan exact.
    """
    start = weights.scan(msd, terms)[0]
    persistent, fast, offset, log_P, _ = start
    S = fast / max(persistent + fast, 1e-300)
    if not persistent or S >= LARGEST_S:
        return start
    whiten = whitener(weights.covariance)

    def position_error(t: np.ndarray, offset: float) -> float:
        return offset

    def whitening(t: np.ndarray) -> np.ndarray:
        return whiten

    curve = FurthModel(exposure=weights.exposure) + lmfit.Model(position_error)
    model = lmfit.CompositeModel(lmfit.Model(whitening), curve, np.matmul)
    parameters = model.make_params(
        D=persistent / 2,
        P={"value": np.exp(log_P), "min": SHORTEST_P, "max": longest_P(weights.lags[-1])},
        S={"value": S, "vary": bool(fast)},
        offset={"value": offset, "min": 0, "vary": bool(offset) and terms.offset is None},
    )
    # lmfit's own errors, which are not used, may not exist.
    with np.errstate(invalid="ignore", divide="ignore"):
        result = model.fit(
            whiten @ msd,
            parameters,
            t=weights.lags,
            method="least_squares",
            calc_covar=False,
            fit_kws=_PRECISELY,
        )
    D, P, S, offset = (result.params[name].value for name in ("D", "P", "S", "offset"))
    return np.array([2 * D, 2 * D * S / (1 - S), offset, np.log(P), result.chisqr])
