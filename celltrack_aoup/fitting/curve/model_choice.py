"""Diffusion, plain Fürth or modified Fürth?

Each test moves the repeats of the measured MSD onto the simpler model's curve and fits them again. Their
noise keeps its true correlation between lags, so the tests need no assumption about it, and they remain
valid although P means nothing under diffusion and S = 0 is a bound.
"""

from dataclasses import replace

import numpy as np

from ..resolution import compared
from ..result import ModelComparison
from ..scale import Scale
from .surface import OBJECTIVE, Terms, named
from .weights import CurveFit


def compare_models(
    fit: CurveFit, msd: np.ndarray, repeats: np.ndarray, full: Terms, scale: Scale
) -> ModelComparison:
    """``repeats`` holds the MSD of one repeat per row."""
    models = {
        "diffusion": replace(full, persistent=False),
        "furth": replace(full, fast=False),
        "modified_furth": full,
    }
    against = {}
    goodness = {}
    deviation = {}
    curves = {}
    for name, terms in models.items():
        best = fit.scan(msd, terms)[0]
        # A repeat that is merely faster would carry the data's persistence into the null hypothesis.
        level = (
            1.0
            if terms.persistent
            else np.maximum((repeats / np.maximum(msd, 1e-9)).mean(axis=1, keepdims=True), 1e-9)
        )
        noise = repeats / level - (repeats / level).mean(axis=0)
        # The data are row 0, so that they meet the same grid as the repeats.
        surface = fit.surface(np.vstack([msd, fit.curve(best) + noise]), fit.grid(fit.scan(msd, full)[0]))
        own = surface.minimum(terms)[:, OBJECTIVE]
        gain = own - surface.minimum(full)[:, OBJECTIVE]
        against[name] = float(np.mean(gain >= gain[0] - 1e-9 * abs(own[0])))
        goodness[name] = float(np.mean(own >= own[0]))
        deviation[name] = float(np.max(np.abs(fit.curve(best) - msd)[msd > 0] / msd[msd > 0]))
        curves[name] = scale.curve(named(best))
    return compared(against["diffusion"], against["furth"], goodness, deviation, curves)
