"""The decorator for the kernel's inner functions.

`numba.njit` optimises and assembles every function together with all its callees, so a call
tree costs its size times its depth to compile. A routine is only translated, once for all widths;
the program that reaches it optimises everything once.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import types
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import lower_builtin

from dynmatch.compiler import jit, widths
from dynmatch.compiler.linking import libraries
from dynmatch.compiler.translation import Translation, translate
from dynmatch.compiler.writing import new_place

Function = TypeVar("Function", bound=Callable[..., Any])


def routine(function: Function) -> Function:
    """Make `function` callable from compiled code. It cannot allocate or call itself.

    Each variable keeps one type, though an integer may become a `Number`.
    """

    def translated(args: tuple[types.Type, ...]) -> Translation:
        return translate(function, tuple(widths.at_width(arg, widths.ANY) for arg in args))

    class Template(AbstractTemplate):
        key = function

        def generic(self, args: tuple[types.Type, ...], keywords: Any) -> Any:
            args = tuple(types.unliteral(arg) for arg in args)  # one copy for all constants
            result = translated(args).descriptor.restype
            return signature(widths.at_width(result, widths.width_of(args)), *args)

    infer_global(function, types.Function(Template))

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        callee, words = translated(sig.args), widths.width_of(sig.args)
        is_translating = isinstance(context.active_code_library, Translation)
        context.add_linking_libs([callee] if is_translating else libraries(callee, words))
        if jit.BOUNDS_CHECKED:
            return context.call_internal(builder, callee.described(words), sig, args)
        return _plain_call(context, builder, callee.described(words), sig, args)

    return function


def _plain_call(context: Any, builder: Any, descriptor: Any, sig: Any, args: Any) -> Any:
    """Only bounds checks raise. To ask whether a call did would make a fifth of all the code."""
    callee = context.declare_function(builder.module, descriptor)
    result, error = (argument.type for argument in callee.args[:2])
    place = new_place(builder, result.pointee)
    packed = context.get_arg_packer(sig.args).as_arguments(builder, args)
    builder.call(callee, [place, error(None), *packed])
    return context.get_returned_value(builder, sig.return_type, builder.load(place))
