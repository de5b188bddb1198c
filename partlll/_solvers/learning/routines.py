"""Compiling the many small functions of which the search's kernels are made.

Numba optimizes every function and makes machine code for it, and does both again for each caller
up to the kernel. A *routine* is never run on its own, so here only the kernel gets either. That
overrides private parts of Numba's code library; where they have changed, Numba's way is used.
"""

from typing import Any, cast

import numba
from numba import types
from numba.core import codegen, compiler

from partlll._jit import Function

_OVERRIDDEN = ("_optimize_final_module", "_get_module_for_linking")


class _LinkedOnly(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        self._for_callers = self._final_module.clone()
        for module, linkage in (
            (self._for_callers, "linkonce_odr"),  # two callees may bring the same routine
            (self._final_module, "available_externally"),  # LLVM makes no code for these
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name != "internal":
                    function.linkage = linkage

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_callers


class _Compiler(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> Any:
        library = _LinkedOnly(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        parts = all(hasattr(codegen.JITCodeLibrary, name) for name in _OVERRIDDEN)
        if parts and hasattr(library, "_final_module") and hasattr(library, "_ensure_finalized"):
            self.state.library = library
        return super().define_pipelines()


def routine(function: Function) -> Function:
    """Compile a function that only kernels call, once even if some pass it constants.

    Unlike a ``step``, it is inlined only where the compiler sees a gain.
    """
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
        error_model="numpy",
        pipeline_class=_Compiler,
    )(function)
    template = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: template(tuple(map(types.unliteral, args)), kws)
    return cast(Function, compiled)
