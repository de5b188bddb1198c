"""From a kernel to an object file: its drafts are linked, and optimized once."""

from typing import Any

import numba
from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from partlll._jit.entry import entry_module
from partlll._jit.loader import MachineCode
from partlll._jit.lowering import Draft, lower
from partlll._jit.numba_types import numba_type
from partlll._jit.signatures import Signature
from partlll._jit.steps import Step
from partlll._jit.timing import compilations


def offer_helpers() -> None:
    """Let machine code call Numba's C functions."""
    with global_compiler_lock:
        cpu_target.target_context.refresh()


def compile_kernel(kernel: Step, signature: Signature, symbol: str) -> MachineCode:
    with global_compiler_lock:
        body = lower(kernel, tuple(map(numba_type, signature)))
        module = binding.parse_assembly(str(entry_module(symbol, signature, body)))
        _link(module, body.library, set())
        machine = body.target_context.codegen()._tm
        _hide_all_but(symbol, module, "linkonce_odr")
        _optimize(module, machine)
        _hide_all_but(symbol, module, "internal")
        compilations.checkpoint()
        symbols = [*module.functions, *module.global_variables]
        if any(each.name.startswith("numba.dynamic.globals") for each in symbols):
            raise TypeError(f"{kernel.__qualname__} holds an address: pass large arrays to it")
        imports = [each.name for each in symbols if each.is_declaration]
        imports = [name for name in imports if not name.startswith("llvm.")]
        return MachineCode(symbol, imports, machine.emit_object(module))


def _link(module: binding.ModuleRef, library: Any, linked: set[object]) -> None:
    if library in linked:
        return
    linked.add(library)
    if not isinstance(library, Draft):  # one of Numba's own, which has its callees in it
        module.link_in(library._get_module_for_linking(), preserve=True)
        return
    for part in library.modules:
        module.link_in(part, preserve=True)
    for callee in library.callees:
        _link(module, callee, linked)


def _hide_all_but(symbol: str, module: binding.ModuleRef, linkage: str) -> None:
    """LLVM drops what is unused under either linkage. Were functions internal from the start, it
    would also inline each that has one caller, however large it is and however seldom it runs.
    """
    for variable in module.global_variables:
        if not variable.is_declaration:
            variable.linkage = "internal"
    for function in module.functions:
        if not function.is_declaration and function.name != symbol:
            function.linkage = linkage


def _optimize(module: binding.ModuleRef, machine: binding.TargetMachine) -> None:
    options = binding.create_pipeline_tuning_options(speed_level=int(numba.config.OPT))
    options.loop_vectorization = bool(numba.config.LOOP_VECTORIZE)
    options.slp_vectorization = bool(numba.config.SLP_VECTORIZE)
    passes = binding.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
