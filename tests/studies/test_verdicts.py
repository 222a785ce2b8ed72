"""The anisotropy test, pooled over movies and replicates."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from designs import LENGTH, REFERENCE, assert_recovers, reference

import celltrack_aoup as ct
from celltrack_aoup.io.tracks.pooling import pooled as pooled_tracks
from celltrack_aoup.studies.replicates.anisotropy import PooledTest, condition_verdict


@pytest.mark.usefixtures("few_simulations")
def test_small_movies_give_a_verdict_together_and_wobble_gives_none(tmp_path):
    even = replace(REFERENCE, parallel_fraction=0.5)
    for n in range(9):
        ct.write_tracks(reference(tracks=9, seed=n), tmp_path / f"study/aoup/day{n % 3}/{n}.csv")
    for n in range(3):
        wobbling = reference(even, tracks=30, seed=10 + n, wobble_perpendicular=0.08 * LENGTH)
        ct.write_tracks(wobbling, tmp_path / f"study/wobbling/day{n}/{n}.csv")
    fooled = ct.compare(tmp_path / "study", out=tmp_path / "out", report=False, method="curve", wobble=0)
    assert [test.verdict for test in fooled.anisotropy] == ["perpendicular"] * 2
    assert {row["anisotropy"] for row in fooled.movie_rows()[:9]} == {"inconclusive"}
    assert ct.load_results(tmp_path / "out").anisotropy == fooled.anisotropy

    shutil.rmtree(tmp_path / "study/aoup")
    study = ct.compare(tmp_path / "study", method="curve")
    assert study.anisotropy[0].reason_code == "wobble_could_explain"
    assert study.conditions[0]["excess_perpendicular_diffusion"].low < 0


@pytest.fixture(scope="module")
def tests():
    return [ct.anisotropy(reference(seed=seed)) for seed in range(4)]


def pooled(tests):
    """Of replicates that were all filmed differently."""
    return condition_verdict(
        "a", [PooledTest(test, frozenset([str(n)])) for n, test in enumerate(tests)], tests
    )


def width(estimate):
    return estimate.high - estimate.low


def test_replicates_that_agree_narrow_the_interval(tests):
    result = pooled(tests)
    excess = result.excess_perpendicular_diffusion
    assert (result.verdict, result.short_time.direction, result.replicates) == ("perpendicular", "across", 4)
    assert excess.low < REFERENCE.q * REFERENCE.k < excess.high
    assert width(excess) < 0.75 * sum(width(test.excess_perpendicular_diffusion) for test in tests) / len(
        tests
    )


def test_one_odd_dish_does_not_decide_for_its_condition():
    even = replace(REFERENCE, parallel_fraction=0.5)
    dishes = [reference(model, seed=seed) for seed, model in enumerate([REFERENCE, even, even])]
    own = [ct.anisotropy(dish, wobble=0) for dish in dishes]
    together = ct.anisotropy(pooled_tracks(dishes), wobble=0)
    assert (together.verdict, together.short_time.direction) == ("perpendicular", "across")
    result = condition_verdict("a", [PooledTest(together, frozenset("123"))], own)
    assert result.verdict != "perpendicular" and result.short_time.direction == "unclear"


def test_replicates_that_differ_only_in_size_keep_their_verdict(tests):
    larger = ct.anisotropy(reference(replace(REFERENCE, g=100, q=1)))
    result = pooled([tests[0], larger])
    assert result.verdict == "perpendicular" and "on its own" in result.reason


def test_unlike_tests_are_not_pooled(tests):
    assert pooled([tests[0], ct.anisotropy(reference(), wobble=0)]).reason_code == "unlike_tests"


def test_the_sample_study_confirms_its_aoup():
    study = ct.compare(Path(__file__).parents[2] / "sample_data/study/sheet.csv")
    verdicts = [(test.verdict, test.short_time.direction, test.replicates) for test in study.anisotropy]
    assert verdicts == [("perpendicular", "across", 4)] * 2
    for result, D in zip(study.anisotropy, (2, 4), strict=True):
        assert_recovers(result.short_time.across, D * 0.1 / 0.9)


def test_a_small_pool_hardly_widens_a_large_ones_interval(tests):
    small = ct.anisotropy(reference(tracks=12, frames=60, seed=9))
    both = condition_verdict("a", [PooledTest(test, frozenset("1")) for test in (tests[0], small)], [])
    alone = condition_verdict("a", [PooledTest(tests[0], frozenset("1"))], [])
    assert width(small.excess_perpendicular_diffusion) > 2 * width(alone.excess_perpendicular_diffusion)
    assert width(both.excess_perpendicular_diffusion) < 1.1 * width(alone.excess_perpendicular_diffusion)
