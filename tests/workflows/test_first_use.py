"""What is compiled ahead of a first analysis is just what the analysis needs."""

import json
import subprocess
import sys

import celltrack_aoup as ct

# It prints the kernels that are in use after the preparation, and after an analysis.
PROGRAM = """
import gc, json, numba
import celltrack_aoup as ct
from celltrack_aoup.workflows import first_use

def kernels():
    dispatchers = [thing for thing in gc.get_objects() if type(thing) is numba.core.registry.CPUDispatcher]
    ours = [kernel for kernel in dispatchers if kernel.__module__.startswith("celltrack_aoup")]
    return {kernel.__name__: len(kernel.signatures) for kernel in ours if kernel.signatures}

first_use._run_the_likelihood()
first_use._run_least_squares()
prepared = kernels()
ct.analyze(ct.read_tracks("cells.csv"), controls=0)
print(json.dumps([prepared, kernels()]))
"""


def test_an_analysis_needs_no_kernel_and_no_types_that_were_not_prepared(tmp_path):
    cells = ct.simulate(ct.AOUP.from_furth(2, 20, 0.1), tracks=40, frames=60, frame_interval=2)
    cells.to_dataframe().drop(columns="theta").to_csv(tmp_path / "cells.csv", index=False)
    prepared, used = json.loads(subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path))
    assert "kalman_filter" in prepared
    assert used == prepared
