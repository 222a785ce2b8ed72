"""compare on published studies, beside Welch's test on one plain number per replicate.

Usage: python benchmarks/real_studies.py FOLDER, with the public tracking files that the tests use. Prints the
figures of docs/validation.md.
"""

import sys
import tempfile
from pathlib import Path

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


def studies(data, scratch):
    sheets = {
        name: data / "studies" / name / "sheet.csv" for name in ("galvanotaxis", "knockdown", "listeria")
    }
    yield "Electric field", ct.compare(sheets["galvanotaxis"], direction="right")
    yield "Electric field, no direction given", ct.compare(sheets["galvanotaxis"])
    yield "Knock-downs", ct.compare(sheets["knockdown"])
    yield "Listeria", ct.compare(sheets["listeria"], "RT")
    stem_cells = [(path, path.stem[-1], path.stem[:-2]) for path in sorted((data / "msc").glob("*.csv"))]
    yield "Stem cells", compared(stem_cells, scratch, **STEM_CELL_OPTIONS)


def welch(study, contrast):
    sides = [
        [row[contrast.parameter].value for row in study.replicates if row["condition"] == condition]
        for condition in (contrast.condition, contrast.reference)
    ]
    if contrast.parameter in (*OF_THE_CURVE, "drift_velocity") or min(map(len, sides)) < 2:
        return ""
    return f"; Welch's p {stats.ttest_ind(*sides, equal_var=False).pvalue:.2g}"


def split_fields(data, scratch):
    """For every way to divide the first four fields of one dish in two pairs: which of its three questions get a claim."""
    for path in sorted((data / "studies/knockdown").glob("*.xz")):
        table = pd.read_csv(path)
        first, *others = sorted(table["position"].unique())[:4]
        for partner in others:
            halves = {"a": [first, partner], "b": [field for field in others if field != partner]}
            for name, fields in halves.items():
                table[table["position"].isin(fields)].to_csv(scratch / f"{name}.csv", index=False)
            study = compared([(f"{name}.csv", name, 1) for name in halves], scratch, frame_interval="30s")
            claims = {name: bool(study.contrast_of("b", name).sign) for name in main_measures(study)}
            claims["D, P or S"] = any(study.contrast_of("b", name).sign for name in OF_THE_CURVE)
            yield claims | {"any": any(claims.values())}


def main(data):
    data = Path(data).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        for title, study in studies(data, Path(scratch)):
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
