import os
import subprocess
import sys

import pytest

from celltrack_aoup.core.shell import command_line, windows_line


@pytest.mark.parametrize(
    ("word", "written"),
    [
        ("--pixel-size", "--pixel-size"),
        ("day1/contrôle.csv", "day1/contrôle.csv"),
        ("R&D(2).csv", '"R&D(2).csv"'),
        ("x=a,y=b", '"x=a,y=b"'),
        ("@home.csv", '"@home.csv"'),
        ("it's.csv", '"it\'s.csv"'),
        ("a folder\\", '"a folder\\\\"'),
        ("it's $5.csv", "'it''s $5.csv'"),
    ],
)
def test_words_that_a_windows_terminal_would_read_are_quoted(word, written):
    assert windows_line([word]) == written


def test_this_computers_terminal_passes_each_word_on_whole(tmp_path):
    words = ["R&D(2).csv", "two words", "x=a,y=b;c", "a^b|c", "it's", "-0.5"]
    (tmp_path / "show.py").write_text("import sys; print(*sys.argv[1:], sep='\\n')")
    line = command_line([sys.executable, os.fspath(tmp_path / "show.py"), *words])
    assert subprocess.check_output(line, shell=True, text=True).splitlines() == words
