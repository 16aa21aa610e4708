"""What a kernel takes and returns, and how that crosses between Python and machine code."""

import typing
from typing import Any, NamedTuple

from scnd_kernels.compiler.structs import is_struct, kind_of
from scnd_kernels.types import ArrayOf

# A kernel that raises returns one of these, and leaves the exception in a global variable next to its code.
FAILED_INT = -0x7A3C_59E1_D2B4_8F67
FAILED_FLOAT = -1.7320508075688772e-301
FAILURE_SUFFIX = "_failure"


class Signature(NamedTuple):
    parameters: dict[str, Any]  # kinds, as for a Struct's fields; an array is passed as its address, then its shape
    result: Any  # None or a scalar kind; returned as a double if it is float, and as a 64-bit integer otherwise


def signature_of(function: Any) -> Signature:
    hints, code, name = typing.get_type_hints(function, include_extras=True), function.__code__, function.__name__
    if code.co_kwonlyargcount or function.__defaults__:
        raise TypeError(f"{name}: a kernel's parameters are positional and have no defaults")
    parameters = {one: kind_of(hints.get(one), f"{name}: {one}") for one in code.co_varnames[: code.co_argcount]}
    if hints.get("return") is type(None):
        return Signature(parameters, None)
    result = kind_of(hints.get("return"), f"{name}: the result")
    if isinstance(result, ArrayOf) or is_struct(result):
        raise TypeError(f"{name}: a kernel returns None, a float, an int, a bool or an IntEnum")
    return Signature(parameters, result)
