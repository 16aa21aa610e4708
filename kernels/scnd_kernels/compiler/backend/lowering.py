"""Writes the commonest operations in a few instructions, where Numba writes dozens for LLVM to remove."""

import operator
from collections import Counter
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.lowering import Lower

from scnd_kernels.compiler.backend.values import INTEGER, Array, StructType, array_field
from scnd_kernels.types import ArrayOf

_ARITHMETIC = {operator.add: "add", operator.sub: "sub", operator.mul: "mul"}
_COMPARISONS = {operator.lt: "<", operator.le: "<=", operator.gt: ">", operator.ge: ">=", operator.eq: "=="}
_RANGE = types.RangeIteratorType(types.int64)


class PlainLower(Lower):
    """References are not counted, so a variable that is set once needs no memory, and none needs deleting."""

    def init(self) -> None:
        self._values: dict[str, Any] = {}
        self._unit_ranges: dict[int, Any] = {}  # by the id of their value
        self._blk_local_varmap: dict[str, Any] = {}
        self._singly_assigned_vars: set[str] = set()  # Numba's two, left empty
        self._set_once = _set_once(self.func_ir)

    def pre_block(self, block: Any) -> None:
        self._cur_ir_block = block

    def lower_block(self, block: Any) -> None:
        for statement in block.body:
            self.loc = statement.loc
            if isinstance(statement, ir.Assign):
                name = statement.target.name
                self.storevar(self.lower_assign(self.typeof(name), statement), name)
            else:
                self.lower_inst(statement)

    def storevar(self, value: Any, name: str, argidx: Any = None) -> None:
        if name in self._set_once:
            self._values[name] = value
        else:
            self.builder.store(self._built(value), self.getvar(name))

    def loadvar(self, name: str) -> Any:
        return self._built(self._values[name]) if name in self._set_once else self.builder.load(self.getvar(name))

    def lower_expr(self, result_type: Any, expression: Any) -> Any:
        shortcut = getattr(self, f"_short_{expression.op}", None)
        value = shortcut and shortcut(result_type, expression)
        return super().lower_expr(result_type, expression) if value is None else value

    def lower_binop(self, result_type: Any, expression: Any, operation: Any) -> Any:
        signature, builder = self.fndesc.calltypes[expression], self.builder
        kind, other = signature.args
        plain = expression.immutable_fn if expression.op == "inplace_binop" else operation
        if kind != other or kind not in (types.int64, types.float64) or plain not in _ARITHMETIC | _COMPARISONS:
            return super().lower_binop(result_type, expression, operation)
        left, right = self._as(expression.lhs, kind), self._as(expression.rhs, kind)
        if plain in _COMPARISONS:
            compare = builder.icmp_signed if kind == types.int64 else builder.fcmp_ordered
            value = compare(_COMPARISONS[plain], left, right)
        elif kind == types.int64:
            value = getattr(builder, _ARITHMETIC[plain])(left, right, flags=["nsw"])
        else:
            value = getattr(builder, f"f{_ARITHMETIC[plain]}")(left, right)
        return self.context.cast(builder, value, signature.return_type, result_type)

    def lower_getitem(self, result_type: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._is_plain(array, index) or result_type != signature.return_type:
            return super().lower_getitem(result_type, expression, array, index, signature)
        address, shape = self._locate(array, index)
        if shape:
            return Array(result_type, address, shape)
        return self.context.unpack_value(self.builder, result_type, address)

    def lower_setitem(self, array: Any, index: Any, given: Any, signature: Any) -> Any:
        if not self._is_plain(array, index) or len(self._index_types(index)) < self.typeof(array.name).ndim:
            return super().lower_setitem(array, index, given, signature)
        dtype = self.typeof(array.name).dtype
        return self.context.pack_value(self.builder, dtype, self._as(given, dtype), self._locate(array, index)[0])

    def _short_getattr(self, result_type: Any, expression: Any) -> Any:
        owner = self.typeof(expression.value.name)
        if isinstance(owner, StructType) and isinstance((field := owner.layout.fields[expression.attr]).kind, ArrayOf):
            array = array_field(self.builder, self.loadvar(expression.value.name), field)
            return array if array.type == result_type else None
        return None

    def _short_call(self, result_type: Any, expression: Any) -> Any:
        function, arguments = getattr(self.typeof(expression.func.name), "typing_key", None), expression.args
        if function is len and result_type == types.intp and _is_c_array(self.typeof(arguments[0].name)):
            return self._array(arguments[0]).shape[0]
        if function is range and result_type == types.range_state64_type and 0 < len(arguments) < 3:
            ends = [INTEGER(0), *(self._as(one, types.int64) for one in arguments)][-2:]
            value = cgutils.make_anonymous_struct(self.builder, [*ends, INTEGER(1)])
            self._unit_ranges[id(value)] = ends
            return value
        return None

    def _short_getiter(self, result_type: Any, expression: Any) -> Any:
        if (ends := self._unit_ranges.get(id(self._values.get(expression.value.name)))) is None:
            return None
        builder, (start, stop) = self.builder, ends
        position, left = cgutils.alloca_once(builder, INTEGER), cgutils.alloca_once(builder, INTEGER)
        builder.store(start, position)
        builder.store(builder.sub(stop, start, flags=["nsw"]), left)
        return cgutils.make_anonymous_struct(builder, [position, stop, INTEGER(1), left])

    def _short_iternext(self, result_type: Any, expression: Any) -> Any:
        if self.typeof(expression.value.name) != _RANGE or result_type != types.Pair(types.int64, types.boolean):
            return None
        builder, iterator = self.builder, self.loadvar(expression.value.name)
        position, step, left = (builder.extract_value(iterator, member) for member in (0, 2, 3))
        value, count = builder.load(position), builder.load(left)
        builder.store(builder.add(value, step, flags=["nsw"]), position)
        builder.store(builder.sub(count, INTEGER(1), flags=["nsw"]), left)
        return cgutils.make_anonymous_struct(builder, [value, builder.icmp_signed(">", count, INTEGER(0))])

    def _short_pair_first(self, result_type: Any, expression: Any) -> Any:
        return self._member(result_type, expression, 0)

    def _short_pair_second(self, result_type: Any, expression: Any) -> Any:
        return self._member(result_type, expression, 1)

    def _member(self, result_type: Any, expression: Any, at: int) -> Any:
        pair = self.typeof(expression.value.name)
        fits = (pair.first_type, pair.second_type)[at] == result_type
        return self.builder.extract_value(self.loadvar(expression.value.name), at) if fits else None

    def _as(self, variable: Any, wanted: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), wanted)

    def _built(self, value: Any) -> Any:
        return value.built(self.context, self.builder) if isinstance(value, Array) else value

    def _array(self, variable: Any) -> Array:
        if isinstance(known := self._values.get(variable.name), Array):
            return known
        builder, array_type, value = self.builder, self.typeof(variable.name), self.loadvar(variable.name)
        model = self.context.data_model_manager[array_type]
        at = model.get_field_position("shape")
        shape = [builder.extract_value(value, [at, axis]) for axis in range(array_type.ndim)]
        return Array(array_type, model.get(builder, value, "data"), shape)

    def _index_types(self, index: Any) -> list[Any]:
        found = self.typeof(index.name)
        return list(found) if isinstance(found, types.BaseTuple) else [found]

    def _is_plain(self, array: Any, index: Any) -> bool:
        indices, usual = self._index_types(index), _is_c_array(self.typeof(array.name))
        whole = all(isinstance(one, types.Integer) and one.signed for one in indices)
        return usual and whole and bool(indices) and not self.context.enable_boundscheck

    def _locate(self, array: Any, index: Any) -> tuple[Any, list[Any]]:
        """Return the address of an item or of a row, and the shape that is left."""
        builder, (_, data, shape), indices = self.builder, self._array(array), self.loadvar(index.name)
        index_types, in_tuple = self._index_types(index), isinstance(self.typeof(index.name), types.BaseTuple)
        offset = None
        for axis, size in enumerate(shape):
            offset = offset and builder.mul(offset, size, flags=["nsw"])
            if axis < len(index_types):
                at = builder.extract_value(indices, axis) if in_tuple else indices
                at = self.context.cast(builder, at, index_types[axis], types.intp)
                at = builder.select(builder.icmp_signed("<", at, INTEGER(0)), builder.add(at, size), at)
                offset = builder.add(offset, at, flags=["nsw"]) if offset else at
        return builder.gep(data, [offset], inbounds=True), shape[len(index_types) :]


def _is_c_array(found: Any) -> bool:
    return type(found) is types.Array and found.layout == "C" and found.ndim > 0


def _set_once(function: Any) -> set[str]:
    """Return the variables with one assignment, which comes before each use both in the text and in every run."""
    blocks, lifetime = function.blocks, function.variable_lifetime
    homes = [(one.target.name, at) for at, block in blocks.items() for one in block.find_insts(ir.Assign)]
    counts, above = Counter(name for name, _ in homes), lifetime.cfg.dominators()
    once = {name: at for name, at in homes if counts[name] == 1}
    for at, used in lifetime.usedefs.usemap.items():
        for name in used & once.keys():
            if once[name] >= at or once[name] not in above.get(at, ()):
                del once[name]
    return set(once)
