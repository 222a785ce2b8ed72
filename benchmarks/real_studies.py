"""compare on published studies, beside Welch's test on one plain number per replicate.

Usage: python benchmarks/real_studies.py FOLDER, with the public tracking files that the tests use. Prints the
figures of docs/validation.md.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import celltrack_aoup as ct
from celltrack_aoup.core.quantities import OF_THE_CURVE
from celltrack_aoup.report.text.phrases import effect
from celltrack_aoup.studies.result import main_measures

STEM_CELL_OPTIONS = {"columns": "time=Slice", "time_unit": "h", "pixel_size": "1um"}


def compared(rows, scratch, **options):
    """Each row is a file, its condition and its replicate."""
    pd.DataFrame(rows, columns=["file", "condition", "replicate"]).to_csv(scratch / "sheet.csv", index=False)
    return ct.compare(scratch / "sheet.csv", **options)


def studies(data, scratch, **options):
    def of_sheet(name, *reference, **more):
        return ct.compare(data / "studies" / name / "sheet.csv", *reference, **options, **more)

    yield "Electric field", of_sheet("galvanotaxis", direction="right")
    yield "Knock-downs", of_sheet("knockdown")
    yield "Listeria", of_sheet("listeria", "RT")
    yield "Two labs", of_sheet("two_labs")
    yield "RPE1", of_sheet("rpe1")
    stem_cells = [(path, path.stem[-1], path.stem[:-2]) for path in sorted((data / "msc").glob("*.csv"))]
    yield "Stem cells", compared(stem_cells, scratch, **STEM_CELL_OPTIONS, **options)


def what_the_model_adds(compared_studies):
    """For D, P and S: how many contrasts are tested and established, and the median width of their intervals."""
    for name in "DPS":
        rows = [row for study in compared_studies for row in study.contrasts if row.parameter == name]
        tested = [row for row in rows if row.is_tested]
        width = np.median([row.high - row.low if name == "S" else row.high / row.low for row in tested])
        yield f"{name}: {len(tested)} of {len(rows)} compared, {sum(bool(row.sign) for row in tested)} established, width {width:.2g}"


def welch(study, contrast):
    sides = [
        [row[contrast.parameter].value for row in study.replicates if row["condition"] == condition]
        for condition in (contrast.condition, contrast.reference)
    ]
    if contrast.parameter in (*OF_THE_CURVE, "drift_velocity") or min(map(len, sides)) < 2:
        return ""
    return f"; Welch's p {stats.ttest_ind(*sides, equal_var=False).pvalue:.2g}"


def split_fields(data, scratch):
    """For every way to divide the first four fields of one dish in two pairs: which questions get a claim."""
    for path in sorted((data / "studies/knockdown").glob("*.xz")):
        table = pd.read_csv(path)
        first, *others = sorted(table["position"].unique())[:4]
        for partner in others:
            halves = {"a": [first, partner], "b": [field for field in others if field != partner]}
            for name, fields in halves.items():
                table[table["position"].isin(fields)].to_csv(scratch / f"{name}.csv", index=False)
            study = compared([(f"{name}.csv", name, 1) for name in halves], scratch, frame_interval="30s")
            claims = {finding.question: finding.differs for finding in study.findings}
            yield claims | {"any": any(claims.values())}


def main(data):
    data = Path(data).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        results = dict(studies(data, Path(scratch)))
        plain = dict(studies(data, Path(scratch), terms="none"))
        for label, own in (("By default", results), ("With --terms none", plain)):
            print(label, *what_the_model_adds(list(own.values())), sep="\n  ", flush=True)
        results["No direction given"] = ct.compare(data / "studies/galvanotaxis/sheet.csv")
        for title, study in results.items():
            print(title)
            names = [*main_measures(study), *OF_THE_CURVE]
            for contrast in study.contrasts:
                if contrast.parameter in names and contrast.is_tested:
                    text = effect(contrast, study) + welch(study, contrast)
                    print(
                        f"  {contrast.condition}, {contrast.parameter}: {text} {contrast.explained_by}",
                        flush=True,
                    )
        claims = pd.DataFrame(split_fields(data, Path(scratch)))
        print(f"Claims in {len(claims)} divisions of one dish: {claims.sum().to_dict()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
