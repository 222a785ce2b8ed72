"""A small analysis that nobody sees, so that the routines are compiled while the user picks files."""

from ...simulation import AOUP, simulate
from ...workflows.analyze import analyze
from ..form import Form

# The fewest synthetic controls that an analysis accepts.
_CONTROLS = 20


def rehearse() -> Form:
    """Run what an analysis runs. The compiled routines stay in the cache on disk, and nothing comes back."""
    cells = simulate(AOUP.from_furth(D=2, P=20, S=0.1), 20, 100, "2min", seed=0, localization_error=0.3)
    analyze(cells, controls=_CONTROLS)
    return {}
