"""Each condition's variance in a screen, moderated by those of the others.

References
----------
Smyth (2004), Linear models and empirical Bayes methods for assessing differential expression in microarray
experiments, Statistical Applications in Genetics and Molecular Biology 3, article 3.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from .thresholds import FEWEST_VARIANCES, MOST_PRIOR_FREEDOM


def moderated(squares: np.ndarray, freedoms: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each variance and its degrees of freedom, from each condition's summed squared residuals and theirs.

    The more alike the variances are, the more each borrows from the others. A condition without any takes theirs.
    """
    known = (freedoms > 1e-6) & (squares > 0)
    pooled = squares.sum() / freedoms.sum()
    prior, prior_freedom = pooled, MOST_PRIOR_FREEDOM
    if known.sum() >= FEWEST_VARIANCES:
        halves = freedoms[known] / 2
        logs = np.log(squares[known] / freedoms[known]) - digamma(halves) + np.log(halves)
        excess = np.var(logs, ddof=1) - polygamma(1, halves).mean()
        prior = np.exp(logs.mean())
        if excess > polygamma(1, MOST_PRIOR_FREEDOM / 2):
            half = brentq(lambda half: polygamma(1, half) - excess, 1e-6, MOST_PRIOR_FREEDOM / 2)
            prior, prior_freedom = np.exp(logs.mean() + digamma(half) - np.log(half)), 2 * half
    variances = (prior_freedom * prior + squares) / (prior_freedom + freedoms)
    return variances, np.minimum(prior_freedom + freedoms, freedoms.sum())
