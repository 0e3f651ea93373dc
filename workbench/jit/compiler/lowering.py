"""From Numba's typed statements to LLVM's instructions, in a fraction as many of those.

Each instruction is built in Python, printed, parsed and optimised. Numba keeps most variables on the
stack, and counts a reference for every name of an array, all of which LLVM then has to undo.
"""

from collections import Counter
from typing import Any

from numba import types
from numba.core import cgutils, ir, lowering

from workbench.jit.compiler.contexts import is_counted
from workbench.jit.compiler.shortcuts import array_field, items_of

_ARRAY_FIELDS = {"shape": "shape", "size": "nitems"}
_VIEWING = (types.Integer, types.SliceType)  # any other index makes a copy


class Lowering(lowering.Lower):
    def init(self) -> None:
        super().init()
        self._registers: dict[str, Any] = {}  # the variables that need no place on the stack
        self._steady = _steady_variables(self.func_ir)

    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Del):
            if inst.value not in self._registers and is_counted(self.typeof(inst.value)):
                self.delvar(inst.value)
        elif isinstance(inst, ir.Assign):
            name, kind = inst.target.name, self.typeof(inst.target.name)
            value = self.lower_assign(kind, inst)
            if name in self._steady and (not is_counted(kind) or self._is_borrowed(inst.value)):
                self.decref(kind, value)
                self._registers[name] = value
            else:
                self.storevar(value, name)
        else:
            super().lower_inst(inst)

    def _is_borrowed(self, value: Any) -> bool:
        """Whether it is an argument, or a part or view of one. The caller keeps those alive."""
        if isinstance(value, ir.Var):
            return value.name in self._registers
        if not isinstance(value, ir.Expr):
            return isinstance(value, ir.Arg)
        if value.op not in ("getitem", "static_getitem", "exhaust_iter"):
            return False
        whole = self.typeof(value.value.name)
        if isinstance(whole, types.Array) and (signature := self.fndesc.calltypes.get(value)):
            is_part = all(isinstance(index, _VIEWING) for index in items_of(signature.args[1]))
        else:
            is_part = isinstance(whole, types.BaseTuple)
        return is_part and value.value.name in self._registers

    def loadvar(self, name: str) -> Any:
        return self._registers[name] if name in self._registers else super().loadvar(name)

    def incref(self, kind: Any, value: Any) -> None:
        if is_counted(kind):
            super().incref(kind, value)

    def decref(self, kind: Any, value: Any) -> None:
        if is_counted(kind):
            super().decref(kind, value)

    def lower_binop(self, result: Any, expr: Any, operation: Any) -> Any:
        # Numba would first search for a version for each constant operand. LLVM folds them anyway.
        expr.static_lhs = expr.static_rhs = ir.UNDEFINED
        return super().lower_binop(result, expr, operation)

    def lower_expr(self, result: Any, expr: Any) -> Any:
        if expr.op == "call" and result == types.range_state64_type and self._is_range(expr):
            return self._range([self._cast_var(bound, types.int64) for bound in expr.args])
        if expr.op in ("getattr", "getiter", "iternext", "pair_first", "pair_second"):
            kind, value = self.typeof(expr.value.name), self.loadvar(expr.value.name)
            if expr.op == "getiter" and kind == types.range_state64_type:
                return self._start_range(result, value)
            if expr.op == "iternext" and kind == types.range_iter64_type:
                return self._next_in_range(value)
            if expr.op == "getattr" and type(kind) is types.Array and expr.attr in _ARRAY_FIELDS:
                return array_field(
                    self.context, self.builder, kind, value, _ARRAY_FIELDS[expr.attr]
                )
            if expr.op.startswith("pair") and not is_counted(kind):
                place = int(expr.op == "pair_second")
                item = self.builder.extract_value(value, place)
                return self.context.cast(self.builder, item, kind.key[place], result)
        return super().lower_expr(result, expr)

    def _is_range(self, call: Any) -> bool:
        return getattr(self.typeof(call.func.name), "typing_key", None) is range and not call.vararg

    def _range(self, bounds: list[Any]) -> Any:
        integer = bounds[0].type
        if len(bounds) == 1:
            bounds = [integer(0), *bounds]
        return cgutils.make_anonymous_struct(self.builder, [*bounds, integer(1)][:3])

    def _start_range(self, iterator: Any, bounds: Any) -> Any:
        """Numba's iterator: the next number's address, the stop, the step, and the count's address."""
        builder = self.builder
        start, stop, step = cgutils.unpack_tuple(builder, bounds, 3)
        zero, one = step.type(0), step.type(1)
        if getattr(bounds, "value", None) != one:  # the field that was put in last is the step
            signature = iterator(types.range_state64_type)
            return self.context.get_function("getiter", signature)(builder, [bounds])
        span = builder.sub(stop, start)
        count = builder.select(builder.icmp_signed(">", span, zero), span, zero)
        following, left = (cgutils.alloca_once_value(builder, v) for v in (start, count))
        return cgutils.make_anonymous_struct(builder, [following, stop, one, left])

    def _next_in_range(self, iterator: Any) -> Any:
        """The number, and whether there was one."""
        builder = self.builder
        following, step, left = (builder.extract_value(iterator, field) for field in (0, 2, 3))
        number, count = builder.load(following), builder.load(left)
        builder.store(builder.add(number, step), following)
        builder.store(builder.sub(count, count.type(1), flags=["nsw"]), left)
        is_valid = builder.icmp_signed(">", count, count.type(0))
        return cgutils.make_anonymous_struct(builder, [number, is_valid])


def _steady_variables(function: Any) -> set[str]:
    """Those that are assigned once, in a place that comes before each use on every path."""
    if function.is_generator:
        return set()
    assigned = [
        (inst.target.name, label)
        for label, block in function.blocks.items()
        for inst in block.find_insts(ir.Assign)
    ]
    counts, lifetime = Counter(name for name, _ in assigned), function.variable_lifetime
    homes = {name: label for name, label in assigned if counts[name] == 1}
    dominators = lifetime.cfg.dominators()
    for label, used in lifetime.usedefs.usemap.items():
        for name in used & homes.keys():
            # Blocks are lowered in the order of their labels.
            if homes[name] >= label or homes[name] not in dominators[label]:
                del homes[name]
    return set(homes)
