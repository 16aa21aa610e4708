"""A digest of everything that decides a kernel's machine code.

It reads the functions and constants in memory, so a file that is edited after its import cannot mislabel code.
Comments, docstrings and line numbers do not count.
"""

import functools
import hashlib
from collections.abc import Iterable, Iterator
from enum import Enum
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numpy as np

from scnd_kernels.compiler.marks import mark_of, name_of
from scnd_kernels.compiler.signatures import signature_of
from scnd_kernels.compiler.structs import is_struct

PACKAGE = Path(__file__).parent.parent
_GENERATORS = (
    "compiler/backend/*.py",
    "compiler/signatures.py",
    "compiler/structs.py",
    "compiler/targets.py",
    "simd.py",
)
_LIBRARIES = ("numpy", "math")


def fingerprint(function: Any) -> str:
    signature = signature_of(function)
    found: dict[Any, None] = {}
    parts = [
        compiler_digest(),
        llvmlite.__version__,
        _describe((*signature.parameters.values(), signature.result, signature.keeps_gil), found),
    ]
    parts += [_describe_function(one, found) for one in _walk(function, found)]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:32]


def reached(function: Any) -> list[Any]:
    """Return the marked functions that `function` may call, at any depth, as its callers name them."""
    found: dict[Any, None] = {}
    for one in _walk(function, found):
        _describe_function(one, found)
    return list(found)


def files_digest(paths: Iterable[Path]) -> str:
    texts = [path.read_bytes().replace(b"\r\n", b"\n") for path in sorted(paths, key=Path.as_posix)]
    return hashlib.sha256(b"\0".join(texts)).hexdigest()[:32]


@functools.cache
def compiler_digest() -> str:
    return files_digest(path for pattern in _GENERATORS for path in PACKAGE.glob(pattern))


@functools.cache
def package_digest() -> str:
    return files_digest(PACKAGE.rglob("*.py"))


def _walk(function: Any, found: dict[Any, None]) -> Iterator[Any]:
    """Yield `function`, then each of `found`, which grows meanwhile."""
    yield function
    done = 0
    while done < len(found):
        waiting = list(found)[done:]
        done += len(waiting)
        yield from (one._mark.source for one in waiting)


def _describe_function(function: Any, found: dict[Any, None]) -> str:
    text, names = _describe_code(function.__code__, function.__doc__)
    scope = function.__globals__
    used = [(name, scope[name]) for name in names if name in scope]  # attributes' names too, which does no harm
    used += zip(function.__code__.co_freevars, [cell.cell_contents for cell in function.__closure__ or ()], strict=True)
    modules = set()
    for name, value in used:  # grows by what is named as `module.attribute`
        if isinstance(value, ModuleType) and value.__name__ not in _LIBRARIES and value not in modules:
            modules.add(value)
            used += [(f"{name}.{one}", vars(value)[one]) for one in names if one in vars(value)]
    values = [f"{name}={_describe(value, found)}" for name, value in used]
    defaults = _describe((function.__defaults__, tuple((function.__kwdefaults__ or {}).items())), found)
    return f"{name_of(function)} {text} {defaults} {values}"


def _describe_code(code: CodeType, docstring: str | None = None) -> tuple[str, list[str]]:
    """Return a text that stands for the code, and the names that it looks up."""
    constants, names = [], list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            text, inner = _describe_code(constant)
            constants.append(text)
            names += inner
        else:
            constants.append("doc" if docstring and constant is docstring else repr(constant))
    parameters = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    return f"{code.co_code.hex()} {code.co_exceptiontable.hex()} {parameters} {code.co_names} {constants}", names


def _describe(value: Any, found: dict[Any, None]) -> str:
    if value is None or isinstance(value, int | float | str | np.generic):
        return f"{type(value).__name__}:{value!r}"
    if mark := mark_of(value):
        found[value] = None
        return f"function {list(found).index(value)} {mark.always_inline}"
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({', '.join(_describe(one, found) for one in value)})"
    if isinstance(value, np.ndarray):
        return f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    if isinstance(value, type):
        return _describe_class(value)
    return getattr(value, "__name__", type(value).__name__)


@functools.cache
def _describe_class(cls: Any) -> str:
    if is_struct(cls):
        return f"{name_of(cls)}{_describe(tuple(cls._layout().fields.values()), {})}"
    if issubclass(cls, Enum):
        return f"{name_of(cls)}{list(cls.__members__.items())}"
    return f"{name_of(cls)}{getattr(cls, '_fields', '')}{getattr(cls, '_field_defaults', '')}"
