"""Structs, arrays and scalars as Numba types, and the instructions that reach a Struct's fields."""

import functools
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.ir import SetAttr
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, lower_setattr_generic, models, register_model
from numba.np.numpy_support import as_dtype

from scnd_kernels.compiler.marks import name_of
from scnd_kernels.compiler.signatures import Group
from scnd_kernels.compiler.structs import WORD, Field, is_enum, is_struct
from scnd_kernels.types import ArrayOf

BYTE, INTEGER, DOUBLE = ir.IntType(8), ir.IntType(64), ir.DoubleType()
POINTER = BYTE.as_pointer()


class StructType(types.Type):
    def __init__(self, cls: Any) -> None:
        self.cls, self.layout = cls, cls._layout()
        super().__init__(name_of(cls))

    @property
    def key(self) -> Any:
        return self.cls


@register_model(StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, POINTER)


@functools.cache
def numba_type(kind: Any) -> Any:
    if isinstance(kind, ArrayOf):
        return types.Array(numba.from_dtype(np.dtype(kind.dtype)), kind.rank, "C")
    if isinstance(kind, Group):
        return types.BaseTuple.from_types([numba_type(member) for _, member in kind.members], kind.cls)
    if is_struct(kind):
        return StructType(kind)
    if is_enum(kind):
        return types.IntEnumMember(kind, types.int64)
    return {float: types.float64, int: types.int64, bool: types.boolean, None: types.none}[kind]


class Array(NamedTuple):
    """A C-ordered array that nothing owns, so that no references to it are counted."""

    type: Any
    data: Any
    shape: list[Any]

    def built(self, context: Any, builder: Any) -> Any:
        """Return it as Numba holds it."""
        model, strides = context.data_model_manager[self.type], [INTEGER(as_dtype(self.type.dtype).itemsize)]
        for size in reversed(self.shape[1:]):
            strides.insert(0, builder.mul(strides[0], size, flags=["nsw"]))
        members = {
            "nitems": functools.reduce(builder.mul, self.shape),
            "itemsize": strides[-1],
            "data": self.data,
            "shape": cgutils.pack_array(builder, self.shape),
            "strides": cgutils.pack_array(builder, strides),
        }
        array = ir.Constant(model.get_value_type(), None)
        for name, value in members.items():
            array = builder.insert_value(array, value, model.get_field_position(name))
        return array


@functools.cache
def item_pointer(kind: ArrayOf) -> Any:
    dtype = np.dtype(kind.dtype)
    return {"float64": DOUBLE, "float32": ir.FloatType()}.get(dtype.name, ir.IntType(8 * dtype.itemsize)).as_pointer()


def array_field(builder: Any, struct: Any, field: Field) -> Array:
    offsets = [field.offset + WORD * (1 + axis) for axis in range(field.kind.rank)]
    shape = [load_fixed(builder, struct, offset, INTEGER, range=(0, 2**56)) for offset in offsets]
    return Array(numba_type(field.kind), load_fixed(builder, struct, field.offset, item_pointer(field.kind)), shape)


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:
        field = struct.layout.fields.get(name)
        return field and numba_type(field.kind)


def _slot(builder: Any, struct: Any, offset: int, held: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [INTEGER(offset)], inbounds=True), held.as_pointer())


def _stored_type(field: Field) -> Any:
    return {float: DOUBLE, bool: BYTE}.get(field.kind, INTEGER)


def load_fixed(builder: Any, struct: Any, offset: int, held: Any, **facts: tuple[int, ...]) -> Any:
    """Load a word that never changes, so that LLVM may keep it in a register across stores and calls."""
    value = builder.load(_slot(builder, struct, offset, held), align=WORD)
    known = vars(builder.module).setdefault("facts", {})
    for name, numbers in {"invariant.load": (), "noundef": (), **facts}.items():
        if numbers not in known:
            known[numbers] = builder.module.add_metadata([INTEGER(number) for number in numbers])
        value.set_metadata(name, known[numbers])
    return value


@lower_getattr_generic(StructType)
def _get(context: Any, builder: Any, struct_type: StructType, struct: Any, name: str) -> Any:
    field = struct_type.layout.fields[name]
    if isinstance(field.kind, ArrayOf):
        return array_field(builder, struct, field).built(context, builder)
    if is_struct(field.kind):
        size = field.kind._layout().size
        return load_fixed(builder, struct, field.offset, POINTER, dereferenceable=(size,), align=(WORD,))
    slot = _slot(builder, struct, field.offset, _stored_type(field))
    value = builder.load_atomic(slot, "acquire", WORD) if field.shared else builder.load(slot, align=WORD)
    return builder.icmp_unsigned("!=", value, BYTE(0)) if field.kind is bool else value


def refuse_truncation(blocks: Any, type_of: Any) -> None:
    """Numba would cut a float down to an integer field without a word."""
    for statement in (one for block in blocks.values() for one in block.find_insts(SetAttr)):
        target, given = type_of[statement.target.name], type_of[statement.value.name]
        if isinstance(given, types.Float) and target.layout.fields[statement.attr].kind is not float:
            raise numba.TypingError(f"{target.cls.__name__}.{statement.attr} cannot hold a float", statement.loc)


@lower_setattr_generic(StructType)
def _set(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    (struct_type, given), (struct, value) = signature.args, values
    field, place = struct_type.layout.fields[name], f"{struct_type.cls.__name__}.{name}"
    if isinstance(field.kind, ArrayOf) or is_struct(field.kind):
        raise numba.TypingError(f"{place} is fixed: only scalar fields can be set")
    value = context.cast(builder, value, given, numba_type(field.kind))
    value = builder.zext(value, BYTE) if field.kind is bool else value
    slot = _slot(builder, struct, field.offset, _stored_type(field))
    if field.shared:
        builder.store_atomic(value, slot, "release", WORD)
    else:
        builder.store(value, slot, align=WORD)
