"""Puts object code into this process, and writes the Python function that calls it."""

import ctypes
import functools
import logging  # noqa: F401  (so that a fork takes its lock after ours: Numba logs while it holds ours)
import os
import sys
import threading
from typing import Any, NoReturn

from scnd_kernels.compiler import targets
from scnd_kernels.compiler.arguments import HEADER, checks, define
from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.signatures import Group, Signature
from scnd_kernels.compiler.store import Code
from scnd_kernels.compiler.structs import is_enum, is_struct

llvm_lock = threading.RLock()
"""Held around all use of LLVM and Numba. A fork waits for it, or the child would inherit their locks held."""

if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=llvm_lock.acquire,
        after_in_parent=llvm_lock.release,
        after_in_child=llvm_lock._at_fork_reinit,  # type: ignore[attr-defined]
    )

_FAST_CALL = 0x80  # METH_FASTCALL
_methods: dict[str, "_Method"] = {}


class _Method(ctypes.Structure):
    """CPython's PyMethodDef."""

    _fields_ = (("name", ctypes.c_char_p), ("code", ctypes.c_void_p), ("flags", ctypes.c_int), ("doc", ctypes.c_char_p))


_new_builtin = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.POINTER(_Method), ctypes.py_object, ctypes.c_void_p)(
    ("PyCFunction_NewEx", ctypes.pythonapi)
)
_keep_for_ever = ctypes.PYFUNCTYPE(None, ctypes.py_object)(("Py_IncRef", ctypes.pythonapi))


def caller(name: str, signature: Signature, code: Code, namespace: dict[str, Any]) -> Any:
    """Return a function, with `namespace` for its globals, that checks its arguments and runs `code`."""
    parameters, result = signature.parameters, signature.result
    namespace |= {"_entry": _new_builtin(_load(code), HEADER, None), "_raise": _raise, "_type": type, "_bytes": bytes}
    namespace["_members"] = {member.value: member for member in result} if is_enum(result) else None
    body: list[str] = []
    flat: dict[str, Any] = {}
    for one, kind in parameters.items():
        if isinstance(kind, Group):
            members = {f"{one}__{member}": member_kind for member, member_kind in kind.members}
            body += [*checks(name, one, kind.cls, namespace), f"{', '.join(members)}, = {one}"]
            flat |= members
        else:
            flat[one] = kind
    body += [line for one, kind in flat.items() for line in checks(name, one, kind, namespace)]
    passed = [f"{one}._address" if is_struct(kind) else one for one, kind in flat.items()]
    body += [
        f"_result = _entry({', '.join(passed)})",
        f"if _type(_result) is _bytes: _raise({name!r}, _result)",
        "return" if result is None else "return _members[_result]" if is_enum(result) else "return _result",
    ]
    return define(name, list(parameters), body, namespace)


@functools.cache
def _engine() -> Any:
    llvm = targets.native_llvm()
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), targets.machine(targets.host()))


def _load(code: Code) -> _Method:
    with llvm_lock:
        if code.symbol not in _methods:
            engine = _engine()
            _resolve(code.imports)
            engine.add_object_file(targets.native_llvm().ObjectFileRef.from_data(code.object_file))
            engine.finalize_object()
            method = _Method(b"kernel", engine.get_function_address(code.symbol), _FAST_CALL, None)
            _keep_for_ever(method)  # a built-in function reads its definition even while Python shuts down
            _methods[code.symbol] = method
        return _methods[code.symbol]


def _resolve(imports: tuple[str, ...]) -> None:
    """Make sure of the C functions that the code calls: LLVM would abort the process over a missing one."""
    llvm = targets.native_llvm()
    find = llvm.address_of_symbol
    for name in imports:
        if name.startswith("Py"):
            llvm.add_symbol(name, ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p).value)
    if sys.platform == "win32" or not all(map(find, imports)):  # Windows does not export its C library to LLVM
        from scnd_kernels.compiler.backend.functions import contexts

        contexts()  # installs Numba's own
    if missing := [name for name in imports if not find(name)]:
        raise CompileError(f"a kernel calls {', '.join(missing)}, which this process lacks")


def _raise(name: str, pickled: bytes) -> NoReturn:
    import pickle

    kind, arguments, *_ = pickle.loads(pickled)
    error = kind(*arguments or ())
    error.add_note(f"in the kernel {name}; NUMBA_DISABLE_JIT=1 shows the line")
    raise error
