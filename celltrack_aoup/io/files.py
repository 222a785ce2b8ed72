"""Write results whole or not at all, and never over anything that this package did not write."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

import pandas as pd

from ..core.messages import InputError

Place = str | PathLike
MANIFEST = ".celltrack-aoup-files.json"
# A spreadsheet runs text that starts like this. An apostrophe in front keeps it text.
_FORMULA = r"^([=+\-@\t\r'])"


def csv_bytes(table: pd.DataFrame) -> bytes:
    """UTF-8 CSV. It has a byte-order mark, which Excel needs, only if it holds more than ASCII."""
    table = table.rename(columns=lambda name: f"'{name}" if str(name).startswith(tuple("=+-@")) else name)
    for name in table.columns:
        if pd.api.types.infer_dtype(table[name]) == "string":
            table[name] = table[name].str.replace(_FORMULA, r"'\1", regex=True)
    text = table.to_csv(index=False, lineterminator="\n")
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")


def check_folder(
    folder: Place, protected: Iterable[Place] = (), names: Iterable[str] = ("results.json",)
) -> None:
    """Refuse a folder in which writing ``names`` would fail or destroy something."""
    folder = Path(folder)
    with _explained(folder):
        existing = next(each for each in (folder, *folder.absolute().parents) if each.exists())
        if not existing.is_dir():
            raise InputError(
                f"{existing} is a file, so results cannot go in it. Name a folder with --out.",
                code="would_overwrite",
                option="out",
            )
        ours, inputs = _written_before(folder), {Path(each).resolve() for each in protected}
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


def write_folder(folder: Place, files: Mapping[str, bytes], protected: Iterable[Place] = ()) -> None:
    """Write ``files``, by relative name. They replace this package's earlier output there; all else stays."""
    folder = Path(folder)
    check_folder(folder, protected, files)
    files = {**files, MANIFEST: json.dumps(sorted(files)).encode()}
    with _explained(folder):
        earlier, is_new = [*_written_before(folder), MANIFEST], not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        staging, moved = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder)), []
        try:
            moves = [
                (folder / name, staging / f"old{n}")
                for n, name in enumerate(earlier)
                if (folder / name).exists()
            ]
            for n, (name, content) in enumerate(files.items()):
                (staging / f"new{n}").write_bytes(content)
                moves.append((staging / f"new{n}", folder / name))
            for source, target in moves:
                target.parent.mkdir(parents=True, exist_ok=True)
                source.replace(target)
                moved.append((source, target))
        except BaseException:
            for source, target in reversed(moved):
                target.replace(source)
            shutil.rmtree(folder if is_new else staging, ignore_errors=True)
            raise
        shutil.rmtree(staging, ignore_errors=True)


def write_file(path: Place, data: bytes, overwrite: bool = False) -> None:
    path = Path(path)
    with _explained(path):
        if path.exists() and not overwrite:
            raise InputError(
                f"{path} already exists. Choose another name, or delete it first.",
                code="would_overwrite",
                option="overwrite",
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as staging:
            (Path(staging) / "new").write_bytes(data)
            (Path(staging) / "new").replace(path)


def _written_before(folder: Path) -> list[str]:
    """The manifest's names, less any that lead out of the folder."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError, TypeError):
        names = json.loads((folder / MANIFEST).read_bytes())
        return [name for name in names if folder.resolve() in (folder / name).resolve().parents]
    return []


@contextmanager
def _explained(place: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{place}: cannot be written ({error.strerror}). Nothing was changed. Close its files in other "
            "programs, free some space, or choose another --out.",
            code="unwritable",
            option="out",
        ) from None
