"""What may be claimed follows from the contrasts, and from the warnings that bear on them."""

import pytest
from hand_built import comparison, factors_of, finding, tested, undecided, warning

import celltrack_aoup as ct
from celltrack_aoup.studies.contrasts.records import Combination, Contrast
from celltrack_aoup.studies.replicates.fits import StudyShape
from celltrack_aoup.studies.replicates.measures import MeasureSettings

ANISOTROPY = "excess_perpendicular_diffusion"


@pytest.mark.parametrize(
    ("test", "question", "answer"),
    [
        (tested("mean_speed", 1.1, 1.5, 0.01), "speed", "higher"),
        (tested("mean_speed", 0.5, 0.9, 0.01), "speed", "lower"),
        (tested("mean_speed", 1.01, 1.05, 0.01), "speed", "higher"),
        (tested("mean_speed", 0.84, 1.19, 0.9), "speed", "similar"),
        (tested("mean_speed", 0.83, 1.1, 0.5), "speed", "open"),
        (tested("mean_speed", 0.9, 1.21, 0.5), "speed", "open"),
        (tested("mean_speed", 1.1, 1.5, 0.03, p_adjusted=0.06), "speed", "open"),
        (tested("mean_speed", 1.1, 1.15, 0.01, explained_by="unequal_jitter"), "speed", "open"),
        (tested("speed", 0.9, 1.1, 0.9), "crawling_speed", "similar"),
        (tested("speed", 0.9, 1.1, 0.9, left_out=1), "crawling_speed", "open"),
        (tested("D", 0.7, 1.43, 0.9), "spreading", "similar"),
        (tested("P", 0.7, 1.45, 0.9), "persistence_time", "open"),
        (tested("S", -0.049, 0.049, 0.9), "jiggling", "similar"),
        (tested("S", -0.051, 0.01, 0.2), "jiggling", "open"),
        (tested("drift_velocity", 0.1, 0.5, 0.01), "direction", "different"),
        (tested("drift_velocity", 0, 0.049, 0.5), "direction", "similar"),
        (tested("drift_velocity", 0, 0.051, 0.5), "direction", "open"),
        (tested(ANISOTROPY, -0.3, 0.3, 0.9), "anisotropy", "similar"),
        (tested(ANISOTROPY, -0.9, -0.3, 0.01), "anisotropy", "lower"),
        (Contrast("drug", "control", "P", note="Too short."), "persistence_time", "untested"),
    ],
)
def test_the_answer_follows_the_adjusted_p_the_artefact_and_the_margin(test, question, answer):
    found = finding(comparison(test), question)
    assert (found.answer, found.parameter, found.n) == (answer, test.parameter, test.n)
    assert found.reason == ("Too short." if answer == "untested" else None)


def test_the_margin_of_a_drift_is_a_share_of_the_references_speed():
    fast = {"control": {"mean_speed": ct.Estimate(10.0, 9, 11, True)}}
    found = finding(comparison(tested("drift_velocity", 0, 0.4, 0.5), estimates=fast), "direction")
    assert (found.answer, found.margin) == ("similar", 0.5)


def test_successive_steps_alone_cannot_show_a_similar_persistence():
    steps = tested("direction_autocorrelation", -0.02, 0.02, 0.9)
    answers = [
        finding(comparison(steps, P), "persistence").answer
        for P in (tested("P", 0.8, 1.2, 0.9), undecided("P"), tested("P", 1.6, 2.5, 0.01))
    ]
    assert answers == ["similar", "open", "open"]


def test_D_slow_decides_only_where_D_has_no_test_and_the_MSD_never():
    others = tested("D_slow", 1.5, 3, 0.01), tested("msd", 1.5, 3, 0.01)
    by_D = finding(comparison(*others), "spreading")
    assert (by_D.parameter, by_D.answer, by_D.hints) == ("D", "open", {"D_slow": "higher", "msd": "higher"})
    without_D = finding(comparison(*others, Contrast("drug", "control", "D", note="No P.")), "spreading")
    assert (without_D.parameter, without_D.answer, without_D.hints) == ("D_slow", "higher", {})


def test_a_warning_goes_to_the_findings_of_its_quantities_and_conditions():
    tests = undecided("D", "a"), undecided("D", "b"), Contrast("b", "control", "S", note="No P.")
    notices = [warning("confined", "a"), warning("coarse_positions", "control"), warning("ids_repeat", "a")]
    carried = {
        code: {
            (row.question, row.condition)
            for row in comparison(*tests, warnings=notices).findings
            if code in row.caveats
        }
        for code in ("confined", "coarse_positions", "ids_repeat")
    }
    assert carried == {
        "confined": {("spreading", "a"), ("persistence_time", "a")},
        "coarse_positions": {
            *((question, name) for question in ("speed", "persistence") for name in "ab"),
            ("jiggling", "a"),
        },
        "ids_repeat": set(),
    }


def test_lost_cells_are_a_caveat_of_the_curve_method_alone():
    notices = [warning("lost_at_border", "drug")]
    caveats = [
        finding(comparison(undecided("D"), warnings=notices, method=method), "spreading").caveats
        for method in ("likelihood", "curve")
    ]
    assert caveats == [(), ("lost_at_border",)]


@pytest.mark.parametrize(
    ("crawling", "caveats"),
    [
        (tested("speed", 0.95, 1.1, 0.5), ("jiggling",)),
        (tested("speed", 0.95, 1.6, 0.1), ()),
        (tested("speed", 0.95, 1.1, 0.5, n=2), ()),
        (tested("speed", 0.5, 0.9, 0.01), ("measures_disagree",)),
    ],
)
def test_the_crawling_speed_limits_the_mean_speed_only_in_the_same_dishes(crawling, caveats):
    assert finding(comparison(tested("mean_speed", 1.2, 1.4, 0.001), crawling), "speed").caveats == caveats


@pytest.mark.parametrize(
    ("speed", "P", "words"),
    [
        (
            (0.95, 1.05, 0.9),
            (2.5, 3.5, 0.001),
            "because they keep their course for longer, and not because they are faster",
        ),
        ((1.05, 1.15, 0.01), (2, 3, 0.001), "mainly because they keep their course for longer"),
        ((1.5, 2, 0.001), (0.5, 2, 0.9), "at least partly because they are faster."),
        ((0.5, 2, 0.9), (2, 3, 0.001), "at least partly because they keep their course for longer."),
    ],
)
def test_spreading_is_put_down_to_its_cause(speed, P, words):
    study = comparison(tested("D", 2.5, 3.6, 0.001), tested("speed", *speed), tested("P", *P))
    assert words in " ".join(study.to_dict()["details"])
    assert (words in " ".join(study.to_dict()["headline"])) == ("partly" not in words)


@pytest.mark.parametrize(
    ("kind", "speed", "turns", "caveats"),
    [
        ("wobble", (0.4, 0.6), 0.2, ("wobble",)),
        ("wobble", (1.4, 1.6), 0.2, ()),
        ("second_time_scale", (0.4, 0.6), 0.2, ()),
        ("second_time_scale", (0.4, 0.6), -0.2, ("wobble",)),
    ],
)
def test_wobble_is_a_caveat_where_the_less_persistent_cells_are_slower(kind, speed, turns, caveats):
    study = comparison(
        tested("mean_speed", *speed, 0.001),
        tested("slope_ratio", -0.5, -0.3, 0.001),
        estimates={"drug": {"direction_autocorrelation": ct.Estimate(turns, resolved=True)}},
        measures=MeasureSettings(5.0, 50.0, (), "slope_ratio"),
        shapes=(StudyShape("", ("control", "drug"), kind, 5.0, None, False),),
    )
    assert (finding(study, "persistence").answer, finding(study, "persistence").caveats) == ("lower", caveats)


@pytest.mark.parametrize(
    ("control", "drug", "words"),
    [
        (0.3, -0.3, "move the opposite way"),
        (0.0, -0.3, "more against"),
        (0.6, 0.3, "less along"),
        (-0.6, -0.3, "less against"),
    ],
)
def test_a_change_of_direction_is_told_by_where_both_conditions_go(control, drug, words):
    index = "forward_migration_index"
    estimates = {
        name: {index: ct.Estimate(value, value - 0.1, value + 0.1, True)}
        for name, value in (("control", control), ("drug", drug))
    }
    test = tested(index, drug - control - 0.1, drug - control + 0.1, 0.01, mean=drug)
    assert words in comparison(test, estimates=estimates, direction=True).to_dict()["headline"][2]


def test_the_headline_follows_the_adjusted_p_and_the_details_say_why():
    content = comparison(
        *(tested("mean_speed", 1.1, 1.5, 0.03, name, p_adjusted=0.06) for name in "bc")
    ).to_dict()
    assert (
        "In b " not in " ".join(content["headline"]) and "only before the adjustment" in content["details"][0]
    )


def test_a_trend_that_has_no_test_says_so_and_why_and_carries_the_warnings_of_every_dose():
    doses = factors_of([("0", ""), ("1", ""), ("2", "")], dose=True)
    stopped = Combination("2", "0", "mean_speed", note="The cells never move.")
    study = comparison(
        stopped,
        undecided("D", "2", "0", kind=Combination),
        factors=doses,
        warnings=[warning("confined", "1")],
    )
    assert (finding(study, "speed_trend").answer, finding(study, "spreading_trend").caveats) == (
        "untested",
        ("confined",),
    )
    assert finding(study, "spreading", "2").caveats == ()
    assert (
        "The trend in the mean speed could not be tested. The cells never move."
        in study.to_dict()["headline"][0]
    )


@pytest.mark.parametrize(
    ("p_in_A", "p_between", "answer", "caveats"),
    [
        (0.2, 0.01, "higher", ("neither_effect_alone",)),
        (0.01, 0.01, "higher", ()),
        (0.01, 0.2, "open", ("one_level_only",)),
    ],
)
def test_a_difference_between_levels_such_as_labs_is_a_finding_of_its_own(p_in_A, p_between, answer, caveats):
    labs = factors_of([(treatment, lab) for lab in "AB" for treatment in ("control", "drug")], within=True)
    between = tested(
        "mean_speed", 1.1, 2, p_between, "B/drug", "A/drug", Combination, level="B", against_level="A"
    )
    study = comparison(tested("mean_speed", 0.5, 0.9, p_in_A, "A/drug", "A/control"), between, factors=labs)
    found = finding(study, "speed_interaction")
    assert (found.answer, found.caveats, found.condition, found.reference) == (
        answer,
        caveats,
        "B/drug",
        "A/drug",
    )


def test_a_mean_speed_that_is_only_jiggling_is_no_cause_of_spreading():
    tests = tested("D", 2, 3, 0.001), tested("P", 2, 3, 0.001), tested("mean_speed", 1.2, 1.3, 0.001)
    remarks = finding(comparison(*tests, tested("speed", 0.95, 1.1, 0.5)), "spreading").remarks
    assert remarks == ("through_persistence", "beyond_speed")
