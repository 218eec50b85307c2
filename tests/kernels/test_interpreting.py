"""With NUMBA_DISABLE_JIT=1, every kernel runs as plain Python and agrees with its machine code."""

import os
import subprocess
import sys
from importlib import import_module

from bwbb.kernels import Kernel
from bwbb.kernels.building import kernel_modules
from tests.reference import ROOT


def test_every_kernel_gives_the_same_answers_as_plain_python(tmp_path):
    def run(interpret):
        line = [sys.executable, "-W", "error", "-m", "tests.kernels.every_kernel", tmp_path]
        environment = os.environ | {"NUMBA_DISABLE_JIT": interpret}
        return subprocess.check_output(line, env=environment, cwd=ROOT, text=True).splitlines()

    *compiled, _ = run("0")
    *interpreted, called = run("1")
    assert interpreted == compiled
    values = (value for name in kernel_modules() for value in vars(import_module(name)).values())
    kernels = {f"{each.__module__}.{each.__name__}" for each in values if isinstance(each, Kernel)}
    assert set(called.split()) == kernels
