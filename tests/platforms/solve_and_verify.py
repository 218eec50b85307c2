"""The main job through the Python API, with worker processes. Both scripts beside it run this."""

import os
import platform
import signal
import sys
import tempfile
import warnings
from pathlib import Path

import bwbb
from bwbb.workers import local

warnings.filterwarnings("error", module="bwbb")  # A lost worker or cache is only a warning.
local.PRELUDE, local.HEAD_START = 0, -1  # Leave all the work to the workers.
print(platform.system(), platform.machine(), platform.python_version())

with tempfile.TemporaryDirectory() as folder:
    graph, certificate = bwbb.generate("torus", 7, shuffle=1), Path(folder, "torus.cert")
    keywords = {"cache": Path(folder, "cache.sqlite"), "certificate": certificate}
    result = bwbb.solve(graph, threads=1, **keywords)
    print(result.lower_reason, "|", bwbb.verify(graph, certificate).reason)
    assert (result.lower, result.upper) == (13, 13) and bwbb.verify(graph, certificate)
    assert bwbb.solve(graph, **keywords).stats.work == 0

    pressed = []

    def interrupt(progress):
        if progress.activity.startswith("clause") and progress.lower > 29 and not pressed:
            pressed.append(progress)
            if sys.platform == "win32" and sys.stdin.isatty():
                os.kill(0, signal.CTRL_C_EVENT)  # As the keyboard does, to the whole console.
            else:
                signal.raise_signal(signal.SIGINT)

    graph = bwbb.generate("hypercube", 7, shuffle=1)
    result = bwbb.solve(graph, threads=2, time_limit=60, progress=interrupt, **keywords)
    verdict = bwbb.verify(graph, certificate)
    print(len(pressed), result.status, result.lower, result.upper, "|", verdict.reason)
    assert result.status == "interrupted" and verdict.lower == result.lower
print("passed")
