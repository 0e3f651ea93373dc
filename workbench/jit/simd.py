"""Explicit vector registers for kernels.

The compiler vectorises long loops well. Ours are often as short as a rank, where its set-up and
remainder code cost more than the work. A value of type `Lanes` is one register of float64 or
float32 numbers, with ``+ - * /`` acting lane by lane. Offsets count elements from the start of a
C-contiguous array and are not checked, so rows are padded to a multiple of `WIDTH`.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from workbench.arrays import Array
from workbench.jit.decorator import kernel

# Fixed rather than detected, so that sums run in one order everywhere. LLVM splits a register
# that is wider than the processor's.
WIDTH = 8
_BITS = 64 * WIDTH
_FLAGS = ("contract", "nsz")
_Typing = tuple[Any, Callable[..., Any]]


class Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.count = dtype, _BITS // dtype.bitwidth
        super().__init__(f"Lanes({dtype})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _define_arithmetic(symbols: list[Any], instruction: str) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return getattr(builder, instruction)(*values, flags=_FLAGS)

    def result_type(left: Any, right: Any) -> Any:
        return left if isinstance(left, Lanes) and left == right else None

    for symbol in symbols:
        type_callable(symbol)(lambda context: result_type)
        lower_builtin(symbol, Lanes, Lanes)(lower)


_define_arithmetic([operator.add, operator.iadd], "fadd")
_define_arithmetic([operator.sub, operator.isub], "fsub")
_define_arithmetic([operator.mul, operator.imul], "fmul")
_define_arithmetic([operator.truediv], "fdiv")


def _address(context: Any, builder: Any, array: Any, values: Any) -> Any:
    start = context.make_array(array)(context, builder, values[0]).data
    register = context.get_value_type(Lanes(array.dtype))
    return builder.bitcast(builder.gep(start, [values[1]]), register.as_pointer())


def shuffle(builder: Any, register: Any, order: list[int], second: Any = None) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(order)), order)
    return builder.shuffle_vector(register, second or register, mask)


@intrinsic
def lane_count(typing: Any, array: Any) -> _Typing:
    """How many of the array's numbers a register holds."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.get_constant(types.intp, Lanes(array.dtype).count)

    return types.intp(array), lower


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> _Typing:
    """The register that starts at ``array.flat[offset]``."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, values), align=4)

    return Lanes(array.dtype)(array, types.intp), lower


@intrinsic
def store(typing: Any, array: Any, offset: Any, register: Any) -> _Typing:
    """Write a register from ``array.flat[offset]`` on."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, array, values), align=4)

    return types.void(array, types.intp, Lanes(array.dtype)), lower


@intrinsic
def splat(typing: Any, number: Any) -> _Typing:
    """A register with the number in every lane."""
    lanes = Lanes(number)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
        first = builder.insert_element(empty, values[0], ir.IntType(32)(0))
        return shuffle(builder, first, [0] * lanes.count)

    return lanes(number), lower


@intrinsic
def total(typing: Any, lanes: Any) -> _Typing:
    """The sum of a register's lanes."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        register, count = values[0], lanes.count
        while count > 1:
            order, count = list(range(count)), count // 2
            low = shuffle(builder, register, order[:count])
            register = builder.fadd(low, shuffle(builder, register, order[count:]))
        return builder.extract_element(register, ir.IntType(32)(0))

    return lanes.dtype(lanes), lower


@intrinsic
def totals(typing: Any, a: Any, b: Any, c: Any, d: Any) -> _Typing:
    """The `total` of each of four registers, in half the instructions."""

    def halve(builder: Any, first: Any, second: Any, run: int) -> Any:
        # Joins two registers, and adds the two halves of each run of lanes.
        lanes = range(2 * first.type.count)
        masks = [[k for k in lanes if (k % run < run // 2) == low] for low in (True, False)]
        return builder.fadd(*(shuffle(builder, first, mask, second) for mask in masks))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        run = a.count
        pairs = halve(builder, values[0], values[1], run), halve(builder, values[2], values[3], run)
        register, run = halve(builder, *pairs, run // 2), run // 4
        while run > 1:
            register, run = halve(builder, register, register, run), run // 2
        sums = [builder.extract_element(register, ir.IntType(32)(k)) for k in range(4)]
        return context.make_tuple(builder, signature.return_type, sums)

    return types.UniTuple(a.dtype, 4)(a, a, a, a), lower


@intrinsic
def where_less(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> _Typing:
    """``then if left < right else otherwise``, lane by lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *values[:2]), *values[2:])

    return then(left, left, then, then), lower


@intrinsic
def prefetch(typing: Any, array: Any, offset: Any) -> _Typing:
    """Ask for the cache line of ``array.flat[offset]``, without waiting for it."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        start = context.make_array(array)(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(start, [values[1]]), ir.IntType(8).as_pointer())
        options = [ir.IntType(32)(k) for k in (0, 3, 1)]  # to be read, in every cache, as data
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in (address, *options)])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(function, [address, *options])

    return types.void(array, types.intp), lower


@kernel
def padded(count: int) -> int:
    """The least multiple of `WIDTH` that holds so many numbers."""
    return max(1, (count + WIDTH - 1) // WIDTH) * WIDTH


@kernel
def aligned_empty(rows: int, width: int) -> Array:
    """A matrix that starts on a cache line: a register across two lines loads at half the speed."""
    memory = np.empty(rows * width + WIDTH)
    skip = (WIDTH - np.intp(memory.ctypes.data) // 8 % WIDTH) % WIDTH
    return memory[skip : skip + rows * width].reshape(rows, width)


@kernel
def aligned_zeros(rows: int, width: int) -> Array:
    zeros = aligned_empty(rows, width)
    for at in range(rows):
        for k in range(width):
            zeros[at, k] = 0
    return zeros
