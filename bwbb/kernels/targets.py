"""The processors that kernels are compiled for, and which of them this machine is."""

from functools import cache
from typing import NamedTuple

import llvmlite.binding as llvm


class Target(NamedTuple):
    name: str
    cpu: str
    """LLVM's name of the processor."""
    features: tuple[str, ...] = ()
    """Every extension that its code may use. A machine must have them all."""

    @property
    def label(self) -> str:
        """Part of a file's name, so that machines which share a folder never mix their code."""
        return f"{llvm.get_process_triple()}-{self.name}"

    def machine(self) -> llvm.TargetMachine:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            cpu=self.cpu,
            features=",".join(f"+{feature}" for feature in self.features),
            opt=3,
            reloc="static" if _is_x86() else "default",
            codemodel="jitdefault",
            jit=True,
        )


# Levels 3 and 4 of the x86-64 psABI. Counting bits in vectors is what makes AVX-512 pay.
_LEVEL_2 = ("cx16", "sahf", "popcnt", "sse3", "ssse3", "sse4.1", "sse4.2")
_LEVEL_3 = (*_LEVEL_2, "avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
_LEVEL_4 = (*_LEVEL_3, "avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl")
_X86_TARGETS = (
    Target("avx512", "x86-64-v4", (*_LEVEL_4, "avx512vpopcntdq")),
    Target("avx2", "x86-64-v3", _LEVEL_3),
    Target("baseline", "x86-64"),
)


def targets() -> tuple[Target, ...]:
    """Those of this architecture, fastest first. Any processor runs the last."""
    return _X86_TARGETS if _is_x86() else (Target("baseline", "generic"),)


@cache
def host_target() -> Target:
    try:
        present = llvm.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on every system.
        present = {}
    return next(target for target in targets() if all(map(present.get, target.features)))


def _is_x86() -> bool:
    return llvm.get_process_triple().startswith("x86_64")
