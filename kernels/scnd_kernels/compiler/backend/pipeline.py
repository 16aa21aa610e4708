"""A shorter way through Numba for the plain loops that kernels are. It only saves time in compiling.

A function that needs more, such as a closure or a branch that depends on a type, fails here and takes the full way.
"""

from typing import Any

from numba import types
from numba.core import compiler, ir, typed_passes, typing, untyped_passes
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass

from scnd_kernels.compiler.backend.lowering import PlainLower
from scnd_kernels.compiler.backend.scalars import STAND_INS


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


@register_pass(mutates_CFG=False, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "scnd_kernels_lowering"
    lowering_class = PlainLower


@register_pass(mutates_CFG=False, analysis_only=False)
class _StandIns(FunctionPass):
    _name = "scnd_kernels_stand_ins"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            named = {one.target.name: one.value for one in block.find_insts(ir.Assign) if type(one.value) is ir.Global}
            for call in block.find_exprs("call"):
                if (found := named.get(call.func.name)) and call.func.is_temp and not (call.kws or call.vararg):
                    found.value = STAND_INS.get((found.value, len(call.args)), found.value)
        return True


@register_pass(mutates_CFG=False, analysis_only=False)
class _Annotation(typed_passes.AnnotateTypes):
    _name = "scnd_kernels_annotation"

    def get_analysis_usage(self, usage: Any) -> None:
        """Numba's asks for the pass that deletes variables."""


class ShortPipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        passes = PassManager("short")
        for step in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            _StandIns,
            untyped_passes.GenericRewrites,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            _Annotation,
            _Lowering,
            typed_passes.NoPythonBackend,
        ):
            passes.add_pass(step)
        passes.finalize()
        return [passes]
