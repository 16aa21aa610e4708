"""Links a kernel with all that it calls, and optimises it into an object file for each CPU level."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba import config
from numba.core.compiler_lock import global_compiler_lock

from scnd_kernels.compiler import targets
from scnd_kernels.compiler.backend.entries import entry_module
from scnd_kernels.compiler.backend.functions import Unit, translate_kernel
from scnd_kernels.compiler.backend.values import numba_type
from scnd_kernels.compiler.errors import CompileError
from scnd_kernels.compiler.signatures import signature_of
from scnd_kernels.compiler.store import Code

llvm = targets.native_llvm()

# Numba's implementations of array methods count references even where no array has an owner.
_NO_COUNTING = """
define linkonce_odr void @NRT_incref(ptr %owner) { ret void }
define linkonce_odr void @NRT_decref(ptr %owner) { ret void }
define linkonce_odr void @NRT_MemInfo_call_dtor(ptr %owner) { ret void }
"""
_NEEDS_RUNTIME = ("NRT_", "numba_gil", "numba_unpickle")


def compile_kernel(
    function: Any, fingerprint: str, wanted: tuple[targets.Target, ...], *, afresh: bool = True
) -> list[Code]:
    """`wanted` may differ in level only, and calls that are not `afresh` must agree on bounds checks."""
    signature, symbol = signature_of(function), f"kernel_{fingerprint}"
    with global_compiler_lock, _bounds_checks(wanted[0].bounds_checks):
        unit = translate_kernel(function, tuple(map(numba_type, signature.parameters.values())), afresh=afresh)
        module = _linked(entry_module(symbol, signature, unit), unit, symbol)
        return [_object_code(module.clone(), function.__name__, symbol, target) for target in wanted]


@contextmanager
def _bounds_checks(wanted: bool) -> Iterator[None]:
    """The code's label says whether it checks bounds, so Numba's own settings have no say."""
    config.reload_config()
    before, config.BOUNDSCHECK = config.BOUNDSCHECK, int(wanted)
    try:
        yield
    finally:
        config.BOUNDSCHECK = before


def _linked(entry: Any, root: Unit, symbol: str) -> Any:
    units = [root]
    for unit in units:
        units += [callee for callee in unit.callees if callee not in units]
    module = llvm.parse_assembly(str(entry))
    for unit in units:
        module.link_in(_unit_module(unit), preserve=True)
    libraries = list({library: None for unit in units for library in unit.libraries})
    for library in libraries:
        if library.name != "nrt":  # Numba's allocator
            libraries += [one for one in dict.fromkeys(library._linking_libraries) if one not in libraries]
            module.link_in(_library_module(library), preserve=True)
    module.link_in(llvm.parse_assembly(_NO_COUNTING))
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and not value.name.startswith((symbol, "llvm.")):
            value.linkage = "internal"
    module.verify()
    return module


@functools.cache
def _unit_module(unit: Unit) -> Any:
    module, *others = [llvm.parse_assembly(str(one)) for one in unit.modules]
    for other in others:
        module.link_in(other)
    if unit in unit.callees:  # the symbol is taken by the declaration for its own calls
        return llvm.parse_assembly(_without_declaration(str(module), unit))
    module.get_function(unit.defined_as).name = unit.symbol
    return module


def _without_declaration(text: str, unit: Unit) -> str:
    lines = [line for line in text.splitlines() if not (line.startswith("declare") and unit.symbol in line)]
    return "\n".join(lines).replace(f"@{unit.defined_as}(", f'@"{unit.symbol}"(')


@functools.cache
def _library_module(library: Any) -> Any:
    module = llvm.parse_assembly(library.get_llvm_str())
    for function in module.functions:
        if not function.is_declaration and function.linkage != llvm.Linkage.internal:
            function.linkage = "weak_odr"  # several libraries may hold it
    return module


def _object_code(module: Any, name: str, symbol: str, target: targets.Target) -> Code:
    machine = targets.machine(target)
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization, options.slp_vectorization = True, False
    options.loop_unrolling = options.loop_interleaving = False  # they double the time, for loops that are short
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    declared = [value.name for value in (*module.functions, *module.global_variables) if value.is_declaration]
    imports = tuple(one for one in declared if not one.startswith("llvm."))
    if refused := [one for one in imports if one.startswith(_NEEDS_RUNTIME)]:
        raise CompileError(f"{name} allocates, prints or uses Python objects: it needs {', '.join(refused)}")
    return Code(symbol, imports, machine.emit_object(module))
