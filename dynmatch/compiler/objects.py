"""Python objects in compiled code, for the loops that Python itself makes too slow.

A function that uses these must hold the GIL. A failed call gives a null object with the error
set; returning that raises the error.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel.models import OpaqueModel
from numba.extending import NativeValue, box, intrinsic, register_model, unbox

from dynmatch.compiler.tables import emit_prefetch


class ObjectType(types.Type):
    def __init__(self) -> None:
        super().__init__("PythonObject")


OBJECT = ObjectType()
register_model(ObjectType)(OpaqueModel)
unbox(ObjectType)(lambda _, given, c: NativeValue(given))  # borrowed
box(ObjectType)(lambda _, value, c: value)  # a new reference


def _call(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], Any]:
    """Make an intrinsic of `emit(api, builder, *args)`, which takes up to three arguments."""

    def decorate(emit: Callable[..., Any]) -> Any:
        def lower(context: Any, builder: Any, sig: Any, args: Any) -> Any:
            value = emit(context.get_python_api(builder), builder, *args)
            return context.get_dummy_value() if result == types.none else value

        found = result(*parameters), lower
        shapes = (lambda _, a: found, lambda _, a, b: found, lambda _, a, b, c: found)
        return intrinsic(shapes[len(parameters) - 1])

    return decorate


@_call(OBJECT, types.int64)
def new_tuple(api: Any, builder: Any, size: Any) -> Any:
    return _invoke(builder, "PyTuple_New", api.pyobj, size)


@_call(OBJECT, OBJECT, OBJECT)
def new_pair(api: Any, builder: Any, first: Any, second: Any) -> Any:
    return api.tuple_pack([first, second])


@_call(OBJECT, OBJECT, types.int64)
def borrow_item(api: Any, builder: Any, items: Any, index: Any) -> Any:
    """Return an item of a list, and start loading it into the cache."""
    item = api.list_getitem(items, index)
    emit_prefetch(builder, item)
    return item


@_call(types.none, OBJECT, types.int64, OBJECT)
def give_item(api: Any, builder: Any, target: Any, index: Any, item: Any) -> Any:
    """Put a new reference into a new tuple."""
    _invoke(builder, "PyTuple_SetItem", cgutils.int32_t, target, index, item)


@_call(OBJECT, OBJECT, types.int64)
def item_at(api: Any, builder: Any, items: Any, index: Any) -> Any:
    """Return a new reference to an item of a sequence."""
    return _invoke(builder, "PySequence_GetItem", api.pyobj, items, index)


@_call(OBJECT, OBJECT, OBJECT)
def value_for(api: Any, builder: Any, mapping: Any, key: Any) -> Any:
    """Return a new reference to a key's value."""
    return api.object_getitem(mapping, key)


@_call(types.boolean, OBJECT)
def is_plain_pair(api: Any, builder: Any, value: Any) -> Any:
    """Say whether this is a list or a tuple, and no subclass, of two items."""
    answer = cgutils.alloca_once_value(builder, cgutils.false_bit)
    is_list, is_tuple = (_has_type(api, builder, value, kind) for kind in ("List", "Tuple"))
    with builder.if_then(builder.or_(is_list, is_tuple)):
        size = _invoke(builder, "PySequence_Size", api.py_ssize_t, value)
        builder.store(builder.icmp_signed("==", size, size.type(2)), answer)
    return builder.load(answer)


@_call(types.none, OBJECT, types.int64)
def prefetch_pair(api: Any, builder: Any, pairs: Any, index: Any) -> Any:
    """If an item of a tuple is a plain pair, start loading its two items into the cache."""

    pair = _invoke(builder, "PyTuple_GetItem", api.pyobj, pairs, index)
    for kind in ("List", "Tuple"):
        with builder.if_then(_has_type(api, builder, pair, kind)):
            size = _invoke(builder, f"Py{kind}_Size", api.py_ssize_t, pair)
            with builder.if_then(builder.icmp_signed("==", size, size.type(2))):
                for place in range(2):
                    item = _invoke(builder, f"Py{kind}_GetItem", api.pyobj, pair, size.type(place))
                    emit_prefetch(builder, item)
                    emit_prefetch(builder, builder.gep(item, [size.type(24)]))  # an int's digits


@_call(types.int64, OBJECT)
def take_integer(api: Any, builder: Any, value: Any) -> Any:
    """Use up a new reference, or a null object. A failure gives -1."""
    number = cgutils.alloca_once_value(builder, ir.IntType(64)(-1))
    with builder.if_then(cgutils.is_not_null(builder, value), likely=True):
        builder.store(api.long_as_longlong(value), number)
        api.decref(value)
    return builder.load(number)


@_call(types.boolean, types.int64)
def is_failure(api: Any, builder: Any, number: Any) -> Any:
    """Say whether a result of `take_integer` stands for an error."""
    answer = cgutils.alloca_once_value(builder, cgutils.false_bit)
    with builder.if_then(builder.icmp_signed("==", number, number.type(-1)), likely=False):
        builder.store(cgutils.is_not_null(builder, api.err_occurred()), answer)
    return builder.load(answer)


@_call(OBJECT, types.boolean)
def truth_or_error(api: Any, builder: Any, flag: Any) -> Any:
    """Return `True` or `False`, or a null object if an error is set."""
    answer = cgutils.alloca_once_value(builder, api.get_null_object())
    with builder.if_then(cgutils.is_null(builder, api.err_occurred())):
        builder.store(api.bool_from_bool(flag), answer)
    return builder.load(answer)


@_call(types.none, OBJECT)
def release(api: Any, builder: Any, value: Any) -> Any:
    api.decref(value)


@_call(types.boolean, OBJECT)
def is_null(api: Any, builder: Any, value: Any) -> Any:
    return cgutils.is_null(builder, value)


def _has_type(api: Any, builder: Any, value: Any, kind: str) -> Any:
    return builder.icmp_unsigned("==", api.get_type(value), api.get_c_object(f"Py{kind}_Type"))


def _invoke(builder: Any, name: str, result: Any, *args: Any) -> Any:
    """Call a function of Python's C interface."""
    shape = ir.FunctionType(result, [arg.type for arg in args])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), args)
