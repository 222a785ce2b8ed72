"""The report of a comparison, and its paragraphs as a text file."""

from collections.abc import Mapping
from pathlib import Path

from ..core.estimate import duration
from ..core.prose import capitalized, p_value
from ..core.quantities import RATIOS, label_of
from ..io.atomic_write import csv_bytes
from ..polarity.wording import what_is_seen
from ..studies.design.factors import series_name
from ..studies.design.folder import LEGEND, PARAGRAPHS, WORKBOOK
from ..studies.display import for_sentences
from ..studies.result import Study
from .comparison_figures import key_of_the_marks, shows_each_drift, summary_panels
from .page import render
from .text import phrases
from .text.caveats import all_caveats, main_warnings, other_warnings
from .text.headline import headline
from .text.legend import summary_legend
from .text.methods import curation, methods_paragraph
from .text.results import results_paragraph
from .text.statements import details
from .text.table import results_table


def legend_of(study: Study) -> str:
    """That of the summary figure."""
    panels = summary_panels(study)
    return summary_legend(study, panels, key_of_the_marks(study, "contrast", panels), shows_each_drift(study))


def files_to_paste(study: Study) -> dict[str, bytes]:
    """The paragraphs, their table, and the legend of the summary figure."""
    return {
        PARAGRAPHS: paragraphs_text(study),
        LEGEND: f"{legend_of(study)}\n".encode("utf-8-sig", "replace"),
        "results_table.csv": csv_bytes(results_table(study)),
    }


def paragraphs_text(study: Study) -> bytes:
    """With a byte-order mark, by which every editor knows its µ."""
    return f"Results\n\n{results_paragraph(study)}\n\nMethods\n\n{methods_paragraph(study)}\n".encode(
        "utf-8-sig", "replace"
    )


def comparison_page(study: Study, folder: Path, files: Mapping[str, bytes]) -> bytes:
    """``files`` holds the figures and the workbook. Links lead to whatever details ``folder`` holds for each movie."""
    study = for_sentences(study)
    movies = study.movie_rows()
    for row in movies:
        pages = (f"{row['folder']}/{name}" for name in ("report.html", "results.json"))
        row["link"] = next((page for page in pages if (folder / page).exists()), None)
    deciding = {
        kind: [study.test_of(finding) for finding in study.findings if finding.kind == kind]
        for kind in ("contrast", "trend", "interaction", "level", "labs")
    }
    return render(
        "comparison.html",
        s=study,
        movies=movies,
        headline=headline(study),
        details=details(study),
        main_warnings=main_warnings(study),
        other_warnings=other_warnings(study),
        curation=curation(study),
        deciding=deciding,
        supporting=[test for test in study.contrasts if not study.finding_of(test)],
        panels=summary_panels(study),
        legend=legend_of(study),
        table=results_table(study),
        all_caveats=all_caveats,
        series_name=series_name,
        ratios=RATIOS,
        label=label_of,
        duration=duration,
        phrases=phrases,
        p_value=p_value,
        capitalized=capitalized,
        what_is_seen=what_is_seen,
        results_paragraph=results_paragraph(study),
        methods_paragraph=methods_paragraph(study),
        workbook=WORKBOOK,
        files=files,
    )
