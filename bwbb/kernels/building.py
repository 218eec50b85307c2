"""Runs the compiler in processes of its own, which Ctrl-C can end at once."""

import os
import pickle
import signal
import subprocess
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import ExitStack
from pathlib import Path

from bwbb import parameters
from bwbb.errors import InputError
from bwbb.kernels.targets import Target
from bwbb.system import clock, interrupts
from bwbb.system.machine import available_threads
from bwbb.system.processes import python_process

MAX_PROCESSES = 4
"""More would only wait for the largest kernel."""
_NUMBA_SETTINGS = {
    # The compiler optimises each kernel once for each target, so numba need not.
    "NUMBA_OPT": "0",
    "NUMBA_LOOP_VECTORIZE": "0",
    "NUMBA_DISABLE_INTEL_SVML": "1",
    "NUMBA_DISABLE_JIT": "0",
}


def build(
    targets: Sequence[Target], modules: Sequence[str] = (), only_missing: bool = False
) -> dict[str, bytes]:
    """The machine code of the kernels of bwbb and of `modules`, by file name."""
    modules = sorted({*kernel_modules(), *modules})
    count = min(MAX_PROCESSES, available_threads())
    # A user's own settings for numba would change the code, but not its name.
    environment = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    if "NUMBA_CACHE_DIR" in os.environ:
        environment["NUMBA_CACHE_DIR"] = os.environ["NUMBA_CACHE_DIR"]
    with (
        clock.compiling(),
        interrupts.handled_by(signal.default_int_handler),
        ThreadPoolExecutor(count) as threads,
        ExitStack() as cleanup,
    ):
        runs = []
        for index in range(count):
            process = python_process(
                "bwbb.kernels.compiler", environment | _NUMBA_SETTINGS, stderr=subprocess.PIPE
            )
            cleanup.callback(process.kill)
            request = pickle.dumps(
                (modules, targets, only_missing, index, count, parameters.in_force)
            )
            runs.append(threads.submit(_answer_of, process, request))
        while wait(runs, timeout=0.1).not_done:  # On Windows, Ctrl-C does not end a wait.
            pass
        return {name: code for run in runs for name, code in run.result().items()}


def kernel_modules() -> list[str]:
    package = Path(__file__).parents[1]
    return [
        ".".join(path.relative_to(package.parent).with_suffix("").parts)
        for path in package.rglob("*.py")
        if b"@kernel" in path.read_bytes().splitlines()
    ]


def _answer_of(process: "subprocess.Popen[bytes]", request: bytes) -> dict[str, bytes]:
    answer, complaint = process.communicate(request)
    if process.returncode:
        lines = complaint.decode(errors="replace").strip().splitlines()
        cause = lines[-1] if lines else f"the compiler ended with status {process.returncode}"
        error = InputError(f"the kernels cannot be compiled: {cause}")
        error.add_note("\n".join(lines))
        raise error
    return dict(pickle.loads(answer))
