"""The report of one analysis."""

from collections.abc import Mapping

from ..assays import wording as assay_wording
from ..core.messages import triage
from ..diagnostics.refits import designs_agree
from ..fitting.result import MODEL_NAMES
from ..fitting.wording import TERM_NAMES, heading, plain_furth_equation, terms_explained
from ..measures import wording as measure_wording
from ..polarity.wording import findings, what_is_seen
from ..quality.wording import corrections_in_words, left_out_by_hand
from ..results.analysis import Results
from .page import render
from .text.one_movie import results_of_a_movie


def report_files(results: Results) -> dict[str, bytes]:
    """report.html, and every figure as PNG and SVG."""
    from .figures import drawn, figure_names

    return with_page(results, drawn(results, figure_names(results)))


def with_page(results: Results, figures: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files of the figures, and report.html around them."""
    options = results.provenance.options
    shown, folded = triage(results.warnings)
    page = render(
        "analysis.html",
        r=results,
        fit=results.fit,
        files=figures,
        designs_agree=designs_agree(results.fit, results.sensitivity),
        shown=shown,
        folded=folded,
        by_hand=left_out_by_hand([(options, results.data.dropped)]),
        corrections=corrections_in_words([options]),
        models=MODEL_NAMES,
        terms=terms_explained(results.fit, bool(results.geometry)),
        heading=heading,
        results_paragraph=results_of_a_movie(results),
        assay_wording=assay_wording,
        measure_wording=measure_wording,
        term_names=TERM_NAMES,
        plain_furth_equation=plain_furth_equation(results.data.dimensions),
        findings=findings(results.anisotropy) if results.anisotropy else [],
        what_is_seen=what_is_seen,
    )
    return {**figures, "report.html": page}
