"""Hatchling, with numba added where a wheel is built, since a wheel brings its kernels compiled.

An editable install compiles on first use instead, so it must not wait for a second numba.
"""

import tomllib
from pathlib import Path

from hatchling.build import *  # noqa: F403
from hatchling.build import get_requires_for_build_wheel as _hatchling_requires

_NEEDED_BY_KERNELS = ("llvmlite", "numba", "numpy", "scipy")


def get_requires_for_build_wheel(config_settings=None):
    dependencies = tomllib.loads(Path("pyproject.toml").read_text())["project"]["dependencies"]
    needed = [line for line in dependencies if line.startswith(_NEEDED_BY_KERNELS)]
    return [*_hatchling_requires(config_settings), *needed]
