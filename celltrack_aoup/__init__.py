"""D, P and S of the modified Fürth equation, from cell tracks.

The names in ``__all__`` are the public interface. ``__init__.pyi`` lists them, and each is imported on first
use, so that the command starts at once.

The examples in the docstrings start from these simulated cells:

>>> import celltrack_aoup as ct
>>> tracks = ct.simulate(ct.AOUP.from_furth(D=2, P=20, S=0.1), tracks=100, frame_interval=2)
"""

import lazy_loader as _lazy_loader

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
