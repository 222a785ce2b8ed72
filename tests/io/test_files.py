import subprocess
import sys
from pathlib import Path

import pytest

from celltrack_aoup.core.messages import InputError
from celltrack_aoup.io.files import MANIFEST, finish_interrupted_save, write_file, write_folder


def content(folder):
    files = (each for each in folder.rglob("*") if each.is_file() and each.name != MANIFEST)
    return {each.relative_to(folder).as_posix(): each.read_bytes() for each in files}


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


def test_a_file_that_is_open_elsewhere_leaves_the_earlier_results_whole(tmp_path, monkeypatch):
    write_folder(tmp_path, {"a": b"1", "b": b"1"})
    move = Path.replace

    def locked(source, target):
        if source.name == "b":
            raise PermissionError(13, "in use")
        return move(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(InputError, match="Nothing was changed"):
        write_folder(tmp_path, {"a": b"2", "b": b"2"})
    assert content(tmp_path) == {"a": b"1", "b": b"1"}


def test_a_detour_in_the_path_does_not_get_past_the_guard(tmp_path):
    (tmp_path / "a").write_bytes(b"mine")
    with pytest.raises(InputError, match="not an earlier result"):
        write_folder(tmp_path / "new/..", {"a": b"2"})
    with pytest.raises(InputError, match="already exists"):
        write_file(tmp_path / "new/../a", b"2")
    assert content(tmp_path) == {"a": b"mine"}


KILLED = """
import os, pathlib, sys
from celltrack_aoup.io.files import write_folder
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
