"""The CPU levels that kernels are compiled for, and the best one that this machine can run."""

import functools
import os
from typing import Any, NamedTuple

from scnd_kernels.compilation import SettingError

_V2 = {"cx16", "sahf", "popcnt", "sse3", "sse4.1", "sse4.2", "ssse3"}
_V3 = _V2 | {"avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"}
_V4 = _V3 | {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"}
_X86_LEVELS = {"x86-64-v4": _V4, "x86-64-v3": _V3, "x86-64-v2": _V2, "x86-64": set()}
"""LLVM's names for the levels of the x86-64 psABI, best first, and the features that each may use."""


class Target(NamedTuple):
    triple: str  # architecture and operating system
    level: str
    bounds_checks: bool


def switched_on(variable: str) -> bool:
    return os.environ.get(variable, "0").strip() not in ("", "0")


def levels(triple: str) -> dict[str, set[str]]:
    """Elsewhere than on x86-64 there is one level. On 64-bit ARM it includes the vector instructions."""
    return _X86_LEVELS if triple.startswith("x86_64") else {"generic": set()}


def runnable_levels(triple: str, features: set[str]) -> list[str]:
    return [level for level, needed in levels(triple).items() if needed <= features]


@functools.cache
def host() -> Target:
    """Return the target of this process. `SCND_FAST_CPU` may name a lower level than the machine's."""
    llvm = native_llvm()
    try:
        features = {name for name, present in llvm.get_host_cpu_features().items() if present}
    except RuntimeError:  # LLVM cannot tell
        features = set()
    triple = llvm.get_process_triple()
    runnable = runnable_levels(triple, features)
    level = os.environ.get("SCND_FAST_CPU") or runnable[0]
    if level not in runnable:
        raise SettingError(f"SCND_FAST_CPU is {level!r}, but this machine runs only {', '.join(runnable)}")
    return Target(triple, level, switched_on("NUMBA_BOUNDSCHECK"))


def in_common_use() -> list[Target]:
    """Return this process's target, and the other levels that a wheel holds. NumPy itself needs x86-64-v2."""
    own = host()
    return [own._replace(level=level) for level in levels(own.triple) if level != "x86-64" or level == own.level]


@functools.cache
def native_llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def machine(target: Target) -> Any:
    """Return LLVM's code generator, set up for code that is loaded at any address."""
    relocation = "static" if target.triple.startswith("x86") else "pic" if target.triple.startswith("p") else "default"
    maker = native_llvm().Target.from_triple(target.triple)
    return maker.create_target_machine(cpu=target.level, opt=2, reloc=relocation, codemodel="jitdefault", jit=True)
