"""Puts the machine code of every kernel in the wheel, for each processor of this architecture."""

import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class KernelsHook(BuildHookInterface):
    def initialize(self, version, build_data):
        self._folder = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        sys.path.insert(0, self.root)
        from bwbb.kernels import store
        from bwbb.kernels.building import build
        from bwbb.kernels.targets import targets

        for name, code in build(targets()).items():
            Path(self._folder.name, name).write_bytes(store.sealed(name, code))
        inside = store.PREBUILT.relative_to(self.root).as_posix()
        build_data["force_include"][self._folder.name] = inside

    def finalize(self, version, build_data, artifact_path):
        self._folder.cleanup()
