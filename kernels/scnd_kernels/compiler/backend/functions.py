"""Translates marked functions to LLVM IR, once for each list of argument types.

Numba's own dispatcher would optimise every helper and make machine code of it, together with all that it calls.
Here nothing is optimised before a whole kernel has been linked. This module leans on `numba.core`, which is why
pyproject.toml caps Numba's version.
"""

import inspect
import itertools
import typing
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils, compiler, registry
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from scnd_kernels.compiler.backend import vectors  # noqa: F401  (registers the functions of simd.py)
from scnd_kernels.compiler.backend.values import StructType, numba_type, refuse_truncation
from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.fingerprints import reached
from scnd_kernels.compiler.marks import Mark, name_of
from scnd_kernels.compiler.structs import WORD, kind_of

_LONG = 250  # instructions: beside this many, a call costs next to nothing
_numbers = itertools.count()
_units: dict[tuple[Any, ...], "Unit"] = {}
_registered: set[Any] = set()
_translating: list["Unit"] = []


class Unit:
    """One function for one list of argument types. To Numba, it is the library that takes the function's IR."""

    recorded_timings = None

    def __init__(self, mark: Mark, arguments: tuple[Any, ...]) -> None:
        self.mark, self.arguments = mark, arguments
        self.name = self.symbol = f"{name_of(mark.source)}.{next(_numbers)}"
        self.codegen = contexts()[1].codegen()
        self.result: Any = None
        self.error: CompileError | None = None
        self.cause: CompileError | None = None  # the last error in a function that this one calls
        self.modules: list[Any] = []
        self.callees: dict[Unit, None] = {}
        self.libraries: dict[Any, None] = {}  # Numba's implementations of `min`, `divmod` and the like
        self.defined_as = ""
        self._reload_init: set[Any] = set()  # Numba reads it

    def create_ir_module(self, name: str) -> Any:
        return contexts()[1].create_module(name)

    def add_ir_module(self, module: Any) -> None:
        self.modules.append(module)

    def add_linking_library(self, library: Any) -> None:
        self.libraries[library] = None

    def call(self, context: Any, builder: Any, values: Any) -> tuple[Any, Any]:
        """Emit a call, and return Numba's status and the result."""
        function_type = context.call_conv.get_function_type(self.result, self.arguments)
        callee = cgutils.get_or_insert_function(builder.module, function_type, self.symbol)
        return context.call_conv.call_function(builder, callee, self.result, self.arguments, values)


def contexts() -> tuple[Any, Any]:
    return registry.cpu_target.typing_context, registry.cpu_target.target_context


def translate_kernel(function: Any, arguments: tuple[Any, ...], *, afresh: bool) -> Unit:
    """`afresh` forgets earlier translations, whose constants may have changed since."""
    if afresh:
        _units.clear()
    for callee in reached(function):
        if callee not in _registered:
            _register(callee)
            _registered.add(callee)
    unit = _translated(Mark(function, always_inline=False), arguments)
    if unit.error:
        raise unit.error
    return unit


def _translated(mark: Mark, arguments: tuple[Any, ...]) -> Unit:
    if (mark, arguments) in _units:
        return _units[mark, arguments]
    unit = _units[mark, arguments] = Unit(mark, arguments)
    _translating.append(unit)
    try:
        done = _run_numba(unit)
        refuse_truncation(done.type_annotation.blocks, done.type_annotation.typemap)
        if unit.result not in (None, done.signature.return_type):
            raise numba.TypingError(f"it calls itself, and returns {done.signature.return_type}, not {unit.result}")
        unit.result, unit.defined_as = done.signature.return_type, done.fndesc.llvm_func_name
        _add_attributes(unit)
    except Exception as error:
        unit.error = _explained(unit, error)
    finally:
        _translating.pop()
    return unit


def _run_numba(unit: Unit) -> Any:
    # Without reference counting, arrays cost no atomic operations. The price: a kernel cannot allocate.
    # Fast-math stays off: infinities mean "no lane", and the vector loops spell out their own order.
    flags = compiler.Flags()
    flags.nrt, flags.error_model, flags.forceinline = False, "numpy", unit.mark.always_inline
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    return compiler.compile_extra(*contexts(), unit.mark.source, unit.arguments, unit.result, flags, {}, library=unit)


def _add_attributes(unit: Unit) -> None:
    """Tell LLVM that a Struct argument can be read anywhere, so that it moves loads out of branches and loops.

    Keep it from inlining a long function, which it would then optimise again with each caller.
    """
    context = contexts()[1]
    function = next(module.globals[unit.defined_as] for module in unit.modules if unit.defined_as in module.globals)
    if not unit.mark.always_inline and sum(len(block.instructions) for block in function.blocks) > _LONG:
        function.attributes.add("noinline")
    words = iter(context.call_conv.get_arguments(function))
    for argument in unit.arguments:
        for word in itertools.islice(words, len(context.get_arg_packer([argument]).argument_types)):
            if isinstance(argument, StructType):
                word.attributes.dereferenceable, word.attributes.align = argument.layout.size, WORD


def _explained(unit: Unit, error: Exception) -> CompileError:
    """Numba wraps an error once for each level of calls. Keep the innermost, and list the callers."""
    code = unit.mark.source.__code__
    place = f"{code.co_name}({', '.join(map(str, unit.arguments))}), {code.co_filename}:{code.co_firstlineno}"
    if unit.cause and _IN_CALLEE in str(error):
        return CompileError(f"{unit.cause}\ncalled from {place}")
    return CompileError(f"cannot compile {place}\n{str(error).strip()}")


_IN_CALLEE = "the called function does not compile"


def _register(function: Any) -> None:
    """Teach Numba to type and to emit a call of a marked function."""
    mark = function._mark
    parameters = inspect.signature(mark.source)

    class Call(AbstractTemplate):
        key = function

        def generic(self, positional: Any, named: Any) -> Any:
            try:
                given = parameters.bind(*positional, **named).arguments
            except TypeError as error:
                raise numba.TypingError(f"{function.__name__}: {error}") from None
            arguments = tuple(
                types.unliteral(given[name]) if name in given else numba.typeof(parameter.default)
                for name, parameter in parameters.parameters.items()
            )
            unit = _translated(mark, arguments)
            if unit.error:
                _translating[-1].cause = unit.error
                raise numba.TypingError(_IN_CALLEE)
            if unit.result is None:  # it is being translated, so it calls itself
                unit.result = _annotated_result(mark.source)
            return unit.result(*arguments).replace(pysig=parameters)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> ir.Value:
        unit = _units[mark, tuple(signature.args)]
        _translating[-1].callees[unit] = None
        status, result = unit.call(context, builder, values)
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        return result

    infer_global(function, types.Function(Call))
    lower_builtin(function, types.VarArg(types.Any))(emit)


def _annotated_result(function: Any) -> Any:
    annotation = typing.get_type_hints(function, include_extras=True).get("return")
    place = f"the result of {function.__name__}, which calls itself,"
    return numba_type(None if annotation is type(None) else kind_of(annotation, place))
