"""From a typed routine to LLVM's instructions, with less ceremony than numba's general way.

Each instruction costs time thrice: to make, to print and to optimise away.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import ir as numba_ir
from numba.core import lowering, types

from dynmatch.compiler import widths

_EMITTERS: dict[tuple[Any, Any], Any] = {}  # what writes the code for a call with a signature


class Writer(lowering.Lower):
    def init(self) -> None:
        super().init()
        self.context.get_function = _remembering(self.context.get_function)
        if widths.width_of(self.fndesc.argtypes) is not None:
            self.fndesc.mangled_name += widths.spelled(widths.ANY, widths.suffix)
        targets = {
            offset: [step.target.name for step in block.find_insts(numba_ir.Assign)]
            for offset, block in self.blocks.items()
        }
        counts = Counter(name for names in targets.values() for name in names)
        # The first block comes before all others, so what only it assigns needs no place in memory.
        self._singly_assigned_vars |= {name for name in targets[self.firstblk] if counts[name] == 1}

    def emit_environment_object(self) -> None:
        """Only the wrapper that Python calls needs one."""

    def lower_block(self, block: Any) -> None:
        for step in block.body:
            self.loc = step.loc
            if isinstance(step, numba_ir.Assign):
                name = step.target.name
                self.storevar(self.lower_assign(self.typeof(name), step), name)
            else:
                self.lower_inst(step)

    def alloca(self, name: str, kind: types.Type) -> Any:
        return new_place(self.builder, self.context.get_value_type(kind))

    def storevar(self, value: Any, name: str, argidx: int | None = None) -> None:
        if name in self._singly_assigned_vars:
            self._blk_local_varmap[name] = value
        else:
            self._alloca_var(name, self.typeof(name))
            self.builder.store(value, self.varmap[name])

    def lower_binop(self, result: types.Type, expression: Any, operation: Any) -> Any:
        """numba would type each operation again, three more times if an operand is constant."""
        typing, given = self.context.typing_context, self.fndesc.calltypes[expression]
        kind = typing.resolve_value_type(operation)
        emit = self.context.get_function(kind, typing.resolve_function_type(kind, given.args, {}))
        operands = map(self._cast_var, (expression.lhs, expression.rhs), given.args)
        value = emit(self.builder, tuple(operands))
        return self.context.cast(self.builder, value, given.return_type, result)

    def lower_expr(self, result: types.Type, expression: Any) -> Any:
        """A loop over a range takes a quarter of numba's instructions. A step must not be 0."""
        if expression.op == "call" and isinstance(result, types.RangeType):
            return self._range(result, expression)
        if expression.op in ("pair_first", "pair_second"):
            pair = self.loadvar(expression.value.name)
            return self.builder.extract_value(pair, int(expression.op == "pair_second"))
        if expression.op == "getiter" and isinstance(result, types.RangeIteratorType):
            start, stop, step = self._fields(expression.value, 3)
            place = new_place(self.builder, start.type)
            self.builder.store(start, place)
            return self._struct(result, place, stop, step)
        if expression.op == "iternext" and isinstance(
            self.typeof(expression.value.name), types.RangeIteratorType
        ):
            return self._count(result, *self._fields(expression.value, 3))
        return super().lower_expr(result, expression)

    def _range(self, kind: types.Type, call: Any) -> Any:
        whole = self.context.get_value_type(kind.dtype)
        given = [self._cast_var(argument, kind.dtype) for argument in call.args]
        bounds = [whole(0), *given] if len(given) == 1 else given
        return self._struct(kind, *[*bounds, whole(1)][:3])

    def _count(self, kind: types.Type, place: Any, stop: Any, step: Any) -> Any:
        builder = self.builder
        value = builder.load(place)
        builder.store(builder.add(value, step, flags=["nsw"]), place)
        is_within = builder.select(
            builder.icmp_signed(">", step, step.type(0)),
            builder.icmp_signed("<", value, stop),
            builder.icmp_signed(">", value, stop),
        )
        return self._struct(kind, value, is_within)

    def _fields(self, variable: Any, count: int) -> list[Any]:
        struct = self.loadvar(variable.name)
        return [self.builder.extract_value(struct, index) for index in range(count)]

    def _struct(self, kind: types.Type, *fields: Any) -> Any:
        struct = self.context.get_value_type(kind)(ir.Undefined)
        for index, field in enumerate(fields):
            struct = self.builder.insert_value(struct, field, index)
        return struct


def new_place(builder: Any, kind: ir.Type) -> Any:
    with builder.goto_entry_block():
        return builder.alloca(kind)


def _remembering(find: Callable[..., Any]) -> Callable[..., Any]:
    """The contexts of all routines are alike, so what one has found serves the others."""

    def found(function: Any, signature: Any, **options: Any) -> Any:
        if (function, signature) not in _EMITTERS:
            _EMITTERS[function, signature] = find(function, signature, **options)
        return _EMITTERS[function, signature]

    return found
