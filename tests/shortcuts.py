"""What spares the tests work that they do not look at."""

import pickle
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from uuid import uuid4


def without_rendering(patch):
    """Figures are drawn, but neither laid out nor rendered, which takes most of a report's time. Their files stay empty."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import TightLayoutEngine

    patch(Figure, "savefig", lambda *arguments, **options: None)
    patch(TightLayoutEngine, "execute", lambda *arguments: None)


def _remembered(folder, inputs, work):
    """What ``work`` gives, unless some test of this run has left the result for the very same inputs in the folder."""
    path = folder / sha256(pickle.dumps(inputs)).hexdigest()
    if not path.exists():
        draft = path.with_suffix(f".{uuid4().hex}")
        draft.write_bytes(pickle.dumps(work()))
        with suppress(PermissionError):  # On Windows, another worker may be reading its own.
            draft.replace(path)
    return pickle.loads(path.read_bytes())


def _anywhere(tracks):
    return replace(tracks, source=replace(tracks.source, paths=()))


def share_the_fits_of_studies(patch, folder):
    """Many studies hold the same movies, whose fits are most of their time. Each is still read and measured."""
    from celltrack_aoup.assays.geometry import with_cues
    from celltrack_aoup.assays.neighbours import in_patches
    from celltrack_aoup.fitting.uncertainty import sources
    from celltrack_aoup.workflows import movies, pool_jobs

    run_analysis = movies.run_analysis

    def analysis(tracks, options, refitting):
        inputs = _anywhere(tracks), options, refitting, sources.SIMULATIONS
        results = _remembered(
            folder, inputs, lambda: replace(run_analysis(tracks, options, refitting), tracks=None)
        )
        return replace(results, tracks=in_patches(with_cues(tracks, options)))

    def shared(run):
        def on_a_pool(job, tracks):
            inputs = replace(job, movies=[]), list(map(_anywhere, tracks)), sources.SIMULATIONS
            return _remembered(folder, inputs, lambda: run(job, tracks))

        return on_a_pool

    patch(movies, "run_analysis", analysis)
    for kind in (pool_jobs.FitJob, pool_jobs.ProfileJob):
        patch(kind, "run", shared(kind.run))
