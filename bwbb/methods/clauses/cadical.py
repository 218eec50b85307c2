"""CaDiCaL with a proof log whose lifetime is ours.

python-sat lays a C stream over the log's descriptor, and neither closes that stream nor tells of
its errors. Left alone, it would write its buffer at exit into whatever file then has that
descriptor. This relies on python-sat's internals, which is why its version is pinned.
"""

import ctypes
import os
import sys
import tempfile
import weakref
from typing import IO

import pysolvers
from pysat.solvers import Cadical195

_C = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
_pointer_in = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
    ("PyCapsule_GetPointer", ctypes.pythonapi)
)


class ProofLog:
    """Logs a new solver's proof. When this is dropped, it deletes the solver and closes the log."""

    def __init__(self, solver: Cadical195) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        # The stream gets a descriptor of its own, which only closing the stream gives up.
        capsule = pysolvers.cadical195_tracepr(solver.cadical, os.dup(self._file.fileno()))
        self._stream = ctypes.c_void_p(_pointer_in(capsule, None))
        weakref.finalize(self, _close, solver, self._stream, self._file)

    def read(self, offset: int = 0) -> bytes:
        """Binary DRAT. Raises OSError if any byte of the log was ever lost."""
        if _C.fflush(self._stream) or _C.ferror(self._stream):
            raise OSError(f"{tempfile.gettempdir()} is full or failing")
        # The stream shares the file's position, so this must read to the very end.
        self._file.seek(offset)
        return self._file.read()


def _close(solver: Cadical195, stream: ctypes.c_void_p, file: IO[bytes]) -> None:
    solver.delete()
    _C.fclose(stream)
    file.close()
