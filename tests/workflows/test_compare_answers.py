"""What a biologist can see by eye is found, and the headline, its table, the figures and the workbook agree."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from designs import with_second_motion
from dishes import days, dish, sheet
from real_data import DATA, needs_real_data
from scipy import stats
from shortcuts import without_rendering

import celltrack_aoup as ct
from celltrack_aoup.plots.style import figure_files
from celltrack_aoup.report import comparison_figures
from celltrack_aoup.report.text.methods import methods_paragraph
from celltrack_aoup.report.text.results import results_paragraph


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def headline(study):
    """The short answer, and the details that are folded below it."""
    content = study.to_dict()
    return " ".join([*content["headline"], *content["details"]])


def assert_is_brief(study):
    content = study.to_dict()
    warnings = [notice["message"] for notice in content["main_warnings"]]
    assert len(" ".join([*content["headline"], *warnings]).split()) <= 150 and len(warnings) <= 3
    assert len(results_paragraph(study).split()) <= 220


def treated(study, name):
    return study.contrast_of("treated", name)


def test_faster_cells_are_found_at_one_interval_though_they_were_filmed_more_often():
    study = ct.compare(days({}, {"speed": 1.5, "interval": 4 / 3, "frames": 178}), method="curve")
    speed = treated(study, "mean_speed")
    assert study.measures.interval == 4 and speed.sign == 1
    assert abs(speed.value - 1.5) < speed.high - speed.low < 0.5
    assert re.search(r"In treated the cells are \d\d% faster than in control", headline(study))
    by_hand = ct.mean_speed(ct.read_tracks("1.csv")).set_index("delta")["speed"][3]
    assert (
        study.replicates[1]["mean_speed"].value
        == pytest.approx(by_hand)
        == study.movie_rows()[1]["mean_speed"].value
    )
    assert [row.parameter for row in study.contrasts[:5]] == ["D", "P", "S", "speed", "D_slow"]


def test_stopped_cells_are_slower_and_their_jitter_is_not_called_turning():
    jitter = {"localization_error": 0.3}
    study = ct.compare(days(jitter, {"speed": 0.02, **jitter}, 3))
    assert treated(study, "mean_speed").sign == treated(study, "D_slow").sign == -1
    assert treated(study, "direction_autocorrelation").explained_by == "jitter"
    text = headline(study)
    assert "% slower" in text and "fewer cells move" in text and "less persistent" not in text


def test_where_successive_steps_decide_the_jitter_of_slow_cells_is_not_called_turning():
    brief = {"P": 4.0, "tracks": 100, "localization_error": 0.1}
    study = ct.compare(days(brief, brief | {"speed": 0.4}, 3))
    assert study.persistence_measure == "direction_autocorrelation"
    assert "same jitter" in headline(study) and "less persistent" not in headline(study)
    assert "same jitter" in results_paragraph(study)


def test_a_longer_P_is_more_persistence_and_the_reason_for_spreading():
    study = ct.compare(days({"P": 8, "tracks": 60}, {"P": 24, "tracks": 60}))
    assert treated(study, "P").low < 3 < treated(study, "P").high
    text = headline(study)
    assert "more persistent" in text and re.search(
        "spread farther(, mainly)? because they keep their course", text
    )


def test_more_jitter_is_not_called_speed():
    study = ct.compare(days({"localization_error": 0.1}, {"localization_error": 0.8}, 3))
    for name in ("mean_speed", "direction_autocorrelation"):
        assert treated(study, name).explained_by == "unequal_jitter"
    assert "% faster" not in headline(study)


def test_reversed_drift_is_found_with_and_without_a_direction_and_is_not_called_persistence():
    rows = days({"drift_speed": 0.2}, {"drift_speed": 0.2, "drift_direction": 180})
    as_vectors = ct.compare(rows, method="curve")
    drift = treated(as_vectors, "drift_velocity")
    assert drift.low < 0.4 < drift.high and "drift the opposite way" in headline(as_vectors)
    along = ct.compare(rows, method="curve", direction="right")
    assert treated(along, "directed_velocity").sign == -1 and "move the opposite way" in headline(along)
    study = ct.compare(days({}, {"drift_speed": 0.5}, 3))
    assert treated(study, "direction_autocorrelation").explained_by == "drift"


def test_each_movie_may_have_its_own_direction():
    def movies(*directions):
        angles = {"up": 270, "90": 90, "": 0}
        return [
            (
                dish(index, drift_speed=0.3 * bool(text), drift_direction=angles.get(text, 0)),
                "ab"[bool(text)],
                index,
                text,
            )
            for index, text in enumerate(directions)
        ]

    headings = "condition,replicate,direction"
    study = ct.compare(sheet(movies("up", "90", "up"), headings), method="curve")
    assert study.conditions[0]["directed_velocity"].low > 0
    ends = study.pictures["drawn_tracks"].groupby("particle").last()
    assert (ends["x"] > 0).mean() > 0.9
    assert ct.compare(sheet(movies("up", ""), headings), method="curve").movie_rows()[1]["direction"] == 270
    with pytest.raises(ct.InputError, match=r"2\.csv has no direction"):
        ct.compare(sheet(movies("up", "90", ""), headings), method="curve")
    notes = ct.compare(sheet(movies("up", "towards the well"), headings), method="curve")
    assert "'direction' was ignored" in headline(notes) and not notes.measures.directions


def test_fields_within_a_file_are_the_unit_of_one_day():
    speeds = {"control": (0.8, 1.0, 1.3), "treated": (0.9, 1.2, 1.5)}
    for side, (name, own) in enumerate(speeds.items()):
        tables = [
            dish(3 * side + field, speed).to_dataframe().assign(position=field)
            for field, speed in enumerate(own)
        ]
        pd.concat(tables).to_csv(f"{name}.csv", index=False)
    Path("sheet.csv").write_text("file,condition\ncontrol.csv,control\ntreated.csv,treated")
    study = ct.compare(
        "sheet.csv", pixel_size="1um", frame_interval="4min", columns="track=position+particle"
    )
    values = np.log([row["mean_speed"].value for row in study.fields]).reshape(2, 3)
    assert treated(study, "mean_speed").p == pytest.approx(stats.ttest_ind(*values, equal_var=False).pvalue)
    assert treated(study, "D").unit_of_analysis == "fields" and not treated(study, "speed").sign
    assert "field of view as the unit" in methods_paragraph(study)


def test_labs_with_unlike_designs_need_no_common_one():
    designs = {"A": {"interval": 1.0, "frames": 300}, "B": {"interval": 7.3, "frames": 80}}
    movies = [
        (
            with_second_motion(dish(100 * lab + 2 * day + side, P=20 * (1 + side), **design), 0.6, 20 / 12),
            name,
            day,
            "AB"[lab],
        )
        for lab, design in enumerate(designs.values())
        for day in range(2)
        for side, name in enumerate(("control", "treated"))
    ]
    study = ct.compare(sheet(movies, "condition,replicate,lab"))
    assert study.terms == ("transient",) and not study.matched
    assert "no_common_design" not in [notice.code for notice in study.warnings]
    in_labs = [row.value for row in study.lab_contrasts if row.parameter == "D_slow"]
    assert treated(study, "D_slow").value == pytest.approx(stats.gmean(in_labs)) and len(in_labs) == 2
    assert "labs" in comparison_figures.figure_names(study)


@pytest.mark.parametrize("method", ["likelihood", "curve"])
def test_every_small_dish_gets_its_own_P_from_the_shared_fit(method):
    truths = [12.0, 20.0, 33.0]
    movies = [
        (dish(day, P=P, tracks=25, frames=150, localization_error=0.4), "a", day)
        for day, P in enumerate(truths)
    ]
    study = ct.compare(sheet(movies), method=method)
    for row, truth in zip(study.replicates, truths, strict=True):
        estimate = row["P"]
        assert (
            estimate.resolved
            and abs(np.log(estimate.value / truth)) < np.log(estimate.high / estimate.low) < 1.2
        )
    assert study.replicates[0]["P"].high < study.replicates[2]["P"].low


def test_saved_results_without_positions_keep_their_measures():
    rows = days({}, {"speed": 1.5}, 2)
    raw = ct.compare(rows, method="curve", direction=45)
    ct.analyze(ct.read_tracks("0.csv"), "curve", controls=0, direction=45).save(
        "saved", report=False, positions=False
    )
    Path(rows).write_text(Path(rows).read_text().replace("0.csv", "saved"))
    bare = ct.compare(rows, direction=45)
    assert all(bare.replicates[0][name] == raw.replicates[0][name] for name in raw.measures.names)
    other_span = ct.compare(rows, measure_span="20min").replicates[0]
    assert other_span["mean_speed"].resolved and "without its positions" in other_span["msd"].reason


def test_the_workbook_repeats_the_test_and_keeps_text_as_text():
    names = ("=1+1", "A very long name for cells that were given 10 µM of a drug")
    study = ct.compare(days({}, {"speed": 1.4, "tracks": 250}, 3, names), method="curve")
    with pytest.MonkeyPatch.context() as patch:
        without_rendering(patch.setattr)
        study.save("out")
        ct.load_results("out").save("again")
    book = openpyxl.load_workbook("out/results.xlsx")
    assert book["Mean speed"]["B1"].data_type == "s"
    headings, *rows = book["Mean speed"].values
    assert headings == ("Mean speed (µm/min)", *names) and [row[0] for row in rows] == [
        "day0",
        "day1",
        "day2",
    ]
    by_hand = stats.ttest_rel(*np.log([row[1:] for row in rows]).T)
    assert study.contrast_of(names[1], "mean_speed").p == pytest.approx(by_hand.pvalue)

    text = Path("out/results_and_methods.txt").read_text("utf-8-sig")
    assert "90 cells in 3 replicates of =1+1 and 750 cells" in text and "steps of 4 min" in text
    assert "paired t test" in text and "Welch" not in text and "Holm" not in text

    figure = comparison_figures._FOR_A_PAPER["summary"](study)
    speed = figure.axes[0]
    assert sum(len(line.get_xdata()) for line in speed.lines if line.get_marker() == ".") == 840
    assert (
        sum(
            line.get_color() != "black" and line.get_linestyle() == "-" and len(set(line.get_xdata())) == 2
            for line in speed.lines
        )
        == 3
    )
    figure_files("summary", figure)
    first, second = (label.get_window_extent() for label in speed.get_xticklabels())
    assert not first.overlaps(second)

    for name in ("results.xlsx", "results_and_methods.txt"):
        assert Path("again", name).read_bytes() == Path("out", name).read_bytes(), name
    for name in ("tracks", "mean_msd"):
        drawn, again = (
            comparison_figures.comparison_figure(one, name) for one in (study, ct.load_results("out"))
        )
        assert drawn == again, name


@pytest.mark.usefixtures("unrendered_figures")
def test_tracks_too_short_for_any_fit_get_an_answer_and_no_empty_panel():
    study = ct.compare(days({"frames": 4}, {"frames": 4, "speed": 2}, 3))
    study.save("out")
    assert treated(study, "mean_speed").sign == 1 and treated(study, "P").p is None
    assert "D, P and S could not be compared. It could not be measured in treated" in headline(study)
    assert not {"D", "P", "S"} & set(comparison_figures.summary_panels(study))
    assert not Path("out/figures/natural_units.png").exists()


def published(name, **options):
    return ct.compare(DATA / "studies" / name / "sheet.csv", **options)


@needs_real_data
def test_a_field_directs_the_cells_and_leaves_their_speed():
    study = published("galvanotaxis", direction="right")
    for condition, rise in (("1V", 0.16), ("3V", 0.30)):
        index = study.contrast_of(condition, "forward_migration_index")
        assert index.sign == 1 and index.value == pytest.approx(rise, abs=0.02)
        assert not any(study.contrast_of(condition, name).sign for name in ("mean_speed", "speed", "P"))
    assert_is_brief(study)


@needs_real_data
def test_cells_without_an_integrin_are_slower_and_turn_more():
    study = published("knockdown")
    assert study.contrast_of("ITGB2", "mean_speed").value == pytest.approx(0.63, abs=0.05)
    assert re.search(
        r"In ITGB2 the cells are \d+% slower.*In ITGB2 the moving cells are less persistent", headline(study)
    )
    assert study.contrast_of("ITGB2", "D").sign == -1
    faster = study.contrast_of("GIT2", "mean_speed")
    assert faster.value == pytest.approx(1.2, abs=0.05) and not faster.sign
    assert_is_brief(study)


@needs_real_data
def test_bacteria_that_do_not_swim_are_found():
    study = published("listeria", reference="RT")
    assert study.contrast_of("37", "mean_speed").high < 0.05 and "these dishes only" in headline(study)
    assert_is_brief(study)


@needs_real_data
def test_an_attractant_that_works_in_one_lab_alone_is_told_so_in_few_words():
    text = results_paragraph(published("two_labs"))
    assert (
        "1.12 in Ghent, 1.96 in Essen" in text and "CXCL8 on the mean speed differed between the labs" in text
    )
    assert len(text.split()) <= 220


def test_the_transient_of_one_condition_is_never_the_walk_of_another():
    def cells(seed, with_slow_motion):
        walk = dish(seed, P=8.0, tracks=60, frames=150)
        slow = ct.simulate(ct.IsotropicOU(1.5, 100), 60, 150, 4.0, seed=100 + seed)
        return replace(walk, position=walk.position + with_slow_motion * slow.position)

    study = ct.compare(sheet([(cells(0, False), "control"), (cells(1, True), "treated")], "condition"))
    assert all((shape.time or 0) < 8 / 3 for shape in study.shapes)
    assert treated(study, "D_slow").sign == 1 and treated(study, "P").sign != -1
    assert [notice.conditions for notice in study.warnings if notice.code == "poor_fit"] == [("treated",)]


def test_cells_that_follow_a_cue_unequally_keep_their_P_and_speed():
    cue = {"drift_speed": 0.12, "drift_spread": 0.12}
    design = {"tracks": 100, "frames": 40, "interval": 10.0}
    study = ct.compare(days(design, design | cue, count=3))
    assert "drift_spread" in study.terms and treated(study, "drift_spread").sign == 1
    for name in ("P", "speed"):
        assert 0.8 < treated(study, name).value < 1.25


@pytest.mark.parametrize(("faulty", "is_shown"), [(1, False), (2, True)])
def test_a_fault_of_half_of_a_conditions_movies_stands_beside_the_answer(faulty, is_shown):
    def with_debris(tracks):
        is_still = tracks.track_of_spot < 5
        return replace(
            tracks,
            position=np.where(is_still[:, None], 50.0 * tracks.track_of_spot[:, None], tracks.position),
        )

    movies = [(with_debris(dish(day)) if day < faulty else dish(day), "a", day) for day in range(4)]
    shown = ct.compare(sheet(movies), method="curve").to_dict()["main_warnings"]
    assert ("immobile_objects" in [notice["code"] for notice in shown]) == is_shown
