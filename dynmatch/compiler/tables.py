"""The state, its tables and their rows in compiled code.

The state is one pointer, so a call costs nothing to set up. `state.vertices[v].mate` compiles
to a plain load, and every integer field reads as 64 bits wide, whatever its size in memory.
"""

import operator
from collections.abc import Callable
from typing import Any, Self

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel.models import PrimitiveModel
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import (
    NativeValue,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    register_model,
    unbox,
)

from dynmatch.compiler import jit, widths
from dynmatch.compiler.number import NumberType
from dynmatch.compiler.schema import SCALAR, TABLE_FIELDS, is_packed, row_layout, state_layout

_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_ADDRESS = _BYTE.as_pointer()
_ROW = ir.LiteralStructType([_ADDRESS, _WORD])  # its table, and its index there
_BEYOND = _WORD(2560)  # bytes that a pass over a table gets through while memory answers


class _Struct(widths.Wide):
    """Something with named fields in memory."""

    def __init__(self, subject: Any, words: int) -> None:
        self.subject, self.words = subject, words
        declared = (
            subject if isinstance(subject, str) else f"{subject.__module__}.{subject.__name__}"
        )
        self.family = f"{type(self).__name__}_{declared}"
        super().__init__(f"{self.family}_{words}")

    def at_width(self, words: int) -> Self:
        return type(self)(self.subject, words)

    def code(self, name: str) -> str | None:
        """The scalar code of a field, or `None` if there is no such scalar."""
        raise NotImplementedError

    def address(self, builder: Any, value: Any, name: str) -> Any:
        raise NotImplementedError

    def field_type(self, name: str) -> types.Type | None:
        code = self.code(name)
        special = {None: None, "number": NumberType(self.words), "?": types.boolean}
        return special.get(code, types.int64)

    def _pointer(self, builder: Any, value: Any, name: str) -> Any:
        code = self.code(name)
        size = 8 * self.words if code == "number" else int((code or "").strip("i?") or 1)
        return builder.bitcast(
            self.address(builder, value, name), ir.IntType(8 * size).as_pointer()
        )

    def _mark(self, builder: Any, access: Any, name: str) -> Any:
        """Tell LLVM that different fields never overlap, so it may keep them in registers."""
        module = builder.module
        access.align = 1 if is_packed(self.subject) else 8 if self.code(name) == "number" else None
        family = module.add_metadata([f"{self.family}.{name}", module.add_metadata(["dynmatch"])])
        access.set_metadata("tbaa", module.add_metadata([family, family, _WORD(0)]))
        return access

    def load(self, context: Any, builder: Any, value: Any, name: str) -> Any:
        stored = self._mark(builder, builder.load(self._pointer(builder, value, name)), name)
        if self.code(name) == "?":
            return builder.icmp_unsigned("!=", stored, _BYTE(0))
        return builder.sext(stored, context.get_value_type(self.field_type(name)))

    def store(self, builder: Any, value: Any, name: str, new: Any) -> None:
        pointer = self._pointer(builder, value, name)
        resize = builder.zext if self.code(name) == "?" else builder.trunc
        self._mark(builder, builder.store(resize(new, pointer.type.pointee), pointer), name)


class StateType(_Struct):
    def code(self, name: str) -> str | None:
        field = state_layout(self.subject, self.words).scalars.get(name)
        return field.kind if field else None

    def field_type(self, name: str) -> types.Type | None:
        table = state_layout(self.subject, self.words).tables.get(name)
        return TableType(table.kind, self.words) if table else super().field_type(name)

    def address(self, builder: Any, value: Any, name: str) -> Any:
        return builder.gep(value, [widths.constant(self.words, _place, self.subject, name)])


class TableType(_Struct):
    def code(self, name: str) -> str | None:
        return "i8" if name in TABLE_FIELDS else None

    def address(self, builder: Any, value: Any, name: str) -> Any:
        return builder.gep(value, [_WORD(8 * TABLE_FIELDS.index(name))])

    @property
    def row(self) -> "RowType":
        return RowType(self.subject, self.words)

    @property
    def item(self) -> types.Type | None:
        return self.row.field_type(SCALAR) if isinstance(self.subject, str) else self.row


class RowType(_Struct):
    def code(self, name: str) -> str | None:
        field = row_layout(self.subject, self.words).fields.get(name)
        return field.kind if field else None

    def address(self, builder: Any, value: Any, name: str) -> Any:
        field = row_layout(self.subject, self.words).fields[name]
        table, index = _parts_of_row(builder, value)
        slot = builder.gep(table, [_WORD(8 * (len(TABLE_FIELDS) + field.part))])
        part = builder.load(builder.bitcast(slot, _ADDRESS.as_pointer()))
        part.set_metadata("invariant.load", builder.module.add_metadata([]))  # only Python moves it
        size = widths.constant(self.words, _row_size, self.subject, field.part)
        row = builder.gep(part, [builder.mul(index, size)])
        return builder.gep(row, [widths.constant(self.words, _place_in_row, self.subject, name)])


def _parts_of_row(builder: Any, row: Any) -> tuple[Any, Any]:
    if isinstance(row, ir.InsertValue):  # `_row` has just made it; this spares LLVM some work
        return row.aggregate.value, row.value
    return builder.extract_value(row, 0), builder.extract_value(row, 1)


def _place(declaration: type, name: str, words: int) -> int:
    layout = state_layout(declaration, words)
    return (layout.scalars.get(name) or layout.tables[name]).offset


def _row_size(item: Any, part: int, words: int) -> int:
    return row_layout(item, words).parts[part].itemsize


def _place_in_row(item: Any, name: str, words: int) -> int:
    return row_layout(item, words).fields[name].offset


def _register(kind: type[_Struct], representation: ir.Type) -> None:
    @register_model(kind)
    class Model(PrimitiveModel):
        def __init__(self, manager: Any, struct: _Struct) -> None:
            super().__init__(manager, struct, representation)

    @infer_getattr
    class Attributes(AttributeTemplate):
        key = kind

        def generic_resolve(self, struct: _Struct, name: str) -> Any:
            return struct.field_type(name)

    @lower_getattr_generic(kind)
    def get(context: Any, builder: Any, struct: _Struct, value: Any, name: str) -> Any:
        if struct.code(name) is None:  # a table is the address of its description
            return struct.address(builder, value, name)
        return struct.load(context, builder, value, name)

    @lower_setattr_generic(kind)
    def put(context: Any, builder: Any, sig: Any, args: Any, name: str) -> None:
        struct, given = sig.args
        new = context.cast(builder, args[1], given, struct.field_type(name))
        struct.store(builder, args[0], name, new)


_register(StateType, _ADDRESS)
_register(TableType, _ADDRESS)
_register(RowType, _ROW)


@unbox(StateType)
def _unbox_state(state: StateType, given: Any, c: Any) -> NativeValue:
    """Python passes the state as its address."""
    return NativeValue(c.pyapi.long_as_voidptr(given))


def _row(context: Any, builder: Any, kind: TableType, table: Any, index: Any) -> Any:
    if jit.BOUNDS_CHECKED:
        below = builder.icmp_signed("<", index, kind.load(context, builder, table, "lowest"))
        above = builder.icmp_signed(">=", index, kind.load(context, builder, table, "capacity"))
        with cgutils.if_unlikely(builder, builder.or_(below, above)):
            context.call_conv.return_user_exc(builder, IndexError, (f"outside a {kind.family}",))
    return builder.insert_value(builder.insert_value(_ROW(ir.Undefined), table, 0), index, 1)


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        table = args[0]
        return signature(table.item, table, types.int64) if isinstance(table, TableType) else None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, args: Any, keywords: Any) -> Any:
        table = args[0]
        if isinstance(table, TableType):
            return signature(types.none, table, types.int64, table.item)
        return None


@lower_builtin(operator.getitem, TableType, types.int64)
def _get_item(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    table = sig.args[0]
    row = _row(context, builder, table, *args)
    return row if table.item == table.row else table.row.load(context, builder, row, SCALAR)


@lower_builtin(operator.setitem, TableType, types.int64, types.Any)
def _set_item(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    """Store a scalar, or copy a whole row."""
    table, new = sig.args[0], args[2]
    row = _row(context, builder, table, *args[:2])
    if table.item == table.row:
        for name in row_layout(table.subject, table.words).fields:
            table.row.store(builder, row, name, table.row.load(context, builder, new, name))
    else:
        table.row.store(builder, row, SCALAR, new)
    return context.get_dummy_value()


def emit_prefetch(builder: Any, address: Any) -> None:
    flag = ir.IntType(32)
    shape = ir.FunctionType(ir.VoidType(), [_ADDRESS, flag, flag, flag])
    function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
    builder.call(function, [address, flag(0), flag(3), flag(1)])


@intrinsic(prefer_literal=True)
def _prefetch(typing: Any, row: RowType, name: types.StringLiteral) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        emit_prefetch(builder, row.address(builder, args[0], name.literal_value))
        return context.get_dummy_value()

    return types.none(row, name), emit


@intrinsic
def _prefetch_item(typing: Any, table: TableType, index: Any) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        row = _row(context, builder, table, *args)
        emit_prefetch(builder, table.row.address(builder, row, SCALAR))
        return context.get_dummy_value()

    return types.none(table, types.int64), emit


@intrinsic
def _prefetch_beyond(typing: Any, row: RowType) -> Any:
    def emit(context: Any, builder: Any, sig: Any, args: Any) -> Any:
        name = next(iter(row_layout(row.subject, row.words).fields))
        emit_prefetch(builder, builder.gep(row.address(builder, args[0], name), [_BEYOND]))
        return context.get_dummy_value()

    return types.none(row), emit


# Start loading the cache line that holds a named field of a row.
prefetch: Callable[[object, str], None] = _prefetch
# The same for an item of a table of scalars.
prefetch_item: Callable[[object, int], None] = _prefetch_item
# And for what a pass over the table comes to soon. It is harmless past the table's end.
prefetch_beyond: Callable[[object], None] = _prefetch_beyond
