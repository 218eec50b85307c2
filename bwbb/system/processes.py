"""Starts the Python processes that work for this one."""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any

ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)
"""The environment that keeps every BLAS to one thread."""


def python_process(
    module: str, environment: Mapping[str, str], stderr: int | None = None
) -> "subprocess.Popen[bytes]":
    """Run the `serve` function of a module behind pipes, out of the reach of Ctrl-C.

    Unlike multiprocessing, this never imports the caller's main module, so a script needs no
    `__main__` guard, and it leaves no semaphore or helper process behind after kill -9.
    """
    program = f"import sys; sys.path[:] = sys.argv[1:]; import {module}; {module}.serve()"
    return subprocess.Popen(
        [sys.executable, "-W", "ignore::UserWarning", "-c", program, *sys.path],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env={**environment, **ONE_THREAD},
        **_own_process_group(),
    )


def _own_process_group() -> dict[str, Any]:
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}
