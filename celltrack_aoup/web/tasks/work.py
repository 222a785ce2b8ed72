"""Save all of a tab's work in one file, and open such a file in a new session."""

import shutil
from dataclasses import replace
from pathlib import Path

from ...core import progress
from ...core.messages import InputError
from ...core.plain import from_plain, to_plain
from ..form import GROUPS, Form, require_known
from ..uploads import inside, safe_path
from ..work_file import ENDING, Work, read_work, write_work
from .plan import offered_plan_again
from .results import offered_again, request_of

_WITH_FILES = ("analyze", "compare")
_OFFERED_AGAIN = {"analyze": offered_again, "compare": offered_again, "plan": offered_plan_again}
_LONGEST_NAME = 80


def _trays(tray: Path) -> dict[str, Path]:
    return {task: tray.parent / task for task in _WITH_FILES}


def save_work(tray: Path, out: Path, form: Form) -> Form:
    """``results`` names, by task, the folder of the result that the page shows."""
    for earlier in out.parent.glob(f"*/*{ENDING}"):
        shutil.rmtree(earlier.parent, ignore_errors=True)
    folders = {task: inside(out.parent, name) for task, name in form["results"].items()}
    work: Work = from_plain(Work, form["work"])
    parts = {
        task: replace(part, request=request_of(folders[task]) if task in folders else None)
        for task, part in work.parts.items()
    }
    name = (
        safe_path(work.name.replace("/", " ").replace("\\", " ")[:_LONGEST_NAME].lstrip(". ")).name + ENDING
    )
    results = {task: folder / "results" for task, folder in folders.items()}
    write_work(out / name, replace(work, parts=parts), _trays(tray), results)
    return {"folder": out.name, "name": name}


def open_work(tray: Path, out: Path, form: Form) -> Form:
    """The page's entries, and by task the ``results`` as a run would have offered them."""
    name = str(form["name"])
    stored = {task: tray / "stored" / task for task in _OFFERED_AGAIN}
    path = inside(tray, form["upload"])
    progress.status(f"Opening {name}")
    try:
        work = read_work(path, name, _trays(tray), stored)
        parts = {task: part for task, part in work.parts.items() if task in GROUPS}
        progress.status(f"Opening {name}: drawing its reports again")
        results = {}
        for task, part in parts.items():
            require_known(task, part.options)
            if part.request and task in stored:
                with progress.listening():
                    results[task] = _OFFERED_AGAIN[task](
                        stored[task], out.with_name(f"{out.name}-{task}"), part.request
                    )
    except InputError as error:
        if error.code not in ("damaged_results", "unknown_option", "bad_value"):
            raise
        raise InputError(
            f"{name}: this saved work is damaged, or comes from a newer celltrack-aoup, and was not opened. Install "
            "the newest one, or ask for a new copy.",
            code="damaged_file",
        ) from None
    finally:
        shutil.rmtree(tray / "stored", ignore_errors=True)
        path.unlink()
    return {"work": to_plain(replace(work, parts=parts)), "results": results}
