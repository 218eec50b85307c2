"""The slots of a Dask cluster: one for each thread of each worker."""

import contextlib
import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError, Executor

from bwbb.errors import InputError
from bwbb.workers import jobs

CONNECT_SECONDS = 5
REFRESH_SECONDS = 0.5


class ClusterPool:
    def __init__(self, address: str, run: str, warn: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: pip install ".[cluster]" in a clone'
            ) from None
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
        self.lost: tuple[type[BaseException], ...] = (
            distributed.KilledWorker,
            CancelledError,
            MemoryError,
            OSError,
        )
        self._address, self._run, self._warn = address, run, warn
        self._slots: dict[str, Executor] = {}
        self._refreshed = -math.inf
        self._waiting = False

    def slots(self, work: float) -> Mapping[str, Executor]:
        if time.monotonic() - self._refreshed > REFRESH_SECONDS:
            self._refreshed = time.monotonic()
            # Dask runs the task elsewhere if the worker that holds its job has gone.
            self._slots = {
                f"{address} {thread}": self._client.get_executor(
                    workers=[address], allow_other_workers=True, pure=False
                )
                for address, threads in self._threads().items()
                for thread in range(threads)
            }
            if not self._slots and not self._waiting:
                self._warn(f"{self._address} offers no worker; waiting for one")
            self._waiting = not self._slots
        return self._slots

    def close(self) -> None:
        with contextlib.suppress(Exception):  # The result must not depend on the cluster now.
            self._client.run(jobs.leave, self._run, callback_timeout=0.5)
        with contextlib.suppress(Exception):
            self._client.close(timeout=0.5)

    def _threads(self) -> dict[str, int]:
        if self._client.status != "running":
            return {}
        try:
            return self._client.nthreads(callback_timeout=1)
        except (OSError, AttributeError):  # The latter if the scheduler went away just now.
            return {}
