"""``load_results``: a saved folder -> the results that wrote it."""

from ..io.atomic_write import Place
from ..results.folders import folder_of, opened
from ..results.storage import read_results
from ..studies.result import parts_of_study
from ..studies.storage import read_study_results
from .analyze import Analysis
from .compare import Comparison


def load_results(folder: Place) -> Analysis | Comparison:
    """Open a folder that ``analyze`` or ``compare`` saved.

    Parameters
    ----------
    folder : path
        The folder, or the results.json in it.

    Returns
    -------
    Analysis or Comparison
        Whichever was saved. An analysis has its ``tracks`` if the folder holds their positions.

    Examples
    --------
    >>> ct.analyze(tracks, controls=0).save("results", report=False)
    >>> ct.load_results("results").data.tracks
    100
    """
    with opened(folder_of(folder)) as content:
        is_comparison = "contrasts" in content
    if is_comparison:
        return Comparison(**parts_of_study(read_study_results(folder_of(folder))))
    return Analysis(**vars(read_results(folder)))
