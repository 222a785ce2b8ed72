import os
import string
import subprocess
import sys
from pathlib import Path

import pytest

from celltrack_aoup.core.messages import InputError
from celltrack_aoup.io.atomic_write import (
    MANIFEST,
    check_folder,
    finish_interrupted_save,
    write_file,
    write_folder,
)


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != MANIFEST)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def test_a_second_run_replaces_only_the_first_runs_files(tmp_path):
    write_folder(tmp_path, {"a": b"1", "figures/b": b"1"})
    (tmp_path / "notes").write_bytes(b"mine")
    write_folder(tmp_path, {"a": b"2"})
    assert content(tmp_path) == {"a": b"2", "notes": b"mine"}


def test_inputs_and_foreign_files_are_never_overwritten(tmp_path):
    write_folder(tmp_path, {"a": b"1"})
    (tmp_path / "b").write_bytes(b"mine")
    with pytest.raises(InputError, match="is an input"):
        write_folder(tmp_path, {"a": b"2"}, [tmp_path / "a"])
    with pytest.raises(InputError, match="not an earlier result"):
        write_folder(tmp_path, {"a": b"2", "b": b"2"})
    assert content(tmp_path) == {"a": b"1", "b": b"mine"}


def hold(monkeypatch, is_held):
    """Fail as Windows does in each rename for which ``is_held(source, target)``."""

    def guarded(rename):
        def attempt(source, target):
            if is_held(source, target):
                raise PermissionError(13, "in use", str(source), None, str(target))
            return rename(source, target)

        return attempt

    for name in ("rename", "replace"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))


def test_an_open_result_is_named_before_any_work(tmp_path, monkeypatch):
    write_folder(tmp_path, {"results.json": b"1", "book.xlsx": b"1"})
    hold(monkeypatch, lambda source, target: source.name == "book.xlsx")
    with pytest.raises(InputError, match=r"book\.xlsx cannot be replaced.*Excel"):
        check_folder(tmp_path)


@pytest.mark.skipif(os.name != "nt", reason="only Windows keeps an open file from being renamed")
def test_windows_itself_tells_of_an_open_result(tmp_path):
    write_folder(tmp_path, {"results.json": b"1", "book.xlsx": b"1"})
    with (
        (tmp_path / "book.xlsx").open("rb"),
        pytest.raises(InputError, match=r"book\.xlsx cannot be replaced"),
    ):
        check_folder(tmp_path)
    write_folder(tmp_path, {"book.xlsx": b"2"})
    assert content(tmp_path) == {"book.xlsx": b"2"}


def test_a_file_that_is_opened_during_the_save_leaves_the_earlier_results_whole(tmp_path, monkeypatch):
    write_folder(tmp_path, {"a": b"1", "b": b"1"})
    hold(monkeypatch, lambda source, target: source.name == "b" and source != target)
    with pytest.raises(InputError, match=r"b cannot be replaced.*Nothing was changed"):
        write_folder(tmp_path, {"a": b"2", "b": b"2"})
    assert content(tmp_path) == {"a": b"1", "b": b"1"}


def test_a_file_that_is_held_for_a_moment_is_waited_for(tmp_path, monkeypatch):
    write_folder(tmp_path, {"a": b"1"})
    refusals = [True, True]
    hold(monkeypatch, lambda source, target: source.name == "new0" and refusals and refusals.pop())
    write_folder(tmp_path, {"a": b"2"})
    assert content(tmp_path) == {"a": b"2"}
    assert refusals == []


def test_a_save_that_cannot_be_undone_says_so_and_is_finished_later(tmp_path, monkeypatch):
    write_folder(tmp_path, {"a": b"1", "b": b"1"})
    with monkeypatch.context() as patches:
        hold(patches, lambda source, target: source != target and source.name in ("b", "old0"))
        with pytest.raises(InputError, match=r"only partly saved, because .*a could not") as refusal:
            write_folder(tmp_path, {"a": b"2", "b": b"2"})
        assert "Nothing was changed" not in str(refusal.value)
        with pytest.raises(InputError, match=r"only partly saved, because .*b could not"):
            finish_interrupted_save(tmp_path)
    finish_interrupted_save(tmp_path)
    assert content(tmp_path) == {"a": b"2", "b": b"2"}


def test_a_save_that_is_done_is_no_failure_if_it_cannot_tidy_up(tmp_path, monkeypatch):
    def refuse(path, missing_ok):
        raise PermissionError(13, "in use")

    write_folder(tmp_path, {"a": b"1"})
    with monkeypatch.context() as patches:
        patches.setattr(Path, "unlink", refuse)
        write_folder(tmp_path, {"a": b"2"})
    finish_interrupted_save(tmp_path)
    assert content(tmp_path) == {"a": b"2"}


@pytest.mark.parametrize("write", [check_folder, lambda path: write_file(path, b"1")], ids=["folder", "file"])
def test_an_absent_drive_is_named(tmp_path, monkeypatch, write):
    if os.name == "nt":
        drives = (Path(f"{letter}:/") for letter in reversed(string.ascii_uppercase))
        drive = next(drive for drive in drives if not drive.exists())
    else:
        drive = tmp_path
        monkeypatch.setattr(Path, "exists", lambda path: False)
    with pytest.raises(InputError, match=r"the drive .* is not there"):
        write(drive / "results")


def test_a_detour_in_the_path_does_not_get_past_the_guard(tmp_path):
    (tmp_path / "a").write_bytes(b"mine")
    with pytest.raises(InputError, match="not an earlier result"):
        write_folder(tmp_path / "new/..", {"a": b"2"})
    with pytest.raises(InputError, match="already exists"):
        write_file(tmp_path / "new/../a", b"2")
    assert content(tmp_path) == {"a": b"mine"}


KILLED = """
import os, pathlib, sys
from celltrack_aoup.io.atomic_write import write_folder
renames, replace = iter(range(int(sys.argv[2]))), pathlib.Path.replace
pathlib.Path.replace = lambda *paths: os._exit(9) if next(renames, None) is None else replace(*paths)
write_folder(sys.argv[1], {"a": b"2", "c": b"2"})
"""


@pytest.mark.parametrize("renames", [0, 2, 5])
def test_a_save_that_is_killed_leaves_whole_results_and_blocks_nothing(tmp_path, renames):
    write_folder(tmp_path, {"a": b"1", "b": b"1"})
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path, str(renames)], check=False).returncode == 9
    finish_interrupted_save(tmp_path)
    visible = {name: data for name, data in content(tmp_path).items() if name[0] != "."}
    assert visible == ({"a": b"2", "c": b"2"} if renames else {"a": b"1", "b": b"1"})
    write_folder(tmp_path, {"a": b"3"})


def test_saved_files_get_ordinary_permissions(tmp_path, monkeypatch):
    (tmp_path / "plain").mkdir()
    (tmp_path / "plain/file").touch()
    staged = []
    move = Path.replace
    monkeypatch.setattr(
        Path,
        "replace",
        lambda source, target: (staged.append(source.parent.stat().st_mode), move(source, target)),
    )
    write_folder(tmp_path / "out", {"figures/a": b"1"})
    assert {*staged, (tmp_path / "out/figures").stat().st_mode} == {(tmp_path / "plain").stat().st_mode}
    assert (tmp_path / "out/figures/a").stat().st_mode == (tmp_path / "plain/file").stat().st_mode
