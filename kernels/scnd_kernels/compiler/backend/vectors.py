"""The LLVM instructions for the functions of `simd`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from scnd_kernels.simd import WIDTH, all_less, highest, larger, load, smaller, splat, store, total, where_less

_LLVM = ir.VectorType(ir.FloatType(), WIDTH)
_INDEX = ir.IntType(32)


class _VectorType(types.Type):
    pass


_VECTOR = _VectorType("float32x16")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _LLVM)


def _define(function: Callable[..., Any], result: Any, arguments: tuple[Any, ...], emit: Callable[..., Any]) -> None:
    """Teach Numba `function`: `emit(context, builder, signature, *values)` writes its LLVM instructions."""

    def typed(*given: Any) -> Any:
        fits = all(isinstance(one, kind) for one, kind in zip(given, arguments, strict=True))
        rows = [one for one in given if isinstance(one, types.Array)]
        return (
            result
            if fits and all((one.dtype, one.ndim, one.layout) == (types.float32, 1, "C") for one in rows)
            else None
        )

    typers = [
        lambda a: typed(a),
        lambda a, b: typed(a, b),
        lambda a, b, c: typed(a, b, c),
        lambda a, b, c, d: typed(a, b, c, d),
    ]
    type_callable(function)(lambda context: typers[len(arguments) - 1])
    lower_builtin(function, *arguments)(
        lambda context, builder, signature, values: emit(context, builder, signature, *values)
    )


def _address(context: Any, builder: Any, signature: Any, row: Any, at: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, row)
    at = context.cast(builder, at, signature.args[1], types.intp)
    if context.enable_boundscheck:
        size = builder.extract_value(array.shape, 0)
        for index in (at, builder.add(at, at.type(WIDTH - 1))):
            cgutils.do_boundscheck(context, builder, index, size)
    return builder.bitcast(builder.gep(array.data, [at]), _LLVM.as_pointer())


def _emit_load(context: Any, builder: Any, signature: Any, row: Any, at: Any) -> Any:
    return builder.load(_address(context, builder, signature, row, at), align=4)


def _emit_store(context: Any, builder: Any, signature: Any, row: Any, at: Any, vector: Any) -> Any:
    builder.store(vector, _address(context, builder, signature, row, at), align=4)
    return context.get_dummy_value()


def _shuffle(builder: Any, vector: Any, indices: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, len(indices)), indices))


def _emit_splat(context: Any, builder: Any, signature: Any, value: Any) -> Any:
    single = context.cast(builder, value, signature.args[0], types.float32)
    return _shuffle(builder, builder.insert_element(ir.Constant(_LLVM, None), single, _INDEX(0)), [0] * WIDTH)


def _reduction(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, vector: Any) -> Any:
        for half in (8, 4, 2, 1):
            halves = (_shuffle(builder, vector, list(range(first, first + half))) for first in (0, half))
            vector = combine(context, builder, signature, *halves)
        return builder.fpext(builder.extract_element(vector, _INDEX(0)), ir.DoubleType())

    return emit


def _emit_all_less(context: Any, builder: Any, signature: Any, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", left, right), ir.IntType(WIDTH))
    return builder.icmp_signed("==", bits, bits.type(-1))


def _selection(comparison: str) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(comparison, *values[:2]), *values[-2:])

    return emit


def _arithmetic(instruction: str, contract: bool = True) -> Callable[..., Any]:
    """A contraction to a fused multiply-add only rounds less."""

    def emit(context: Any, builder: Any, signature: Any, *values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=("contract",) * contract)

    return emit


_define(load, _VECTOR, (types.Array, types.Integer), _emit_load)
_define(store, types.none, (types.Array, types.Integer, _VectorType), _emit_store)
_define(splat, _VECTOR, (types.Number,), _emit_splat)
_define(total, types.float64, (_VectorType,), _reduction(_arithmetic("fadd", contract=False)))
_define(highest, types.float64, (_VectorType,), _reduction(_selection(">")))
_define(all_less, types.boolean, (_VectorType,) * 2, _emit_all_less)
_define(smaller, _VECTOR, (_VectorType,) * 2, _selection("<"))
_define(larger, _VECTOR, (_VectorType,) * 2, _selection(">"))
_define(where_less, _VECTOR, (_VectorType,) * 4, _selection("<"))
_define(operator.add, _VECTOR, (_VectorType,) * 2, _arithmetic("fadd"))
_define(operator.sub, _VECTOR, (_VectorType,) * 2, _arithmetic("fsub"))
_define(operator.mul, _VECTOR, (_VectorType,) * 2, _arithmetic("fmul"))
