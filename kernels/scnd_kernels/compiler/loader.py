"""Puts object code into this process, and writes the Python function that calls it."""

import ctypes
import functools
import os
import sys
import threading
from typing import Any, NoReturn

from scnd_kernels.compiler import targets
from scnd_kernels.compiler.arguments import SCALAR_CTYPES, define, unpacking
from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.signatures import FAILED_FLOAT, FAILED_INT, FAILURE_SUFFIX, Signature
from scnd_kernels.compiler.store import Code
from scnd_kernels.compiler.structs import is_enum
from scnd_kernels.types import ArrayOf

llvm_lock = threading.RLock()
"""Held around all use of LLVM and Numba. A fork waits for it, or the child would inherit their locks held."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=llvm_lock.acquire,
        after_in_parent=llvm_lock.release,
        after_in_child=llvm_lock._at_fork_reinit,  # type: ignore[attr-defined]
    )

_loaded: dict[str, tuple[int, int]] = {}


class _Failure(ctypes.Structure):
    """The start of Numba's record of an exception."""

    _fields_ = (("pickled", ctypes.c_void_p), ("size", ctypes.c_int32))


def caller(name: str, signature: Signature, code: Code, namespace: dict[str, Any], *, keep_gil: bool) -> Any:
    """Return a function, with `namespace` for its globals, that checks its arguments and runs `code`."""
    entry, failure = _load(code)
    body, words, word_types = [], [], []
    for parameter, kind in signature.parameters.items():
        checks, expressions = unpacking(name, parameter, kind, namespace)
        body += checks
        words += expressions
        scalar = not isinstance(kind, ArrayOf) and kind in (float, bool)
        word_types += [SCALAR_CTYPES[kind] if scalar else ctypes.c_int64] * len(expressions)
    result = signature.result
    prototype = ctypes.PYFUNCTYPE if keep_gil else ctypes.CFUNCTYPE
    namespace["_entry"] = prototype(ctypes.c_double if result is float else ctypes.c_int64, *word_types)(entry)
    namespace["_raise"] = functools.partial(_raise, name, failure)
    namespace["_members"] = {member.value: member for member in result} if is_enum(result) else None
    returned = {None: "None", bool: "_result != 0", int: "_result", float: "_result"}.get(result, "_members[_result]")
    body += [
        f"_result = _entry({', '.join(words)})",
        f"if _result == {FAILED_FLOAT if result is float else FAILED_INT!r}: _raise()",
        f"return {returned}",
    ]
    return define(name, list(signature.parameters), body, namespace)


@functools.cache
def _engine() -> Any:
    llvm = targets.native_llvm()
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), targets.machine(targets.host()))


def _load(code: Code) -> tuple[int, int]:
    """Return the addresses of the entry point and of the variable that points to its last exception."""
    with llvm_lock:
        if code.symbol not in _loaded:
            engine = _engine()
            _resolve(code.imports)
            engine.add_object_file(targets.native_llvm().ObjectFileRef.from_data(code.object_file))
            engine.finalize_object()
            failure = engine.get_global_value_address(code.symbol + FAILURE_SUFFIX)
            _loaded[code.symbol] = engine.get_function_address(code.symbol), failure
        return _loaded[code.symbol]


def _resolve(imports: tuple[str, ...]) -> None:
    """Make sure of the C functions that the code calls: LLVM would abort the process over a missing one."""
    find = targets.native_llvm().address_of_symbol
    if sys.platform == "win32" or not all(map(find, imports)):  # Windows does not export its C library to LLVM
        from scnd_kernels.compiler.backend.functions import contexts

        contexts()  # installs Numba's own
    if missing := [name for name in imports if not find(name)]:
        raise CompileError(f"a kernel calls {', '.join(missing)}, which this process lacks")


def _raise(name: str, failure: int) -> NoReturn:
    import pickle

    record = ctypes.POINTER(_Failure).from_address(failure)
    if not record:
        raise RuntimeError(f"the kernel {name} failed")
    kind, arguments, *_ = pickle.loads(ctypes.string_at(record.contents.pickled, record.contents.size))
    error = kind(*arguments or ())
    error.add_note(f"in the kernel {name}; NUMBA_DISABLE_JIT=1 shows the line")
    raise error
