"""What the page can ask of a worker. Each task of a tab gets its tray of files, a folder to write to, and the filled form."""

from collections.abc import Callable

from ..form import Form
from .analyze import analyze_movies, preview
from .compare import compare_movies, list_movies, save_sheet
from .example import example
from .plan import plan_experiment
from .rehearsal import rehearse

TASKS: dict[str, Callable[..., Form]] = {
    "example": example,
    "preview": preview,
    "analyze": analyze_movies,
    "list_movies": list_movies,
    "save_sheet": save_sheet,
    "compare": compare_movies,
    "plan": plan_experiment,
    "rehearse": rehearse,
}
