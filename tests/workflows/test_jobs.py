"""A study reads each movie once, resumes from what it has finished, and takes movies from memory too."""

from collections import Counter
from dataclasses import replace

import pandas as pd
import pytest

import celltrack_aoup as ct
from celltrack_aoup.core.options import StudyOptions
from celltrack_aoup.io import read as reading
from celltrack_aoup.studies.design.listing import read_study
from celltrack_aoup.workflows import jobs
from celltrack_aoup.workflows.compare import compare_listed

NAMES = ("a/day1/1.csv", "a/day1/2.csv", "b/day1/3.csv")


def write(path, seed):
    ct.write_tracks(ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), 12, 20, 4, seed=seed), path, overwrite=True)


@pytest.fixture
def study(tmp_path):
    for seed, name in enumerate(NAMES):
        write(tmp_path / "study" / name, seed)
    return tmp_path / "study"


@pytest.fixture
def reads(monkeypatch):
    """How often each file was parsed since the counter was last cleared."""
    counter = Counter()
    read_file = reading._read_file
    monkeypatch.setattr(
        reading, "_read_file", lambda file, *more: counter.update([file.name]) or read_file(file, *more)
    )
    return counter


def test_each_movie_is_read_once_and_a_second_run_reads_only_what_it_must(
    study, reads, tmp_path, monkeypatch
):
    drawn = []
    monkeypatch.setattr(
        "celltrack_aoup.report.analysis.report_files", lambda own: drawn.append(own.tracks.spots) or {}
    )
    monkeypatch.setattr("celltrack_aoup.workflows.compare._save", lambda *arguments: None)
    first = ct.compare(study, out=tmp_path / "out", method="curve")
    assert reads == {"1.csv": 1, "2.csv": 1, "3.csv": 1} and drawn == [240] * 3

    def again(**options):
        reads.clear()
        return ct.compare(study, out=tmp_path / "out", method="curve", report=False, **options)

    assert again().to_dict() == first.to_dict() and not reads
    write(study / NAMES[0], seed=9)
    changed = again()
    assert reads == {"1.csv": 1, "2.csv": 1}
    assert changed.to_dict() == ct.compare(study, method="curve").to_dict() != first.to_dict()
    assert again(measure_span="12min").measures.span == 12 and reads == {"1.csv": 1, "2.csv": 1, "3.csv": 1}
    for damaged in (tmp_path / "out/.replicate-fits").glob("*/[fm]*.json"):
        damaged.write_text("[")
    assert again().to_dict() == changed.to_dict()


def test_a_screen_that_does_not_fit_in_memory_reads_its_further_movies_again(study, reads, monkeypatch):
    whole = ct.compare(study, method="curve")
    reads.clear()
    monkeypatch.setattr(jobs, "MOST_KEPT_SPOTS", 250)
    assert ct.compare(study, method="curve").to_dict() == whole.to_dict()
    assert reads["1.csv"] == 1 < reads["2.csv"]


def test_tracks_and_dataframes_in_memory_give_what_their_files_give(study, tmp_path):
    listing = read_study(study, {"method": "curve"})
    sources = [ct.read_tracks(study / name) for name in NAMES]
    sources[2] = sources[2].to_dataframe()
    options = [{}, {}, {"pixel_size": "1um", "frame_interval": "4min", "polarization": "none"}]

    def from_memory():
        movies = [
            replace(movie, path=None, in_memory=source, options=movie.options | more)
            for movie, source, more in zip(listing.movies, sources, options, strict=True)
        ]
        return compare_listed(replace(listing, movies=movies), StudyOptions(), tmp_path / "out", False, None)

    def speeds(result):
        return [row["mean_speed"].value for row in result.conditions]

    expected = ct.compare(study, method="curve")
    assert from_memory().contrast_of("b", "D_slow") == expected.contrast_of("b", "D_slow")
    assert len(pd.read_csv(tmp_path / "out/cells.csv")) == 36
    sources[2][["x", "y"]] *= 2
    assert speeds(from_memory()) == pytest.approx([speeds(expected)[0], 2 * speeds(expected)[1]])
