"""What spares the tests work that they do not look at."""

import pickle
from dataclasses import replace
from hashlib import sha256

_ANALYSES = {}


def without_rendering(patch):
    """Figures are drawn, but neither laid out nor rendered, which takes most of a report's time. Their files stay empty."""
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import TightLayoutEngine

    patch(Figure, "savefig", lambda *arguments, **options: None)
    patch(TightLayoutEngine, "execute", lambda *arguments: None)


def remembering(run_analysis):
    """The same function, but the very same tracks with the very same options are analyzed only once in a test run."""

    def analysis(tracks, options, refitting):
        anywhere = replace(tracks, source=replace(tracks.source, paths=()))
        key = sha256(pickle.dumps((anywhere, options, refitting))).digest()
        if key not in _ANALYSES:
            _ANALYSES[key] = pickle.dumps(replace(run_analysis(tracks, options, refitting), tracks=None))
        return replace(pickle.loads(_ANALYSES[key]), tracks=tracks)

    return analysis
