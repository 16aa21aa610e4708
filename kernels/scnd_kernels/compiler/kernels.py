"""Functions that Python calls as machine code, and where that code comes from: the package, the cache or a build."""

import functools
import os
import threading
from collections.abc import Callable
from types import FunctionType
from typing import Any

from scnd_kernels import compilation
from scnd_kernels.compiler import loader, store, targets
from scnd_kernels.compiler.fingerprints import compiler_digest, fingerprint, package_digest
from scnd_kernels.compiler.marks import Function, Mark, helper, name_of
from scnd_kernels.compiler.signatures import signature_of

JIT_OFF = targets.switched_on("NUMBA_DISABLE_JIT")
_SHIPPED = store.SHIPPED.is_dir()

# Read the sources as they are imported. Later, an upgrade might have replaced them under this running process.
compiler_digest()
if _SHIPPED:
    package_digest()

_preparing = threading.RLock()
if hasattr(os, "register_at_fork"):  # the thread that holds it does not exist in the child
    os.register_at_fork(after_in_child=_preparing._at_fork_reinit)  # type: ignore[attr-defined]


class Kernel:
    """`call` starts as a stub that fetches the machine code. It then takes on the body that calls that code."""

    def __init__(self, source: Any, *, keep_gil: bool) -> None:
        self.source, self.name, self.loaded = source, name_of(source), False
        source._keeps_gil = keep_gil
        self.call = FunctionType(_stub.__code__, {"_first_call": self._first_call})
        functools.update_wrapper(self.call, source)
        vars(self.call).update(_mark=Mark(source, always_inline=False), _kernel=self)

    def _first_call(self, *arguments: Any) -> Any:
        prepare(self.call)
        return self.call(*arguments)

    def stored(self, target: targets.Target) -> store.Code | None:
        if _SHIPPED and (code := store.read(store.shipped_path(self.name, target))):
            return code
        return store.read(store.cached_path(self.name, fingerprint(self.source), target))

    def load(self, code: store.Code) -> None:
        signature, namespace = signature_of(self.source), self.call.__globals__
        caller = loader.caller(self.source.__name__, signature, code, namespace)
        self.call.__code__, self.loaded = caller.__code__, True


def _stub(*arguments: Any) -> Any:
    return _first_call(*arguments)  # type: ignore[name-defined]  # noqa: F821


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, with the signature that its annotations give. It runs without the GIL."""
    return helper(function) if JIT_OFF else Kernel(function, keep_gil=False).call  # type: ignore[return-value]


def brief_kernel(function: Function) -> Function:
    """Like `kernel`, but keeps the GIL: for a call of microseconds, handing it over costs more than the work."""
    return helper(function) if JIT_OFF else Kernel(function, keep_gil=True).call  # type: ignore[return-value]


def prepare(*functions: Callable[..., Any]) -> None:
    """Load these kernels, and compile the missing ones side by side. A kernel's first call does that for it alone."""
    if JIT_OFF:
        return
    kernels: list[Kernel] = [vars(function)["_kernel"] for function in functions]
    if all(one.loaded for one in kernels):
        return
    with _preparing, compilation.timed():
        with loader.llvm_lock:
            target = targets.host()
        missing = []
        for one in dict.fromkeys(kernels):
            if one.loaded:
                continue
            if code := one.stored(target):
                one.load(code)
            else:
                missing.append(one)
        if missing:
            with loader.llvm_lock:  # a child forked in the middle of an import could not import that module
                from scnd_kernels.compiler.on_demand import Batch
            Batch(missing, target).load()
