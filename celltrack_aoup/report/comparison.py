"""The report of a comparison, and its paragraphs as a text file."""

from collections.abc import Mapping
from pathlib import Path

from ..core.estimate import duration
from ..core.prose import capitalized
from ..polarity.wording import what_is_seen
from ..studies import wording
from ..studies.design.folder import WORKBOOK
from ..studies.details import MODEL_NAMES, MODEL_TITLE, details
from ..studies.factor_wording import series_name
from ..studies.headline import IN_THE_HEADLINE, TITLES, headline
from ..studies.main_warnings import main_warnings
from ..studies.paragraphs import left_out, methods_paragraph, results_paragraph
from ..studies.questions import questions_of
from ..studies.statistics import RATIOS, label_of
from ..studies.study import Study
from .comparison_figures import summary_panels
from .page import render


def paragraphs_text(study: Study) -> bytes:
    """With a byte-order mark, by which every editor knows its µ."""
    return f"Results\n\n{results_paragraph(study)}\n\nMethods\n\n{methods_paragraph(study)}\n".encode(
        "utf-8-sig", "replace"
    )


def _titled(paragraph: str) -> tuple[str, str]:
    """Its title, which may be empty, and the rest."""
    title = next((title for title in (*TITLES, MODEL_TITLE) if paragraph.startswith(f"{title} ")), "")
    return title, paragraph.removeprefix(title)


def comparison_page(study: Study, folder: Path, files: Mapping[str, bytes]) -> bytes:
    """``files`` holds the figures and the workbook. Links lead to whatever details ``folder`` holds for each movie."""
    movies = study.movie_rows()
    for row in movies:
        pages = (f"{row['folder']}/{name}" for name in ("report.html", "results.json"))
        row["link"] = next((page for page in pages if (folder / page).exists()), None)
    questions = questions_of(study)
    main = [*(question.measure for question in questions), *MODEL_NAMES]
    return render(
        "comparison.html",
        s=study,
        movies=movies,
        headline=list(map(_titled, headline(study))),
        details=list(map(_titled, details(study))),
        main_warnings=main_warnings(study),
        left_out=left_out(study),
        cautions=IN_THE_HEADLINE,
        main=[row for name in main for row in study.contrasts if row.parameter == name],
        supporting=[row for row in study.contrasts if row.parameter not in main],
        panels=summary_panels(study),
        main_names=main,
        series_name=series_name,
        ratios=RATIOS,
        label=label_of,
        duration=duration,
        wording=wording,
        capitalized=capitalized,
        what_is_seen=what_is_seen,
        results_paragraph=results_paragraph(study),
        methods_paragraph=methods_paragraph(study),
        workbook=WORKBOOK,
        files=files,
    )
