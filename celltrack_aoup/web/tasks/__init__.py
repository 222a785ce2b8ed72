"""What the page can ask of a worker. Each task of a tab gets its tray of files, a folder to write to, and the filled form."""

from collections.abc import Callable

from ..form import Form
from .analyze import analyze_movies, example, rehearse
from .compare import compare_movies, save_sheet
from .movie_table import check_movies, list_movies, split_table
from .plan import plan_days, plan_experiment
from .preview import preview
from .results import movie_report, show_results
from .work import open_work, save_work

TASKS: dict[str, Callable[..., Form]] = {
    "example": example,
    "preview": preview,
    "analyze": analyze_movies,
    "list_movies": list_movies,
    "check_movies": check_movies,
    "split_table": split_table,
    "save_sheet": save_sheet,
    "compare": compare_movies,
    "show_results": show_results,
    "movie_report": movie_report,
    "plan": plan_experiment,
    "plan_study": plan_days,
    "save_work": save_work,
    "open_work": open_work,
    "rehearse": rehearse,
}
