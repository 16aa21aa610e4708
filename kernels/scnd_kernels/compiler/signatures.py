"""What a kernel takes and returns."""

import typing
from typing import Any, NamedTuple

from scnd_kernels.compiler.structs import is_enum, kind_of


class Group(NamedTuple):
    """A NamedTuple, which is passed member by member. It is quicker to build than a Struct, and slower to pass on."""

    cls: Any
    members: tuple[tuple[str, Any], ...]  # names and kinds


class Signature(NamedTuple):
    parameters: dict[str, Any]  # kinds, as for a Struct's fields, or a Group
    result: Any  # None, an IntEnum, float, int, bool, or a tuple of the last three and of such tuples
    keeps_gil: bool


def signature_of(function: Any) -> Signature:
    hints, code, name = typing.get_type_hints(function, include_extras=True), function.__code__, function.__name__
    if code.co_kwonlyargcount or function.__defaults__:
        raise TypeError(f"{name}: a kernel's parameters are positional and have no defaults")
    parameters = {one: _parameter(hints.get(one), f"{name}: {one}") for one in code.co_varnames[: code.co_argcount]}
    returned = hints.get("return")
    result = None if returned is type(None) else returned if is_enum(returned) else _plain(returned, name)
    return Signature(parameters, result, function._keeps_gil)


def _parameter(annotation: Any, place: str) -> Any:
    if isinstance(annotation, type) and issubclass(annotation, tuple) and hasattr(annotation, "_fields"):
        hints = typing.get_type_hints(annotation, include_extras=True)
        return Group(annotation, tuple((name, kind_of(hint, f"{place}.{name}")) for name, hint in hints.items()))
    return kind_of(annotation, place)


def _plain(annotation: Any, name: str) -> Any:
    if typing.get_origin(annotation) is tuple:
        return tuple(_plain(one, name) for one in typing.get_args(annotation))
    if annotation not in (float, int, bool):
        raise TypeError(f"{name}: a kernel returns None, an IntEnum, a float, an int, a bool, or a tuple of numbers")
    return annotation
