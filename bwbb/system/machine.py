"""What this machine, and the job that a scheduler or container has put us in, allow a run."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from bwbb.errors import InputError

CGROUPS, MEMBERSHIP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
DEFAULT_SHARE = 0.8
"""The part of the memory that a run may use. The rest is for the system and our own errors."""
PROCESS_BYTES = 200_000_000
"""What Python takes with NumPy, LLVM and SciPy loaded."""
MIN_ADDRESS_SPACE = 550_000_000
"""What such a process maps, though it touches far less."""
VERTEX_BYTES = 300
"""What a process needs for each vertex, to hold and to anneal a graph."""
EDGE_BYTES = 100
"""The same for each edge."""
MIN_MODEL_BYTES = 300_000_000
"""A further worker is started only if each then has this much for its models."""


def available_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [_numbers(folder / "cpu.max") for folder in _cgroups("")]
    quotas += [
        _numbers(folder / "cpu.cfs_quota_us") + _numbers(folder / "cpu.cfs_period_us")
        for folder in _cgroups("cpu")
    ]
    granted = [math.ceil(quota[0] / quota[1]) for quota in quotas if len(quota) == 2]
    return min([cores or 1, *granted])


def available_memory() -> int:
    """The default memory limit, in bytes."""
    files = [folder / name for folder in _cgroups("") for name in ("memory.max", "memory.high")]
    files += [folder / "memory.limit_in_bytes" for folder in _cgroups("memory")]
    limits = [number for file in files for number in _numbers(file)]
    if sys.platform == "win32":
        import psutil

        limits.append(psutil.virtual_memory().total)
    else:
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    limits.append(address_space_limit() or 0)
    return int(DEFAULT_SHARE * min(limit for limit in limits if limit > 0))


def require_address_space() -> None:
    """With too little, OpenBLAS does not fail to allocate but tries for ever."""
    if (limit := address_space_limit()) and limit < MIN_ADDRESS_SPACE:
        raise InputError(
            f"`ulimit -v` allows {limit / 1e6:,.0f} MB, and bwbb's libraries alone need "
            f"{MIN_ADDRESS_SPACE / 1e6:,.0f} MB of address space"
        )


def address_space_limit() -> int | None:
    """What `ulimit -v` allows, in bytes, if it is set."""
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


@dataclass(frozen=True)
class Allowance:
    """With no worker, the calling process does all the work."""

    workers: int
    model_bytes: int
    """What each may spend on models and tables."""

    @classmethod
    def of(cls, limit: int, threads: int, vertices: int, edges: int) -> "Allowance":
        process = PROCESS_BYTES + VERTEX_BYTES * vertices + EDGE_BYTES * edges
        spare = max(0, limit - process)
        workers = min(threads, spare // (process + MIN_MODEL_BYTES))
        return cls(workers, spare // workers - process if workers else spare)


def _cgroups(controller: str) -> Iterator[Path]:
    """Our group and those around it, whose limits all apply. Version 2 names no controller."""
    with suppress(OSError):
        for line in MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller in controllers.split(","):
                inner = Path(group.lstrip("/"))
                yield from (CGROUPS / controller / path for path in (inner, *inner.parents))


def _numbers(file: Path) -> list[int]:
    """No limit is written as "max" or -1."""
    try:
        return [int(word) for word in file.read_text().split() if word.isdigit()]
    except OSError:
        return []
