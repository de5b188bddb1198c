"""From steps to LLVM's language, by Numba.

Left to itself, Numba optimizes each step together with all that it calls and turns it into machine
code, and then does so again for each caller. Here a step stays a draft, and only whole kernels go
on to ``compiler.py``.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import binding, ir
from numba import extending, types
from numba.core import codegen, compiler, registry
from numba.core.compiler_lock import global_compiler_lock

from partlll._jit.steps import Inlining, Step
from partlll._jit.timing import compilations

# Passes for what kernels lack: array expressions, closures and parallel loops.
_NEEDLESS = {"nopython_rewrites", "inline_closure_likes", "dump_parfor_diagnostics"}
_OPTIONS = {"nopython": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_operations: dict[object, object] = {}


class Draft(codegen.CPUCodeLibrary):  # type: ignore[misc]
    """A step's code as Numba wrote it, and the libraries that it calls."""

    def __init__(self, context: Any) -> None:
        super().__init__(context.codegen(), "draft")
        self.modules: list[binding.ModuleRef] = []
        self.callees: list[Any] = []

    def add_ir_module(self, module: ir.Module) -> None:
        self.modules.append(binding.parse_assembly(str(module)))

    def add_linking_library(self, library: Any) -> None:
        self.callees.append(library)

    def finalize(self) -> None:
        """Nothing is left to do."""


class _RememberingTyper:
    """Numba's typing context, as our own pipeline sees it. No other compiling is affected.

    Numba types each ``+`` and ``[]`` by trying all that it could mean, and does so many times.
    Remembering the answers saves about a tenth of the time.
    """

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, named: Any) -> Any:
        operation = getattr(function, "typing_key", function)
        if named or getattr(operation, "__module__", None) != "_operator":
            return self._context.resolve_function_type(function, arguments, named)
        if (key := (function, tuple(arguments))) not in _operations:
            _operations[key] = self._context.resolve_function_type(function, arguments, named)
        return _operations[key]


class _Drafting(compiler.Compiler):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0].name() not in _NEEDLESS]
        pipeline.finalize()
        return [pipeline]

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        compilations.checkpoint()
        self.state.flags.no_compile = True
        self.state.typingctx = _RememberingTyper(self.state.typingctx)
        self.state.library = draft = Draft(self.state.targetctx)
        result = super().compile_extra(function)
        compilations.checkpoint()
        return result._replace(entry_point=draft)


class _Dispatcher(registry.CPUDispatcher):  # type: ignore[misc]
    """Python cannot call it, as it has no machine code."""

    def __init__(self, step: Step) -> None:
        options = _OPTIONS | {"no_cpython_wrapper": True}
        super().__init__(step.py_func, targetoptions=options, pipeline_class=_Drafting)
        self._inlining = step.inlining

    def get_call_template(self, arguments: Any, named: Any) -> Any:
        """A constant argument compiles no copy: LLVM will see it anyway."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), named)

    def add_overload(self, result: Any) -> None:
        if self._inlining is not Inlining.WHERE_IT_GAINS:
            function = result.library.modules[-1].get_function(result.fndesc.llvm_func_name)
            function.add_function_attribute("alwaysinline")
        self.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        self.overloads[tuple(result.signature.args)] = result


def lower(step: Step, arguments: tuple[types.Type, ...]) -> Any:
    """Numba's result, whose library is a ``Draft``."""
    with global_compiler_lock:
        dispatcher(step).compile(arguments)
        return dispatcher(step).overloads[arguments]


@cache
def dispatcher(step: Step) -> Any:
    return _Dispatcher(step)


extending.typeof_impl.register(Step)(lambda step, _: types.Dispatcher(dispatcher(step)))
