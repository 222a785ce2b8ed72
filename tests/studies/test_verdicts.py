"""The anisotropy test, pooled over movies and replicates."""

from dataclasses import replace

import pytest
from designs import LENGTH, REFERENCE, reference

import celltrack_aoup as ct
from celltrack_aoup.studies.verdicts import condition_verdict


def test_small_movies_give_a_verdict_together_and_wobble_gives_none(tmp_path):
    even = replace(REFERENCE, parallel_fraction=0.5)
    for n in range(9):
        ct.write_tracks(reference(tracks=9, seed=n), tmp_path / f"study/aoup/day{n % 3}/{n}.csv")
    for n in range(3):
        wobbling = reference(even, tracks=30, seed=10 + n, wobble_perpendicular=0.08 * LENGTH)
        ct.write_tracks(wobbling, tmp_path / f"study/wobbling/day{n}/{n}.csv")
    fooled = ct.compare(tmp_path / "study", out=tmp_path / "out", report=False, method="curve", wobble=0)
    assert [each.verdict for each in fooled.anisotropy] == ["perpendicular"] * 2
    assert {row["anisotropy"] for row in fooled.movie_rows()[:9]} == {"inconclusive"}
    assert ct.load_results(tmp_path / "out").anisotropy == fooled.anisotropy

    study = ct.compare(tmp_path / "study", method="curve")
    assert study.anisotropy[1].reason_code == "wobble_could_explain"
    assert study.conditions[1]["excess_perpendicular_diffusion"].low < 0


@pytest.fixture(scope="module")
def tests():
    return [ct.anisotropy(reference(seed=seed)) for seed in range(4)]


def test_the_interval_over_replicates_holds_the_truth(tests):
    pooled = condition_verdict("a", {str(n): [each] for n, each in enumerate(tests)})
    excess = pooled.excess_perpendicular_diffusion
    assert (pooled.verdict, pooled.replicates) == ("perpendicular", 4)
    assert excess.low < REFERENCE.q * REFERENCE.k < excess.high


def test_two_replicates_that_agree_keep_their_verdict(tests):
    pooled = condition_verdict("a", {"1": tests[:1], "2": tests[1:2]})
    assert pooled.verdict == "perpendicular" and "on its own" in pooled.reason


def test_unlike_tests_are_not_pooled(tests):
    other = ct.anisotropy(reference(), wobble=0)
    assert condition_verdict("a", {"1": tests[:1], "2": [other]}).reason_code == "unlike_tests"
