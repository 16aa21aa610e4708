"""The function through which Python enters a kernel: a built-in function, on CPython's stable ABI.

It is given a Struct as its address and an array as the object, both checked already. Its `self` is the size of an
object's header. It returns the kernel's result or, if the kernel raised, the pickled exception as bytes.
"""

import itertools
from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from scnd_kernels.compiler.backend.functions import Unit, contexts
from scnd_kernels.compiler.backend.values import DOUBLE, INTEGER, POINTER, Array, item_pointer, load_fixed, numba_type
from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.signatures import Group, Signature
from scnd_kernels.compiler.structs import WORD, is_enum, is_struct
from scnd_kernels.types import ArrayOf

_C_INT, _VOID = ir.IntType(32), ir.VoidType()
_DATA, _SHAPE = 0, 2 * WORD  # behind an array's header, as NumPy's C interface fixes them
_CONVERTIBLE = {float: (types.Float, types.Integer), int: (types.Integer, types.Boolean, types.IntEnumMember)}


def entry_module(symbol: str, signature: Signature, unit: Unit) -> Any:
    if not _fits(unit.result, signature.result):
        raise CompileError(f"{unit.mark.source.__name__} returns {unit.result}, which its annotation does not allow")
    context = contexts()[1].subtarget(enable_nrt=False)
    module = context.create_module(symbol)
    function = ir.Function(module, ir.FunctionType(POINTER, [POINTER, POINTER.as_pointer(), INTEGER]), symbol)
    builder = ir.IRBuilder(function.append_basic_block())
    header = _call(builder, "PyLong_AsLongLong", INTEGER, function.args[0])
    objects = (builder.load(builder.gep(function.args[1], [INTEGER(index)])) for index in itertools.count())
    values = [_argument(context, builder, kind, objects, header) for kind in signature.parameters.values()]

    thread = None if signature.keeps_gil else _call(builder, "PyEval_SaveThread", POINTER)
    status, result = unit.call(context, builder, values)
    if thread is not None:
        _call(builder, "PyEval_RestoreThread", _VOID, thread)

    with builder.if_then(status.is_user_exc, likely=False):
        record = builder.load(status.excinfoptr)
        pickled, size = builder.extract_value(record, 0), builder.zext(builder.extract_value(record, 1), INTEGER)
        builder.ret(_call(builder, "PyBytes_FromStringAndSize", POINTER, pickled, size))
    with builder.if_then(status.is_error, likely=False):
        builder.ret(POINTER(None))
    builder.ret(_boxed(context, builder, signature.result, unit.result, result))
    return module


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    function_type = ir.FunctionType(result, [one.type for one in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, function_type, name), arguments)


def _argument(context: Any, builder: Any, kind: Any, objects: Iterator[Any], header: Any) -> Any:
    if isinstance(kind, Group):
        members = [_argument(context, builder, member, objects, header) for _, member in kind.members]
        return context.make_tuple(builder, numba_type(kind), members)
    given = next(objects)
    if isinstance(kind, ArrayOf):
        fields = builder.gep(given, [header])
        sizes = load_fixed(builder, fields, _SHAPE, POINTER)
        shape = [load_fixed(builder, sizes, WORD * axis, INTEGER) for axis in range(kind.rank)]
        data = load_fixed(builder, fields, _DATA, item_pointer(kind))
        return Array(numba_type(kind), data, shape).built(context, builder)
    if is_struct(kind):
        return _call(builder, "PyLong_AsVoidPtr", POINTER, given)
    if kind is float:
        value = _call(builder, "PyFloat_AsDouble", DOUBLE, given)
        suspect = builder.fcmp_ordered("==", value, DOUBLE(-1.0))
    else:
        name, result = ("PyObject_IsTrue", _C_INT) if kind is bool else ("PyLong_AsLongLong", INTEGER)
        value = _call(builder, name, result, given)
        suspect = builder.icmp_signed("==", value, result(-1))
    with builder.if_then(suspect, likely=False):
        failed = cgutils.is_not_null(builder, _call(builder, "PyErr_Occurred", POINTER))
        with builder.if_then(failed):
            builder.ret(POINTER(None))
    return builder.icmp_signed("!=", value, _C_INT(0)) if kind is bool else value


def _fits(found: Any, kind: Any) -> bool:
    if type(kind) is tuple:
        return isinstance(found, types.BaseTuple) and len(found) == len(kind) and all(map(_fits, found, kind))
    found = types.unliteral(found)
    return found == numba_type(kind) or isinstance(found, _CONVERTIBLE.get(kind, ()))


def _boxed(context: Any, builder: Any, kind: Any, found: Any, value: Any) -> Any:
    if type(kind) is tuple:
        items = _call(builder, "PyTuple_New", POINTER, INTEGER(len(kind)))
        with builder.if_then(cgutils.is_not_null(builder, items), likely=True):
            for index, one in enumerate(kind):
                item = _boxed(context, builder, one, found[index], builder.extract_value(value, index))
                _call(builder, "PyTuple_SetItem", _C_INT, items, INTEGER(index), item)
        return items
    if kind is float:
        return _call(builder, "PyFloat_FromDouble", POINTER, context.cast(builder, value, found, types.float64))
    if kind is None:
        value = INTEGER(0)
    elif not is_enum(kind):
        value = context.cast(builder, value, found, types.int64)
    return _call(builder, "PyBool_FromLong" if kind is bool else "PyLong_FromLongLong", POINTER, value)
