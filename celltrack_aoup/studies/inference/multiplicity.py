"""Many contrasts at once: adjusted p-values, and each condition's variance moderated by those of the others.

References
----------
Holm (1979), A simple sequentially rejective multiple test procedure, Scandinavian Journal of Statistics 6, 65-70.

Benjamini and Hochberg (1995), Controlling the false discovery rate, Journal of the Royal Statistical Society B 57,
289-300.

Smyth (2004), Linear models and empirical Bayes methods for assessing differential expression in microarray
experiments, Statistical Applications in Genetics and Molecular Biology 3, article 3.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

# Three days per condition cannot show that all conditions scatter alike. A prior of at most this weight still allows
# their standard deviations to differ by a third.
_MOST_PRIOR_FREEDOM = 6.0
# Fewer variances have no spread that could be told from chance.
_FEWEST_VARIANCES = 3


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


def moderated(squares: np.ndarray, freedoms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each variance and its degrees of freedom, from each condition's summed squared residuals and theirs.

    The more alike the variances are, the more each borrows from the others. A condition without any takes theirs.
    """
    known = (freedoms > 1e-6) & (squares > 0)
    pooled = squares.sum() / freedoms.sum()
    prior, prior_freedom = pooled, _MOST_PRIOR_FREEDOM
    if known.sum() >= _FEWEST_VARIANCES:
        halves = freedoms[known] / 2
        logs = np.log(squares[known] / freedoms[known]) - digamma(halves) + np.log(halves)
        excess = np.var(logs, ddof=1) - polygamma(1, halves).mean()
        prior = np.exp(logs.mean())
        if excess > polygamma(1, _MOST_PRIOR_FREEDOM / 2):
            half = brentq(lambda half: polygamma(1, half) - excess, 1e-6, _MOST_PRIOR_FREEDOM / 2)
            prior, prior_freedom = np.exp(logs.mean() + digamma(half) - np.log(half)), 2 * half
    variances = (prior_freedom * prior + squares) / (prior_freedom + freedoms)
    return variances, np.minimum(prior_freedom + freedoms, freedoms.sum())
