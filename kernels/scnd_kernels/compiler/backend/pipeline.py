"""A shorter way through Numba for the plain loops that kernels are. It only saves time in compiling.

A function that needs more, such as a closure or a branch that depends on a type, fails here and takes the full way.
"""

from typing import Any

from numba import types
from numba.core import compiler, typed_passes, typing, untyped_passes
from numba.core.compiler_machinery import PassManager, register_pass
from numba.core.lowering import Lower

from scnd_kernels.compiler.backend.values import INTEGER, array_value


class Flags(compiler.Flags):
    """Numba compares flags for each overload that it tries, by reading every option."""

    def __hash__(self) -> int:
        return 0

    def __eq__(self, other: Any) -> bool:
        return self._values == other._values if isinstance(other, Flags) else super().__eq__(other)


class TypingContext(typing.Context):
    """Remembers the type of each operation, which Numba would find again among all of its overloads."""

    def __init__(self) -> None:
        self._resolved: dict[Any, Any] = {}
        super().__init__()

    def resolve_function_type(self, function: Any, arguments: Any, named: Any) -> Any:
        is_ours = hasattr(getattr(function, "typing_key", None), "_mark")  # translated anew once constants change
        if named or is_ours or not all(isinstance(one, types.Type | int) for one in arguments):
            return super().resolve_function_type(function, arguments, named)
        key = (function, *arguments)
        if key not in self._resolved:
            self._resolved[key] = super().resolve_function_type(function, arguments, named)
        return self._resolved[key]


class _Lower(Lower):
    """Indexes a C-ordered array by integers in a few instructions, where Numba writes dozens for LLVM to remove."""

    def lower_getitem(self, result_type: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._is_plain(array, index):
            return super().lower_getitem(result_type, expression, array, index, signature)
        address, shape = self._locate(array, index)
        found = signature.return_type
        if shape:
            value = array_value(self.context, self.builder, found, address, shape)
        else:
            value = self.context.unpack_value(self.builder, found, address)
        return self.context.cast(self.builder, value, found, result_type)

    def lower_setitem(self, array: Any, index: Any, given: Any, signature: Any) -> Any:
        if not self._is_plain(array, index) or len(self._index_types(index)) < self.typeof(array.name).ndim:
            return super().lower_setitem(array, index, given, signature)
        dtype = self.typeof(array.name).dtype
        value = self.context.cast(self.builder, self.loadvar(given.name), self.typeof(given.name), dtype)
        return self.context.pack_value(self.builder, dtype, value, self._locate(array, index)[0])

    def _index_types(self, index: Any) -> list[Any]:
        found = self.typeof(index.name)
        return list(found) if isinstance(found, types.BaseTuple) else [found]

    def _is_plain(self, array: Any, index: Any) -> bool:
        found, indices = self.typeof(array.name), self._index_types(index)
        usual = type(found) is types.Array and found.layout == "C" and not self.context.enable_boundscheck
        return usual and bool(indices) and all(isinstance(one, types.Integer) and one.signed for one in indices)

    def _locate(self, array: Any, index: Any) -> tuple[Any, list[Any]]:
        """Return the address of an item or of a row, and the shape that is left."""
        builder, array_type = self.builder, self.typeof(array.name)
        model, value, indices = (
            self.context.data_model_manager[array_type],
            self.loadvar(array.name),
            self.loadvar(index.name),
        )
        sizes, index_types = model.get(builder, value, "shape"), self._index_types(index)
        shape = [builder.extract_value(sizes, axis) for axis in range(array_type.ndim)]
        in_tuple, offset = isinstance(self.typeof(index.name), types.BaseTuple), None
        for axis, size in enumerate(shape):
            offset = offset and builder.mul(offset, size, flags=["nsw"])
            if axis < len(index_types):
                at = builder.extract_value(indices, axis) if in_tuple else indices
                at = self.context.cast(builder, at, index_types[axis], types.intp)
                at = builder.select(builder.icmp_signed("<", at, INTEGER(0)), builder.add(at, size), at)
                offset = builder.add(offset, at, flags=["nsw"]) if offset else at
        return builder.gep(model.get(builder, value, "data"), [offset], inbounds=True), shape[len(index_types) :]


@register_pass(mutates_CFG=False, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "scnd_kernels_lowering"
    lowering_class = _Lower


class ShortPipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = PassManager("short")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.GenericRewrites,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            typed_passes.IRLegalization,
            typed_passes.AnnotateTypes,
            _Lowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(step)
        passes.finalize()
        return [passes]
