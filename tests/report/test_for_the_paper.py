"""What an author pastes can be checked by a reviewer: the workbook's recipes, the labs, both factors and the figure."""

import io
import re
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from dishes import days, dish, sheet
from hand_built import comparison, tested
from matplotlib.colors import to_hex
from matplotlib.font_manager import fontManager
from matplotlib.text import Text
from PIL import Image
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.plots import fonts
from celltrack_aoup.plots.style import PRINT_STYLE, figure_files, new_figure
from celltrack_aoup.report import comparison_figures
from celltrack_aoup.report.comparison import legend_of
from celltrack_aoup.report.text.methods import methods_paragraph
from celltrack_aoup.report.text.results import results_paragraph
from celltrack_aoup.report.text.table import results_table
from celltrack_aoup.report.workbook import workbook
from celltrack_aoup.studies.result import StudyNotice


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def study_of(dishes, headings="condition,replicate", **options):
    """Each dish is its speed, and then its entries in the sheet."""
    movies = [
        (dish(seed, speed, tracks=15, frames=30), *entries) for seed, (speed, *entries) in enumerate(dishes)
    ]
    return ct.compare(sheet(movies, headings), method="curve", **options)


def in_labs(effects, count=3):
    return study_of(
        [
            (speed, name, day, lab)
            for lab, effect in effects.items()
            for day in range(count)
            for name, speed in (("control", 1), ("drug", effect))
        ],
        "condition,replicate,lab",
    )


def slow_knockout(without=()):
    dishes = [
        (speed, name, day, line)
        for line, speed in (("WT", 1), ("KO", 0.5))
        for name in ("control", "drug", "other")
        for day in range(3)
        if (line, name) not in without
    ]
    return study_of(dishes, "condition,replicate,line", within="line")


def with_missing_dishes(**options):
    """The fastest day lacks 3V, so the plain mean of 3V is too low."""
    dishes = [
        (of_the_day * effect, name, day)
        for name, effect in (("0V", 1), ("3V", 1.15), ("1V", 1))
        for day, of_the_day in enumerate((1, 1.1, 0.9, 3))
        if (name, day) != ("3V", 3)
    ]
    return study_of(dishes, **options)


def sheets_of(study):
    return pd.read_excel(io.BytesIO(workbook(study)), None, engine="calamine")


def p_by_the_recipe(row, sheets):
    """As a reader would follow it. None where the workbook says that there is none."""
    text = row["To repeat p"]
    if "BETA.DIST(f/(f+t^2), f/2, 0.5, TRUE)" in text:
        t = (np.log(row["Effect"]) if "LN(Effect)" in text else row["Effect"]) / row["Standard error"]
        freedom = row["Degrees of freedom"]
        return stats.beta.cdf(freedom / (freedom + t**2), freedom / 2, 0.5)
    if not (match := re.fullmatch(r"(.*) of the columns (.*) and (.*) in the sheet (.*)\.", text)):
        return None
    test, *names, title = match.groups()
    values = sheets[title][names]
    values = np.log(values) if "Ratio" in test or "logarithms" in test else values
    if "Welch" in test:
        return stats.ttest_ind(*(values[name].dropna() for name in names), equal_var=False).pvalue
    return stats.ttest_rel(*values.dropna().to_numpy().T).pvalue


STUDIES = {
    "Ratio paired t test": lambda: ct.compare(days({}, {"speed": 1.2}, 3), method="curve"),
    "Unpaired t test": lambda: study_of([(1 + day // 3 / 5, "ab"[day // 3], day) for day in range(6)]),
    "Prism has no test, for the days": with_missing_dishes,
    "Ratio paired t test, in two labs": lambda: in_labs({"A": 1.1, "B": 1.5}),
    "Prism has no test, for two factors": slow_knockout,
}


@pytest.mark.parametrize("name", STUDIES)
def test_every_p_follows_from_the_workbook_by_its_own_recipe(name):
    sheets = sheets_of(STUDIES[name]())
    tests = pd.concat(table for table in sheets.values() if "To repeat p" in table).dropna(subset="p")
    assert tests.query("Quantity == 'Mean speed'")["To repeat p"].iloc[0].startswith(name.split(",")[0])
    for _, row in tests.iterrows():
        p = p_by_the_recipe(row, sheets)
        if row["Quantity"] in ("Mean speed", "Slope ratio") or p is not None:
            assert p == pytest.approx(row["p"], rel=1e-5), row


def test_the_workbook_has_the_warnings_and_the_cells_and_lists_nothing_unresolved():
    study = with_missing_dishes()
    long = StudyNotice("poor_fit", "0123456789" * 4000, conditions=("1V",))
    first, *others = study.replicates
    vague = first | {"mean_speed": replace(first["mean_speed"], resolved=False)}
    sheets = sheets_of(replace(study, warnings=[long], replicates=[vague, *others]))
    assert "".join(sheets["Warnings"]["Warning"]) == long.message
    assert len(sheets["Cells"]) == 11 * 15
    assert sheets["Mean speed"]["0V"].count() == 3


def changes_in_speed(study, lab):
    control, drug = (
        np.log([row["mean_speed"].value for row in study.repeats_of(name) if row["lab"] == lab])
        for name in ("control", "drug")
    )
    return drug - control


@pytest.mark.parametrize("effects", [{"A": 1.1, "B": 2}, {"A": 1.1, "B": 2, "C": 1.4}], ids=len)
def test_labs_whose_effects_differ_are_named_with_each_effect_and_welchs_p(effects):
    study = in_labs(effects, 4)
    changes = [changes_in_speed(study, lab) for lab in effects]
    (row,) = (row for row in study.lab_differences if row.parameter == "mean_speed")
    assert row.p == pytest.approx(welch_anova(changes), rel=1e-6)
    if len(effects) == 2:
        assert row.p == pytest.approx(stats.ttest_ind(*changes, equal_var=False).pvalue, rel=1e-6)
    for text in (" ".join(study.to_dict()["headline"]), results_paragraph(study)):
        assert re.search("effect of drug on the mean speed differ(s|ed) between the labs", text)
        for lab, own in zip(effects, changes, strict=True):
            assert f"{np.exp(own.mean()):.3g} in {lab}" in text
    study.save("out", report=False)
    assert ct.load_results("out").lab_differences == study.lab_differences


def welch_anova(groups):
    """As textbooks give it."""
    sizes, means = np.array(list(map(len, groups))), np.array(list(map(np.mean, groups)))
    weights, k = sizes / [np.var(group, ddof=1) for group in groups], len(groups)
    rest = ((1 - weights / weights.sum()) ** 2 / (sizes - 1)).sum()
    between = (weights * (means - weights @ means / weights.sum()) ** 2).sum() / (k - 1)
    return stats.f.sf(between / (1 + 2 * (k - 2) / (k**2 - 1) * rest), k - 1, (k**2 - 1) / (3 * rest))


def test_the_second_factors_own_effect_leads_and_an_absent_combination_is_named():
    study = slow_knockout(without=[("KO", "other")])
    (effect,) = (row for row in study.level_effects if row.parameter == "mean_speed")
    assert effect.low < 0.5 < effect.high < 1
    ko, wild = (
        np.log(
            [
                [row["mean_speed"].value for row in study.repeats_of(f"{line}/{name}")]
                for name in ("control", "drug")
            ]
        )
        for line in ("KO", "WT")
    )
    assert (
        effect.p == pytest.approx(stats.ttest_rel(ko.mean(axis=0), wild.mean(axis=0)).pvalue)
        and effect.n == 3
    )
    headline = study.to_dict()["headline"]
    assert re.match(
        r"Line\. Over all treatments, the mean speed is \d\d% lower in KO than in WT", headline[0]
    )
    assert results_paragraph(study).startswith("Over all treatments, the mean speed was")
    assert "There is no movie of other in KO." in results_paragraph(study)
    assert set(sheets_of(study)["Interactions"].query("Quantity == 'Mean speed'")["Kind of effect"]) == {
        "ratio of ratios"
    }
    study.save("out", report=False)
    assert ct.load_results("out").level_effects == study.level_effects


def test_doses_keep_their_unit():
    dishes = [(speed, dose, day) for dose, speed in (("0", 1), ("10 nM", 0.5)) for day in range(3)]
    dishes += [(0.7, "1 nM", day) for day in range(3)]
    text = results_paragraph(study_of(dishes, dose="condition"))
    assert "from 0 to 10 nM" in text and "than in 0 nM" in text


def summary_of(study):
    with matplotlib.rc_context(PRINT_STYLE):
        figure = comparison_figures._FOR_A_PAPER["summary"](comparison_figures.for_sentences(study))
        return figure, figure_files("summary", figure, 300)


def test_the_summary_draws_the_means_that_were_tested_at_a_journals_size():
    study = with_missing_dishes()
    figure, _ = summary_of(study)
    speed = figure.axes[0]
    assert [label.get_text().split()[0] for label in speed.get_xticklabels()] == ["0V", "1V", "3V"]
    test = study.contrast_of("3V", "mean_speed")
    plain = [
        stats.gmean([row["mean_speed"].value for row in study.repeats_of(name)]) for name in ("3V", "0V")
    ]
    assert plain[0] < plain[1] and test.value > 1
    bars = [line.get_ydata()[0] for line in speed.lines if line.get_linewidth() > 1.5]
    assert bars[2] / bars[0] == pytest.approx(test.value)
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7

    files = comparison_figures.comparison_figure(study, "summary")
    picture = Image.open(io.BytesIO(files["figures/summary.png"]))
    assert picture.info["dpi"][0] == pytest.approx(300, abs=0.1)
    assert picture.width / 300 * 25.4 == pytest.approx(180, abs=0.2)
    assert files["figures/summary.pdf"].startswith(b"%PDF") and b"<text" in files["figures/summary.svg"]
    legend = legend_of(study)
    assert all(words in legend for words in ("adjusted for the day", "mixed model", "n = 3 and 4", "Holm"))
    assert "fixed in advance" not in methods_paragraph(study)


def test_the_users_order_and_colours_are_drawn_and_saved_and_change_no_test():
    study = with_missing_dishes(order="3V,0V", colours="3V=red,0V=#112233")
    assert study.reference == "0V"
    assert study.contrast_of("3V", "mean_speed").p == pytest.approx(
        with_missing_dishes().contrast_of("3V", "mean_speed").p
    )
    study.save("out", report=False)
    speed = summary_of(ct.load_results("out"))[0].axes[0]
    assert [label.get_text().split()[0] for label in speed.get_xticklabels()] == ["3V", "0V", "1V"]
    dots = [to_hex(line.get_color()) for line in speed.lines if line.get_marker() == "."]
    assert dots[:2] == ["#ff0000", "#112233"]


@pytest.mark.parametrize(
    ("options", "words"),
    [({"order": "9V"}, "no condition '9V'"), ({"colours": "0V=greenish"}, "'greenish' is no colour")],
)
def test_an_unknown_condition_or_colour_is_refused(options, words):
    with pytest.raises(ct.InputError, match=words):
        with_missing_dishes(**options)


def test_another_font_stands_in_for_a_missing_letter_and_one_that_none_has_is_reported(monkeypatch):
    # The fonts that come with matplotlib have a script A in STIX alone, and no Chinese.
    own = [font for font in fontManager.ttflist if font.fname.startswith(matplotlib.get_data_path())]
    monkeypatch.setattr(fontManager, "ttflist", own)
    monkeypatch.setattr(fonts, "_font_with", fonts._font_with.__wrapped__)
    figure = new_figure()
    text = figure.text(0, 0, "drug \U0001d49c")
    fonts.use_installed_fonts(figure)
    assert text.get_fontfamily()[1].startswith("STIX")
    study = study_of([(1, "\U0001d49c µ", 0), (1, "对照", 0)])
    assert any("has the letters 对照, so" in row["message"] for row in study.to_dict()["main_warnings"])


def test_no_rounded_limit_seems_to_contradict_its_p():
    study = comparison(tested("mean_speed", 1.0004, 1.3, 0.04996), tested("D", 0.9996, 1.5, 0.05004))
    table = results_table(study).set_index("Quantity")
    for quantity, is_below in (("Mean speed (µm/min)", True), ("D (µm²/min)", False)):
        low, p = table.loc[quantity, "95% interval"].strip("[").split(",")[0], table.loc[quantity, "p"]
        assert (float(low) > 1, float(p) < 0.05) == (is_below, is_below) and float(low) != 1
