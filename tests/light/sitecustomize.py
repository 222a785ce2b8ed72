"""Python runs this in the processes of the page's shared test server, which have this folder on their path.

Most of a flow's time would go into rendering figures and starting further processes. Other tests cover both.
"""

import sys

if "--multiprocessing-fork" in sys.orig_argv:
    from shortcuts import without_rendering

    from celltrack_aoup.workflows import workers

    workers._MOST_USUAL_JOBS = 1
    without_rendering(setattr)
