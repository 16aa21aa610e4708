"""The one place that holds Numba's options and the cache policy."""

import functools
import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from llvmlite.binding import Linkage
from numba.core.caching import FunctionCache
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from scnd_kernels import compilation
from scnd_kernels.compiler.backend import vectors  # noqa: F401

Function = TypeVar("Function", bound=Callable[..., Any])

# Without reference counting (`_nrt`), passing a tuple of arrays costs no atomic operations, which threads would
# fight over. The price: a kernel cannot allocate, return an array or assign one slice to another.
# Fast-math stays off: infinities mean "no lane", and the vector loops spell out their own order (see simd.py).
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@functools.cache
def _source_digest() -> str:
    sources = sorted(path for path in Path(__file__).parent.rglob("*.py") if "compiler" not in path.parts[-3:-1])
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


class _Cache(FunctionCache):
    """A cache keyed on all kernel sources, because Numba's own misses a change to a callee in another file."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _source_digest()

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        return (*super()._index_key(signature, codegen), _source_digest(), numba.config.BOUNDSCHECK)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):  # a damaged cache file only costs a compilation
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # so does a full disk
            super().save_overload(signature, compiled)


class _Pipeline(Compiler):
    """Optimises a helper once, inside each kernel, where Numba would do so again at every level of calls.

    This saves about a quarter of the compilation. On a Numba without these two attributes it changes nothing.
    """

    def __init__(
        self, typing: Any, target: Any, library: Any, types: Any, result: Any, flags: Any, *others: Any
    ) -> None:
        library = library or target.codegen().create_library("scnd_kernels")
        library.enable_object_caching()
        if hasattr(library, "_optimize_final_module") and hasattr(library, "_final_module"):
            optimise = library._optimize_final_module

            def optimise_kernel() -> None:
                # Left public, a helper would be linked to its unoptimised original in the process that compiled it.
                for function in library._final_module.functions:
                    if function.linkage == Linkage.linkonce_odr:
                        function.linkage = Linkage.internal
                optimise()

            library._optimize_final_module = (lambda: None) if flags.no_cpython_wrapper else optimise_kernel
        super().__init__(typing, target, library, types, result, flags, *others)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: on first use, cached, serial, and without the GIL."""
    return _entry_point(function, nogil=True)


def brief_kernel(function: Function) -> Function:
    """Like `kernel`, but keeps the GIL: for a call of microseconds, handing it over costs more than the work."""
    return _entry_point(function, nogil=False)


def _entry_point(function: Function, *, nogil: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(pipeline_class=_Pipeline, nogil=nogil, **_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # no writable folder: compile in every process
        dispatcher._cache = _Cache(function)
    build, load_or_build = dispatcher._compiler.compile, dispatcher.compile

    def announced_build(*arguments: Any) -> Any:
        for listener in compilation.listeners:
            listener()
        return build(*arguments)

    def timed_compile(signature: Any) -> Any:
        with global_compiler_lock, compilation.timed():
            return load_or_build(signature)

    dispatcher._compiler.compile, dispatcher.compile = announced_build, timed_compile
    return dispatcher


def _callee(function: Function, *, forceinline: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return function
    options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": forceinline}
    dispatcher = numba.njit(pipeline_class=_Pipeline, **options)(function)
    template = dispatcher.get_call_template
    # Otherwise each integer constant among the arguments compiles its own copy.
    dispatcher.get_call_template = lambda types, named: template(tuple(map(numba.types.unliteral, types)), named)
    function._numba_type_ = numba.types.Dispatcher(dispatcher)  # type: ignore[attr-defined]
    function._dispatcher = dispatcher  # type: ignore[attr-defined]
    return function


def helper(function: Function) -> Function:
    """Mark a function that kernels call. Called from Python, it runs as plain Python."""
    return _callee(function, forceinline=False)


def inline(function: Function) -> Function:
    """Like `helper`, for a small function in a hot loop: LLVM always inlines it."""
    return _callee(function, forceinline=True)
