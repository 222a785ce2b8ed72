"""The curve method's fit of the measured MSD, by lmfit."""

import numpy as np

from ..least_squares.objective import TERMS
from ..least_squares.weighted_msd import CurveFit, whitener
from ..model.terms import POSITION_ERROR, SHORTEST_P, Model, Solutions, longest_P

# Results must not depend on units or on the order of the tracks, so the fit goes on until only rounding is left.
_PRECISELY = {"jac": "3-point", "x_scale": "jac", "xtol": 1e-14, "ftol": 1e-14, "gtol": 1e-14}


def best_fit(weights: CurveFit, msd: np.ndarray, model: Model) -> Solutions:
    """Generalized least squares, from the scan's minimum.

    A term that the scan leaves at zero stays there. Without persistent motion the model is linear, and the scan exact.
    """
    import lmfit  # Slow to load. Here, that can go on while another thread fits the likelihood.

    from .furth_model import LARGEST_S, FurthModel

    start = weights.scan(msd, model)
    persistent, fast, offset = (start.size(term).item() for term in TERMS)
    S = fast / max(persistent + fast, 1e-300)
    if not persistent or S >= LARGEST_S:
        return start
    whiten = whitener(weights.covariance)

    def position_error(t: np.ndarray, offset: float) -> float:
        return offset

    def whitening(t: np.ndarray) -> np.ndarray:
        return whiten

    curve = FurthModel(exposure=weights.exposure) + lmfit.Model(position_error)
    whitened = lmfit.CompositeModel(lmfit.Model(whitening), curve, np.matmul)
    parameters = whitened.make_params(
        D=persistent / 2,
        P={"value": start.times["P"].item(), "min": SHORTEST_P, "max": longest_P(weights.lags[-1])},
        S={"value": S, "vary": bool(fast)},
        offset={"value": offset, "min": 0, "vary": bool(offset) and POSITION_ERROR in model.terms},
    )
    # lmfit's own errors, which are not used, may not exist.
    with np.errstate(invalid="ignore", divide="ignore"):
        result = whitened.fit(
            whiten @ msd,
            parameters,
            t=weights.lags,
            method="least_squares",
            calc_covar=False,
            fit_kws=_PRECISELY,
        )
    D, P, S, offset = (result.params[name].value for name in ("D", "P", "S", "offset"))
    sizes = np.array([[2 * D], [2 * D * S / (1 - S)], [offset]])
    return Solutions(dict(zip(TERMS, sizes, strict=True)), {"P": np.array([P])}, np.array([result.chisqr]))
