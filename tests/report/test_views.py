"""The headline, the Results paragraph, the page's table, the figures and the workbook are views of the findings.

The findings here are drawn at random, and so are the p-values of their tests. A view that decided anything for itself
would contradict them.
"""

import ast
import html
import io
import re
from dataclasses import replace
from pathlib import Path
from random import Random

import pandas as pd
import pytest
from hand_built import comparison, factors_of, tested, warning
from real_data import ROOT

from celltrack_aoup.core.quantities import RATIOS, label_of, named
from celltrack_aoup.core.warning_kinds import WARNINGS, Standing
from celltrack_aoup.report import comparison_figures
from celltrack_aoup.report.comparison import comparison_page
from celltrack_aoup.report.text.results import results_paragraph
from celltrack_aoup.report.text.table import results_table
from celltrack_aoup.report.workbook import workbook
from celltrack_aoup.studies.contrasts.records import Combination, Contrast
from celltrack_aoup.studies.findings import QUESTIONS, Finding

CARRIED = [code for code, kind in WARNINGS.items() if kind.name and not kind.only_with_the_curve_method]
# A word that each view has for an artefact or for a finding's own limit.
ARTEFACTS = {"jitter": "jitter", "unequal_jitter": "jitter", "drift": "drift"}
LIMITS = {"jiggling": "counts", "measures_disagree": "disagrees", "false_discoveries": "in twenty"}
WAYS = {
    **dict.fromkeys(("faster", "as fast", "more persistent", "more along", "less against"), "higher"),
    **dict.fromkeys(("higher", "longer", "as high", "as long", "rises", "rose"), "higher"),
    **dict.fromkeys(
        ("slower", "less persistent", "less along", "more against", "lower", "shorter", "falls", "fell"),
        "lower",
    ),
    **dict.fromkeys(("differed", "changes", "changed"), "different"),
    **dict.fromkeys(("the same", "flat"), "similar"),
}
WAY = "|".join(WAYS)


def random_finding(rng, topic, parameter, subject, codes):
    """A finding, and a test whose effect goes its way but whose p says nothing."""
    kind, condition, reference, more = subject
    differences = ["different"] if parameter == "drift_velocity" else ["higher", "lower"]
    answer = rng.choice([*differences, "similar", "open", "open", "untested"])
    question = topic if kind == "contrast" else f"{topic}_{kind}"
    record = Contrast if kind == "contrast" else Combination
    if answer == "untested":
        test = record(condition, reference, parameter, note="Too short.", **more)
        return Finding(question, condition, reference, answer, parameter, reason=test.note), test
    is_explained = answer == "open" and topic in ("speed", "persistence") and rng.random() < 0.5
    way = rng.choice(differences) if is_explained else answer
    ends = {"lower": (0.5, 0.8), "similar": (0.98, 1.03)}.get(way, (1.2, 1.9))
    ends = ends if parameter in RATIOS else [end - 1 for end in ends]
    test = tested(parameter, *ends, rng.choice([0.001, 0.4]), condition, reference, record, **more)
    caveats = [rng.choice(list(ARTEFACTS))] * is_explained + [code for code in codes if rng.random() < 0.3]
    hints = {parameter: way} if is_explained else {}
    return Finding(
        question, condition, reference, answer, parameter, 3, 3, "replicates", tuple(caveats), hints=hints
    ), test


def random_study(seed):
    rng = Random(seed)
    layout = ("plain", "doses", "levels")[seed % 3]
    factors = None
    subjects = [("contrast", name, "control", {}) for name in ("alpha", "beta", "gamma")[: rng.randint(1, 3)]]
    if layout == "doses":
        factors = factors_of([(dose, "") for dose in ("0V", "1V", "3V")], dose=True)
        subjects = [("contrast", "1V", "0V", {}), ("contrast", "3V", "0V", {}), ("trend", "3V", "0V", {})]
    if layout == "levels":
        factors = factors_of([(name, level) for level in "AB" for name in ("none", "drug")], within=True)
        subjects = [("contrast", f"{level}/drug", f"{level}/none", {}) for level in "AB"]
        subjects += [
            ("interaction", "B/drug", "A/drug", {"treatment": "drug", "level": "B", "against_level": "A"})
        ]
    direction = rng.random() < 0.5
    parameters = {topic: rng.choice(question.decided_by) for topic, question in QUESTIONS.items()}
    parameters["direction"] = "forward_migration_index" if direction else "drift_velocity"
    codes = [*rng.sample(CARRIED, 4), rng.choice(list(LIMITS))]
    findings, tests = zip(
        *(
            random_finding(rng, *asked, subject, codes)
            for asked in parameters.items()
            for subject in subjects
        ),
        strict=True,
    )
    if parameters["spreading"] == "D_slow":
        of_D_slow = [test for test in tests if test.parameter == "D_slow"]
        tests += tuple(replace(test, parameter="D", value=None, p=None, note="No P.") for test in of_D_slow)
    conditions = [subject[1] for subject in subjects]
    warnings = [warning(code, *conditions) for code in codes if code in WARNINGS]
    return comparison(*tests, warnings=warnings, findings=findings, direction=direction, factors=factors)


def claims_of(study, kinds=("contrast", "trend", "interaction")):
    """An interaction is claimed without a sign, since sentences give its two effects."""
    return {
        (
            row.kind,
            row.condition,
            row.parameter,
            "different" if row.differs and row.kind == "interaction" else row.answer,
        )
        for row in study.findings
        if row.answer not in ("open", "untested") and row.kind in kinds
    }


def claims_in(text, study):
    """What a reader takes from these sentences. A difference with a "but" behind it is no claim."""
    names = {named(row.parameter).lower(): row.parameter for row in study.findings}
    quantity = "|".join(sorted(map(re.escape, names), key=len, reverse=True))
    conditions = [row["condition"] for row in study.conditions]
    by_topic = {row.topic: row.parameter for row in study.findings}
    last = study.findings[-1].condition
    claims = set()

    def claim(subjects, parameter, way):
        claims.update(("contrast", name, parameter, way) for name in conditions if name in subjects)

    for whole in re.split(r"(?<=\.) (?=[A-Z])", text):
        sentence = re.sub(r"\bwas\b", "is", whole)
        if (
            ", but" in sentence
            or "a hint" in sentence
            or sentence.startswith(("No ", "The cells of", "The results"))
        ):
            continue
        # Further quantities share the sentence of the first, as in "and S to within 0.02".
        alike = [names[name.lower()] for name in re.findall(rf"(?i)\b({quantity}) to within", sentence)]
        if match := re.search(rf"(?i)the effect (?:of drug )?on ({quantity}) (differ|is the same)", sentence):
            way = "different" if match[2] == "differ" else "similar"
            claims |= {("interaction", last, name, way) for name in (names[match[1].lower()], *alike)}
        elif match := re.search(rf"(?i)({quantity}) (?:({WAY}) with the dose|is (flat))", sentence):
            way = WAYS[match[2] or match[3]]
            claims |= {("trend", last, name, way) for name in (names[match[1].lower()], *alike)}
        elif match := re.match(
            rf"(?i)({quantity})(?:, as a vector,)? (?:is )?({WAY}) (?:in|between) (?:(.*) (?:than|from that) in|(\S+) )",
            sentence,
        ):
            claim(match[3] or match[4], names[match[1].lower()], WAYS[match[2]])
        elif match := re.match(r"In (.*?) (more|fewer) cells move", sentence):
            claim(match[1], "moving_share", "higher" if match[2] == "more" else "lower")
        elif match := re.match(rf"In (.*?) the mean speed is [\d.%]+ (?:times )?({WAY})", sentence):
            claim(match[1], "mean_speed", WAYS[match[2]])
        elif match := re.match(
            rf"In (.*?) the (?:moving )?cells (?:are|move|drift) .*?({WAY}|differently)", sentence
        ):
            is_speed = re.search("fast|slow", match[2])
            topic = "persistence" if "persistent" in sentence else "speed" if is_speed else "direction"
            claim(match[1], by_topic[topic], WAYS.get(match[2], "different"))
        elif match := re.match(rf"(?i)In (.*?), ((?:{quantity}) is .*)", sentence):
            for what, way in re.findall(rf"(?i)\b({quantity}) is (?:[\d.%]+ (?:times )?)?({WAY})", match[2]):
                claim(match[1], names[what.lower()], WAYS[way])
            for name in alike:
                claim(match[1], name, "similar")
    return claims


def words_for(findings):
    """For each of their caveats, what a view must hold."""
    return {
        ARTEFACTS[code] if code == row.artefact else LIMITS.get(code) or WARNINGS[code].name
        for row in findings
        for code in row.caveats
    }


def told(study):
    """The findings that prose speaks of. A lesser question that stays open claims nothing."""
    return [
        row
        for row in study.findings
        if QUESTIONS[row.topic].is_main or row.answer not in ("open", "untested")
    ]


@pytest.mark.parametrize("seeds", [range(start, start + 50) for start in (0, 50, 100)], ids=str)
def test_the_prose_makes_the_findings_claims_and_carries_their_caveats(seeds):
    for seed in seeds:
        study = random_study(seed)
        content = study.to_dict()
        headline, results = " ".join(content["headline"]), results_paragraph(study)
        for text in (headline, " ".join(content["details"]), results):
            assert claims_in(text, study) == claims_of(study), (seed, text)
        assert [word for word in words_for(told(study)) if word not in results] == [], seed

        beside = " ".join([headline, *(notice["message"] for notice in content["main_warnings"])])
        for code in {code for row in told(study) for code in row.other_caveats}:
            kind = WARNINGS.get(code)
            forms = (
                [LIMITS[code]]
                if kind is None
                else [f"The message of {code}.", kind.in_short or None, kind.name]
            )
            forms += ["these dishes only"] * (code == "one_replicate")
            assert any(form in beside for form in filter(None, forms)), (seed, code)
        for text in (headline, results):
            assert text.count("alone would look like this") >= bool(
                any(row.artefact for row in study.findings)
            )
            assert ("could not be" in text) >= any(row.answer == "untested" for row in told(study))


@pytest.mark.parametrize("seed", range(9))
def test_the_workbook_and_the_pages_tables_hold_every_finding(seed):
    study = random_study(seed)
    sheets = pd.read_excel(
        io.BytesIO(book := workbook(study)), None, engine="calamine", keep_default_na=False
    )
    sheet = sheets["Findings"]
    assert sheet["Answer"].tolist() == [row.answer for row in study.findings]
    assert sheet["Condition"].tolist() == [row.condition for row in study.findings]
    assert claims_in(" ".join(sheet["In words"]), study) == claims_of(study)
    assert results_paragraph(study) in sheets["About"].to_numpy()
    page = html.unescape(comparison_page(study, Path(), {"results.xlsx": book}).decode())
    rows = re.findall(
        r"<td>(<b>)?(higher|lower|different|similar|open|untested)(?:</b>)?</td></tr>\s*(<tr class=.remark.*)?",
        re.sub(r"(?s)<table class=.to-paste.*?</table>", "", page),
    )
    assert results_table(study)["Answer"].tolist() == [row.answer for row in told(study)]
    in_the_page = sorted(study.findings, key=lambda row: ("trend", "contrast", "interaction").index(row.kind))
    assert [(bool(bold), answer) for bold, answer, _ in rows] == [
        (row.differs, row.answer) for row in in_the_page
    ]
    for findings, texts in ((study.findings, sheet["Caveats"]), (in_the_page, [row[2] for row in rows])):
        for row, text in zip(findings, texts, strict=True):
            assert [word for word in words_for([row]) if word not in text] == []


def marks_for(row):
    return (
        "*" * row.differs
        + "≈" * (row.answer == "similar")
        + "†" * bool(row.artefact)
        + "‡" * bool(row.other_caveats)
    )


def marks_in(texts):
    return ["".join(re.findall("[*≈†‡]", text.get_text())) for text in texts]


@pytest.mark.parametrize("seed", range(9))
def test_the_figures_mark_the_findings_and_their_key_names_every_caveat(seed):
    study = random_study(seed)
    tested_rows = [row for row in study.findings if row.answer != "untested"]
    drawn = set()
    for name, kind, panels in (
        ("summary", "contrast", comparison_figures.summary_panels(study)),
        ("contrasts", "contrast", comparison_figures._contrasted(study)),
        ("dose_response", "trend", comparison_figures._responding(study)),
    ):
        figure = comparison_figures._FOR_A_PAPER[name](study) if panels else None
        for parameter, ax in zip(panels, figure.axes if figure else (), strict=True):
            rows = [row for row in tested_rows if (row.kind, row.parameter) == (kind, parameter)]
            texts = [*ax.texts, *(ax.get_legend().texts if ax.get_legend() else ())]
            assert list(filter(None, marks_in(texts))) == list(filter(None, map(marks_for, rows))), (
                name,
                label_of(parameter),
            )
            key = " ".join(text.get_text() for text in figure.texts).replace("\n", " ")
            assert [word for word in words_for(rows) if word not in key] == []
            drawn |= {(row.kind, row.condition, row.parameter, row.answer) for row in rows}
    assert claims_of(study, ("contrast", "trend")) <= drawn


@pytest.mark.parametrize(
    "code", [code for code, kind in WARNINGS.items() if kind.standing is Standing.BEFORE_THE_ANSWER]
)
def test_a_warning_that_leads_the_headline_is_in_the_results(code):
    study = comparison(tested("mean_speed", 1.2, 1.4, 0.001), warnings=[warning(code, "drug")])
    assert study.to_dict()["headline"][0].endswith(WARNINGS[code].in_short or f"The message of {code}.")
    assert f"may be affected by {WARNINGS[code].name}" in results_paragraph(study)


def test_the_results_say_which_findings_a_warning_bears_on():
    tests = [tested("D", 1.2, 1.4, 0.001, name) for name in "ab"]
    study = comparison(*tests, warnings=[warning("confined", "b"), warning("absurd_scale", "control")])
    assert results_paragraph(study).endswith(
        "affected by a calibration that seems wrong; by walls (D, P in b)."
    )


def test_a_difference_in_the_MSD_alone_is_the_same_hint_everywhere():
    study = comparison(tested("msd", 1.5, 3, 0.001), tested("mean_speed", 1.2, 1.4, 0.001))
    for text in (" ".join(study.to_dict()["headline"]), results_paragraph(study)):
        assert re.search(r"In drug, the MSD (is|was) higher \(only a hint\)", text)
        assert "spread farther" not in text
    assert "msd" not in comparison_figures.summary_panels(study)


def test_a_screen_names_the_clearest_findings_and_counts_the_rest():
    tests = [tested("mean_speed", 1.2, 1.4 + n / 10, 0.001 * (9 - n), f"c{n}") for n in range(9)]
    study = replace(comparison(*tests), adjustment="fdr")
    speed, *_, steps = study.to_dict()["headline"]
    assert re.findall(r"c\d", speed) == ["c8", "c7", "c6", "c5", "c4", "c3"] and "has 3 more" in speed
    assert len(claims_in(results_paragraph(study), study)) == 6 and "and 3 more than" in results_paragraph(
        study
    )
    assert "one finding in twenty" in steps and sum(results_table(study)["Answer"] == "higher") == 9


def test_no_view_asks_a_test_whether_it_is_significant():
    package = ROOT / "celltrack_aoup"
    views = [path for part in ("report", "plots", "cli") for path in (package / part).rglob("*.py")]
    nodes = [node for path in views for node in ast.walk(ast.parse(path.read_text("utf-8")))]
    assert not {"sign", "explained_by"} & {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    assert not re.search(
        r"\.(sign|explained_by)\b", (package / "report/templates/comparison.html").read_text("utf-8")
    )
