"""Named state that Python and kernels share. In compiled code a Struct is one pointer to a row of 8-byte words."""

import ctypes
import functools
import struct
import typing
from enum import IntEnum
from operator import attrgetter
from typing import Annotated, Any, NamedTuple, Self, TypeAlias, TypeVar, dataclass_transform

from scnd_kernels.compiler.arguments import HEADER, checks, define
from scnd_kernels.types import ArrayOf

WORD = 8
_CACHE_LINE = 64  # left empty on both sides of a Struct, so that no other thread writes to the lines that it is on
_SCALAR_CTYPES: dict[Any, Any] = {float: ctypes.c_double, int: ctypes.c_int64, bool: ctypes.c_bool}

_Scalar = TypeVar("_Scalar")
Shared: TypeAlias = Annotated[_Scalar, "shared"]
"""`stop: Shared[bool]` is a scalar field that another thread may set: a kernel reads it anew every time."""


class Field(NamedTuple):
    name: str
    kind: Any  # float, int, bool, an IntEnum, a Struct or an ArrayOf
    offset: int  # in bytes; an array is its address, then its shape
    shared: bool


class Layout(NamedTuple):
    fields: dict[str, Field]
    size: int


@dataclass_transform(kw_only_default=True, eq_default=False)
class Struct:
    """Subclass this and annotate the fields. It is built by keyword, and no field has a default.

    Scalar fields can be set from Python and from kernels. Arrays and nested Structs stay the same objects for life.
    """

    def __init_subclass__(cls) -> None:
        for name in cls.__annotations__:
            if name in vars(cls):
                raise TypeError(f"{cls.__name__}: {name} has a default, and a Struct's fields have none")
            if name.startswith("_") or name in vars(Struct):
                raise TypeError(f"{cls.__name__}: a field cannot be named {name}")

        def first_init(self: Any, /, **fields: Any) -> None:  # so that a class costs nothing until it is used
            _complete(cls)
            cls.__init__(self, **fields)

        cls.__init__ = first_init  # type: ignore[method-assign, assignment]

    @classmethod
    @functools.cache
    def _layout(cls) -> Layout:
        fields, offset = {}, 0
        for name, annotation in typing.get_type_hints(cls, include_extras=True).items():
            kind = kind_of(annotation, f"{cls.__name__}: {name}")
            fields[name] = Field(name, kind, offset, "shared" in getattr(annotation, "__metadata__", ()))
            offset += WORD * (1 + kind.rank if isinstance(kind, ArrayOf) else 1)
        return Layout(fields, offset)

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._layout().fields}

    def replace(self, **changes: Any) -> Self:
        """Return a new Struct with its own scalars. It shares the arrays and Structs that are not among `changes`."""
        return type(self)(**self._values() | changes)

    def __reduce__(self) -> tuple[Any, ...]:  # a copy must not point into the original
        return functools.partial(_rebuild, type(self)), (self._values(),)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._values().items())})"


def is_struct(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Struct)


def is_enum(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, IntEnum)


def kind_of(annotation: Any, place: str) -> Any:
    """Return what a field's or a parameter's annotation stands for."""
    if annotation is Shared:
        return int
    for note in getattr(annotation, "__metadata__", ()):
        if isinstance(note, ArrayOf):
            return note
        annotation = annotation.__origin__
    if annotation in _SCALAR_CTYPES or is_enum(annotation) or is_struct(annotation):
        return annotation
    raise TypeError(f"{place} must be a float, int, bool, IntEnum, Struct or array of scnd_kernels.types: {annotation}")


def _rebuild(cls: type[Struct], values: dict[str, Any]) -> Struct:
    return cls(**values)


def _complete(cls: Any) -> None:
    """Give a Struct class its constructor and its properties."""
    layout = cls._layout()
    namespace: dict[str, Any] = {"_addressof": ctypes.addressof, "_error": struct.error}
    body, words, codes = [], [], ""
    members: list[tuple[str, Any]] = [("_before", ctypes.c_char * _CACHE_LINE)]
    for name, kind, _, _ in layout.fields.values():
        body += checks(cls.__name__, name, kind, namespace)
        expressions = _words(name, kind)
        words += expressions
        if isinstance(kind, ArrayOf) or is_struct(kind):
            codes += "Q" * len(expressions)
            members.append((name, ctypes.c_uint64 * len(expressions)))
            body.append(f"_self._held_{name} = {name}")
            setattr(cls, name, property(attrgetter(f"_held_{name}")))
        else:
            codes += {float: "d", bool: "?7x"}.get(kind, "q")
            members.append((name, _SCALAR_CTYPES.get(kind, ctypes.c_int64)))
            members += [(f"_after_{name}", ctypes.c_char * 7)] if kind is bool else []
            setattr(cls, name, _scalar_property(name, kind))
    members.append(("_behind", ctypes.c_char * _CACHE_LINE))
    namespace["_Memory"] = type(cls.__name__, (ctypes.Structure,), {"_fields_": members})
    namespace["_pack"] = struct.Struct("=" + codes).pack_into
    namespace["_explain"] = functools.partial(_refuse_scalars, cls)
    namespace |= {"_locals": locals, "_id": id, "_len": len, "_word_at": ctypes.c_size_t.from_address}
    body += [
        "_self._memory = _memory = _Memory()",
        f"try: _pack(_memory, {_CACHE_LINE}, {', '.join(words)})",
        "except (_error, TypeError): _explain(_locals())",
        f"_self._address = _addressof(_memory) + {_CACHE_LINE}",
    ]
    cls.__init__ = define(cls.__name__, ["_self", "*", *layout.fields], body, namespace)


def _words(name: str, kind: Any) -> list[str]:
    """Return an expression for each word of a field."""
    if isinstance(kind, ArrayOf):  # `array.ctypes.data` is several times slower
        sizes = [f"{name}.shape[{axis}]" if axis else f"_len({name})" for axis in range(kind.rank)]
        return [f"_word_at(_id({name}) + {HEADER}).value", *sizes]
    return [f"{name}._address" if is_struct(kind) else name]


def _scalar_property(name: str, kind: Any) -> property:
    read = attrgetter(f"_memory.{name}")

    def write(self: Any, value: Any) -> None:
        setattr(self._memory, name, value)

    return property((lambda self: kind(read(self))) if is_enum(kind) else read, write)


def _refuse_scalars(cls: type[Struct], given: dict[str, Any]) -> None:
    for name, kind, _, _ in cls._layout().fields.values():
        if not (isinstance(kind, ArrayOf) or is_struct(kind)):
            try:
                struct.pack({float: "d", bool: "?"}.get(kind, "q"), given[name])
            except (struct.error, TypeError):
                raise TypeError(f"{cls.__name__}: {name} must be {kind.__name__}, not {given[name]!r}") from None
    raise  # whatever else went wrong in packing
