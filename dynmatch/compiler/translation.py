"""From one Python function to LLVM's text, by those steps of numba's that a routine needs."""

import copy
import operator
import sys
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from llvmlite import ir
from numba.core import (
    codegen,
    compiler,
    compiler_machinery,
    interpreter,
    registry,
    typed_passes,
    types,
    untyped_passes,
)
from numba.core import ir as numba_ir

from dynmatch.compiler import widths
from dynmatch.compiler.writing import Writer


class Translation(codegen.JITCodeLibrary):
    """Stands in for numba's library while it translates a function, and keeps what it is given."""

    def __init__(self, name: str) -> None:
        super().__init__(registry.cpu_target.target_context.codegen(), name)
        self.text = ""
        self.needs: dict[Any, None] = {}  # other translations, and numba's code for such as `min`
        self.descriptor: Any = None

    def add_ir_module(self, module: ir.Module) -> None:
        self.text = str(module)

    def add_linking_library(self, library: Any) -> None:
        self.needs[library] = None

    def described(self, words: int | None) -> Any:
        """numba's description of the function, with its types and symbols at one width."""
        found = copy.copy(self.descriptor)
        if words is not None and words != widths.ANY:
            found.argtypes = tuple(widths.at_width(kind, words) for kind in found.argtypes)
            found.restype = widths.at_width(found.restype, words)
            found.mangled_name = widths.filled(found.mangled_name, words)
            found.env_name += widths.suffix(words)
        return found


@cache
def translate(function: Callable[..., Any], args: tuple[types.Type, ...]) -> Translation:
    """Translate `function` for arguments of the width `ANY`, or of none."""
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.no_rewrites, flags.error_model = False, True, "numpy"
    translation = Translation(function.__name__)
    steps = _Compiler(*_contexts(len(sys.modules)), translation, args, None, flags, {})
    vars(steps.state.targetctx).pop("refresh")  # it refreshes itself when it misses a definition
    descriptor = translation.descriptor = steps.compile_extra(function).fndesc
    descriptor.typemap = descriptor.calltypes = None  # large, and needed no more
    return translation


@lru_cache(1)
def _contexts(modules: int) -> tuple[Any, Any]:
    """numba would look for new definitions for each function, but only an import brings any."""
    registry.cpu_target.target_context.refresh()
    registry.cpu_target.typing_context.refresh()
    target = copy.copy(registry.cpu_target.target_context)
    target.refresh, target.typing_context = lambda: None, _typing_context()
    return _typing_context(), target


@cache
def _typing_context() -> Any:
    """numba's, but with a memory: it would try every meaning of `+` anew for each sum."""
    shared = registry.cpu_target.typing_context
    context, known = copy.copy(shared), {}

    def resolve(function: Any, args: Any, keywords: Any) -> Any:
        key = function, tuple(args), tuple(dict(keywords).items())
        if key not in known:
            _refuse_wide_index(function, args)
            known[key] = shared.resolve_function_type(function, args, keywords)
        return known[key]

    context.resolve_function_type, context.refresh = resolve, lambda: None
    context.resolve_getattr = cache(shared.resolve_getattr)
    return context


def _refuse_wide_index(function: Any, args: Any) -> None:
    """numba would compile a helper for it at the width `ANY`, and never end."""
    is_index = getattr(function, "typing_key", function) is operator.getitem
    if is_index and isinstance(args[0], types.Tuple) and widths.width_of(args[:1]):
        raise TypeError("a routine must unpack a tuple of numbers and other types, not index it")


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "dynmatch_lowering"
    lowering_class = Writer


class _Interpreter(interpreter.Interpreter):
    def post_process(self, peepholes: Any, function: Any) -> Any:
        """Make constants of globals. Without the costly SSA form they would fix variables' types.

        numba's own last touches are for dictionaries, `with` and starred arguments.
        """
        for block in function.blocks.values():
            for step in block.find_insts(numba_ir.Assign):
                if isinstance(step.value, numba_ir.Global) and isinstance(step.value.value, int):
                    step.value = numba_ir.Const(step.value.value, step.loc)
        return function


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Reading(untyped_passes.TranslateByteCode):
    _name = "dynmatch_reading"

    def run_pass(self, state: Any) -> bool:
        state.func_ir = _Interpreter(state.func_id).interpret(state.bc)
        return True


class _Compiler(compiler.CompilerBase):
    """A routine has no inner function, `with` or reference count, and LLVM does the inlining."""

    def define_pipelines(self) -> list[Any]:
        steps = compiler_machinery.PassManager("routine")
        for step in (
            _Reading,
            untyped_passes.FixupArgs,
            typed_passes.NopythonTypeInference,
            _Lowering,
            typed_passes.NoPythonBackend,
        ):
            steps.add_pass(step)
        steps.finalize()
        return [steps]
