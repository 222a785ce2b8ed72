from pathlib import Path

import pytest

from celltrack_aoup.core.messages import InputError
from celltrack_aoup.io.files import MANIFEST, write_folder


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
