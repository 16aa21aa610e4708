"""The C function through which Python enters a kernel."""

from typing import Any

from llvmlite import ir
from numba import types

from scnd_kernels.compiler.backend.functions import Unit, contexts
from scnd_kernels.compiler.backend.values import BYTE, DOUBLE, INTEGER, POINTER, make_array, numba_type
from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.signatures import FAILED_FLOAT, FAILED_INT, FAILURE_SUFFIX, Signature
from scnd_kernels.compiler.structs import WORD, is_enum, is_struct
from scnd_kernels.types import ArrayOf


def entry_module(symbol: str, signature: Signature, unit: Unit) -> Any:
    context = contexts()[1].subtarget(enable_nrt=False)
    module = context.create_module(symbol)
    failed = DOUBLE(FAILED_FLOAT) if signature.result is float else INTEGER(FAILED_INT)
    word_types = [word for kind in signature.parameters.values() for word in _word_types(kind)]
    function = ir.Function(module, ir.FunctionType(failed.type, word_types), symbol)
    builder = ir.IRBuilder(function.append_basic_block())
    words = iter(function.args)
    values = [_argument(context, builder, kind, words) for kind in signature.parameters.values()]
    status, result = unit.call(context, builder, values)

    failure = ir.GlobalVariable(module, POINTER, symbol + FAILURE_SUFFIX)
    failure.initializer = POINTER(None)
    with builder.if_then(status.is_error, likely=False):
        record = builder.bitcast(status.excinfoptr, POINTER)
        builder.store(builder.select(status.is_user_exc, record, POINTER(None)), failure)
        builder.ret(failed)
    builder.ret(_result(context, builder, signature.result, unit, result))
    return module


def _word_types(kind: Any) -> list[Any]:
    if isinstance(kind, ArrayOf):
        return [POINTER] + [INTEGER] * kind.rank
    return [POINTER if is_struct(kind) else {float: DOUBLE, bool: BYTE}.get(kind, INTEGER)]


def _argument(context: Any, builder: Any, kind: Any, words: Any) -> Any:
    word = next(words)
    if isinstance(kind, ArrayOf):
        return make_array(context, builder, kind, word, [next(words) for _ in range(kind.rank)])
    if is_struct(kind):
        word.attributes.dereferenceable, word.attributes.align = kind._layout().size, WORD
    return builder.icmp_unsigned("!=", word, BYTE(0)) if kind is bool else word


def _result(context: Any, builder: Any, kind: Any, unit: Unit, value: Any) -> Any:
    found = types.unliteral(unit.result)
    fitting = {float: (types.Float, types.Integer), int: (types.Integer, types.Boolean, types.IntEnumMember)}
    if found != numba_type(kind) and not isinstance(found, fitting.get(kind, ())):
        raise CompileError(f"{unit.mark.source.__name__} returns {found}, but its annotation says {numba_type(kind)}")
    if kind is None:
        return INTEGER(0)
    if is_enum(kind):
        return value
    return context.cast(builder, value, unit.result, types.float64 if kind is float else types.int64)
