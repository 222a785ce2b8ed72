"""Many contrasts at once: adjusted p-values.

References
----------
Holm (1979), A simple sequentially rejective multiple test procedure, Scandinavian Journal of Statistics 6, 65-70.

Benjamini and Hochberg (1995), Controlling the false discovery rate, Journal of the Royal Statistical Society B 57,
289-300.
"""

import numpy as np


def holm(p: np.ndarray) -> np.ndarray:
    """The p-values with Holm's adjustment."""
    order = np.argsort(p, kind="stable")
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def false_discovery_rate(p: np.ndarray) -> np.ndarray:
    """The p-values with Benjamini and Hochberg's adjustment."""
    from scipy.stats import false_discovery_control

    return np.asarray(false_discovery_control(p))
