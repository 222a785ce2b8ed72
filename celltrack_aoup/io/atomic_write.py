"""Write results whole or not at all, and never over anything that this package did not write."""

import json
import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

import pandas as pd

from ..core.messages import InputError

Place = str | PathLike
MANIFEST = ".celltrack-aoup-files.json"
_STAGING = ".writing-"
_PLAN = "plan.json"
_ABANDONED_AFTER = 3600
# Virus scanners and sync programs hold a file for a moment. These pauses, in seconds, outlast that.
_PAUSES = (0.05, 0.1, 0.25, 0.6)
# A spreadsheet runs text that starts like this. An apostrophe in front keeps it text.
_FORMULA = r"^([=+\-@\t\r'])"


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 CSV. It has a byte-order mark, which Excel needs, only if it holds more than ASCII."""
    table = table.rename(columns=lambda name: f"'{name}" if str(name).startswith(tuple("=+-@")) else name)
    for name in table.columns:
        if pd.api.types.infer_dtype(table[name]) == "string":
            table[name] = table[name].str.replace(_FORMULA, r"'\1", regex=True)
    # Python writes a float as numpy does, in half the time.
    table = table.astype({name: object for name, kind in table.dtypes.items() if kind == "float64"})
    text = table.to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def check_folder(
    folder: Place, protected: Iterable[Place] = (), names: Iterable[str] = ("results.json",)
) -> None:
    """Refuse a folder in which writing ``names`` would fail or destroy something."""
    with _explained(Path(folder)):
        folder = Path(folder).resolve()
        finish_interrupted_save(folder)
        existing = _nearest_existing(folder)
        if not existing.is_dir():
            raise InputError(
                f"{existing} is a file, so results cannot go in it. Name a folder with --out.",
                code="would_overwrite",
                option="out",
            )
        ours = _written_before(folder)
        inputs = {Path(path).resolve() for path in protected}
        for name in {*names, *ours}:
            target = folder / name
            if target.resolve() in inputs:
                raise InputError(
                    f"{target} is an input, and would be overwritten. Choose another --out folder.",
                    code="would_overwrite",
                    option="out",
                )
            if target.is_dir() or (target.exists() and name not in ours):
                raise InputError(
                    f"{target} exists and is not an earlier result, so it is left alone. Choose another --out folder.",
                    code="would_overwrite",
                    option="out",
                )
        for name in ours:
            _refuse_if_open(folder / name)


def _nearest_existing(path: Path) -> Path:
    """The path itself or the closest folder above it that exists. An absent drive is refused."""
    for place in (path, *path.parents):
        if place.exists():
            return place
    raise InputError(
        f"{path}: the drive {path.anchor} is not there. Connect it, or choose another --out.",
        code="unwritable",
        option="out",
    )


def _refuse_if_open(path: Path) -> None:
    """Windows cannot replace a file that Excel has open. Renaming it to its own name tells, and changes nothing."""
    with suppress(FileNotFoundError):
        _patiently(path.rename, path)


def _patiently(rename: Callable[[Path], object], target: Path) -> None:
    """Call ``rename(target)``, and try again for a second if the file is held."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            rename(target)
            return
        time.sleep(pause)
    rename(target)


def write_folder(folder: Place, files: Mapping[str, bytes], protected: Iterable[Place] = ()) -> None:
    """Write ``files``, by relative name. They replace this package's earlier output there; all else stays."""
    check_folder(folder, protected, files)
    folder = Path(folder).resolve()
    files = {**files, MANIFEST: json.dumps(sorted(files)).encode()}
    with _explained(folder):
        earlier = [name for name in (*_written_before(folder), MANIFEST) if (folder / name).exists()]
        is_new = not folder.exists()
        staging = _new_staging(folder)
        moved = []
        try:
            for n, content in enumerate(files.values()):
                (staging / f"new{n}").write_bytes(content)
            (staging / "draft").write_text(json.dumps([earlier, list(files)]))
            _move(staging / "draft", staging / _PLAN)
            for source, target in _moves(staging):
                _move(source, target)
                moved.append((source, target))
        except BaseException:
            _undo(moved, folder)
            _discard(staging)
            if is_new:
                shutil.rmtree(folder, ignore_errors=True)
            raise
        _discard(staging)


def _undo(moved: list[tuple[Path, Path]], folder: Path) -> None:
    """Take the renames back. If that stops halfway, the plan stays, so that the next use of the folder finishes it."""
    try:
        for source, target in reversed(moved):
            _move(target, source)
    except OSError as error:
        raise _partly_saved(folder, error) from None


def finish_interrupted_save(folder: Path) -> None:
    """Complete a save that was killed while it renamed its files. One that was killed earlier has changed nothing."""
    for staging in sorted(folder.glob(f"{_STAGING}*")):
        try:
            if (staging / _PLAN).exists():
                for source, target in _moves(staging):
                    _move(source, target)
                _discard(staging)
            elif time.time() - staging.stat().st_mtime > _ABANDONED_AFTER:
                _discard(staging)
        except OSError as error:
            if isinstance(error, PermissionError) and _blocked(error):
                raise _partly_saved(folder, error) from None
        except (ValueError, TypeError):
            continue


def _partly_saved(folder: Path, error: OSError) -> InputError:
    """The refusal for a save that can be neither finished nor undone just now."""
    return InputError(
        f"{folder}: the results are only partly saved, because {_blocked(error) or 'a file'} could not be moved "
        f"({error.strerror}). Nothing is lost, but do not use this folder yet. Close its files in other programs, "
        "and run again.",
        code="unwritable",
        option="out",
    )


def _new_staging(folder: Path) -> Path:
    """A folder with the user's ordinary permissions, which its files inherit on some systems."""
    staging = folder / f"{_STAGING}{uuid.uuid4().hex[:12]}"
    staging.mkdir(parents=True)
    return staging


def _moves(staging: Path) -> list[tuple[Path, Path]]:
    """The renames that are still to do: the earlier files out of the way, and then the new ones into place."""
    folder = staging.parent
    earlier, new = json.loads((staging / _PLAN).read_bytes())
    if not all(_is_inside(folder, name) for name in (*earlier, *new)):
        raise ValueError("the plan leads out of its folder")
    away = [(folder / name, staging / f"old{n}") for n, name in enumerate(earlier)]
    into_place = [(staging / f"new{n}", folder / name) for n, name in enumerate(new)]
    return [move for move in away if not move[1].exists()] + [move for move in into_place if move[0].exists()]


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    _patiently(source.replace, target)


def _discard(staging: Path) -> None:
    """Remove the plan first. While it stays, the files beside it show which of its renames are done."""
    with suppress(OSError):
        (staging / _PLAN).unlink(missing_ok=True)
        shutil.rmtree(staging, ignore_errors=True)


def write_file(path: Place, data: bytes, overwrite: bool = False) -> None:
    with _explained(Path(path)):
        target = Path(path).parent.resolve() / Path(path).name
        if target.exists() and not overwrite:
            raise InputError(
                f"{path} already exists. Choose another name, or delete it first.",
                code="would_overwrite",
                option="overwrite",
            )
        _nearest_existing(target)
        staging = _new_staging(target.parent)
        try:
            (staging / "new").write_bytes(data)
            _move(staging / "new", target)
        finally:
            _discard(staging)


def _is_inside(folder: Path, name: str) -> bool:
    return folder.resolve() in (folder / name).resolve().parents


def _written_before(folder: Path) -> list[str]:
    """The manifest's names, less any that lead out of the folder."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        names = json.loads((folder / MANIFEST).read_bytes())
        return [name for name in names if _is_inside(folder, name)]
    return []


def _blocked(error: OSError) -> str | None:
    """Of the two ends of a failed rename, the path that the user knows; None for any other failure."""
    ends = (error.filename, error.filename2) if error.filename2 else ()
    return next((str(end) for end in ends if not Path(end).parent.name.startswith(_STAGING)), None)


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if isinstance(error, PermissionError) and (file := _blocked(error)):
            message = (
                f"{file} cannot be replaced, because it is open in another program or is write-protected. "
                "Nothing was changed. Close it, in Excel for example, and run again, or choose another --out."
            )
        else:
            message = (
                f"{place}: cannot be written ({error.strerror}). Nothing was changed. Close its files in other "
                "programs, free some space, or choose another --out."
            )
        raise InputError(message, code="unwritable", option="out") from None
