"""The commonest operations of kernels, each as a few instructions.

Numba compiles a function of its own for `min` or `np.empty`, once for each list of types, and takes
an array apart through the stack for every index. A shortcut has the same meaning as Numba's version.
It is given the types of a call, and returns None to leave that call to Numba.
"""

import operator
from collections.abc import Callable
from functools import partial, reduce
from itertools import repeat
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing import npydecl
from numba.np import arrayobj

Shortcut = tuple[Any, Callable[..., Any]] | None
_INDEX = ir.IntType(types.intp.bitwidth)
_REAL = (types.Integer, types.Float)


def array_field(context: Any, builder: Any, kind: Any, array: Any, name: str) -> Any:
    return builder.extract_value(array, context.data_model_manager[kind].get_field_position(name))


def items_of(kind: Any) -> list[Any]:
    return list(kind) if isinstance(kind, types.BaseTuple) else [kind]


def _are_integers(kind: Any) -> bool:
    return all(isinstance(item, types.Integer) for item in items_of(kind))


def _indices(context: Any, builder: Any, kind: Any, value: Any) -> list[Any]:
    """An integer, or a tuple of them, as a list of integers of full width."""
    values = cgutils.unpack_tuple(builder, value) if isinstance(kind, types.BaseTuple) else [value]
    pairs = zip(values, items_of(kind), strict=True)
    return [context.cast(builder, index, item, types.intp) for index, item in pairs]


def _is_entry(array: Any, index: Any) -> bool:
    is_plain = type(array) is types.Array and isinstance(array.dtype, (*_REAL, types.Boolean))
    return is_plain and _are_integers(index) and len(items_of(index)) == array.ndim


def _entry_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (array, index), field = signature.args[:2], partial(array_field, context, builder)
    shape = cgutils.unpack_tuple(builder, field(array, values[0], "shape"))
    indices = _indices(context, builder, index, values[1])
    for axis, (at, kind) in enumerate(zip(indices, items_of(index), strict=True)):
        if kind.signed:
            from_end = builder.icmp_signed("<", at, _INDEX(0))
            indices[axis] = builder.select(from_end, builder.add(at, shape[axis]), at)
    data, strides = field(array, values[0], "data"), None
    if not array.is_contig:
        strides = cgutils.unpack_tuple(builder, field(array, values[0], "strides"))
    checked = context.enable_boundscheck
    return cgutils.get_item_pointer2(
        context, builder, data, shape, strides, array.layout, indices, boundscheck=checked
    )


def _get_entry(typing: Any, array: Any, index: Any) -> Shortcut:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _entry_address(context, builder, signature, values)
        return arrayobj.load_item(context, builder, array, address)

    return (array.dtype(array, index), lower) if _is_entry(array, index) else None


def _set_entry(typing: Any, array: Any, index: Any, number: Any) -> Shortcut:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = _entry_address(context, builder, signature, values)
        arrayobj.store_item(context, builder, array, values[2], address)

    if _is_entry(array, index) and array.mutable and typing.can_convert(number, array.dtype):
        return types.none(array, index, array.dtype), lower
    return None


def _length(typing: Any, array: Any) -> Shortcut:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.extract_value(array_field(context, builder, array, values[0], "shape"), 0)

    return (types.intp(array), lower) if type(array) is types.Array and array.ndim else None


def _extreme(comparison: str, typing: Any, *numbers: Any) -> Shortcut:
    """As in Python, a later number wins only if it compares so, and a NaN never does."""
    if len(numbers) < 2 or not all(isinstance(number, _REAL) for number in numbers):
        return None
    kind = typing.unify_types(*map(types.unliteral, numbers))

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if isinstance(kind, types.Float):
            compare = builder.fcmp_ordered
        else:
            compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
        best = values[0]
        for value in values[1:]:
            best = builder.select(compare(comparison, value, best), value, best)
        return best

    return kind(*[kind] * len(numbers)), lower


def _square(typing: Any, base: Any, exponent: Any) -> Shortcut:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.fmul(values[0], values[0])

    is_square = isinstance(base, types.Float) and exponent == types.literal(2)
    return (base(base, exponent), lower) if is_square else None


def _new_array(context: Any, builder: Any, kind: Any, shape: list[Any], zeroed: bool) -> Any:
    size, is_impossible = _INDEX(arrayobj.get_itemsize(context, kind)), cgutils.false_bit
    for length in shape:
        size, overflows = cgutils.unpack_tuple(builder, builder.smul_with_overflow(size, length), 2)
        is_negative = builder.icmp_signed("<", length, _INDEX(0))
        is_impossible = builder.or_(is_impossible, builder.or_(overflows, is_negative))
    with cgutils.if_unlikely(builder, is_impossible):
        message = "an array's shape is negative, or too large"
        context.call_conv.return_user_exc(builder, ValueError, (message,))
    alignment = context.get_preferred_array_alignment(kind.dtype)
    memory = context.nrt.meminfo_alloc_aligned(builder, size, alignment)
    data = context.nrt.meminfo_data(builder, memory)
    if zeroed:
        cgutils.memset(builder, data, size, 0)
    data = builder.bitcast(data, context.get_data_type(kind.dtype).as_pointer())
    return _contiguous_array(context, builder, kind, shape, data, memory)


def _contiguous_array(
    context: Any, builder: Any, kind: Any, shape: list[Any], data: Any, memory: Any
) -> Any:
    strides = [_INDEX(arrayobj.get_itemsize(context, kind))]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_helper(builder, kind)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=memory
    )
    return array._getvalue()


def reshaped(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """``reshape(m, n, ...)`` or ``ravel()`` of a C-contiguous array. One length may be negative."""
    field = partial(array_field, context, builder, signature.args[0], values[0])
    size, shape = field("nitems"), values[1:] or [_INDEX(-1)]
    is_open = [builder.icmp_signed("<", length, _INDEX(0)) for length in shape]
    known = reduce(builder.mul, map(builder.select, is_open, repeat(_INDEX(1)), shape))
    divisor = builder.select(cgutils.is_null(builder, known), _INDEX(1), known)
    shape = list(map(builder.select, is_open, repeat(builder.udiv(size, divisor)), shape))
    with cgutils.if_unlikely(builder, builder.icmp_signed("!=", reduce(builder.mul, shape), size)):
        message = "total size of new array must be unchanged"
        context.call_conv.return_user_exc(builder, ValueError, (message,))
    kind = signature.return_type
    view = _contiguous_array(context, builder, kind, shape, field("data"), field("meminfo"))
    context.nrt.incref(builder, kind, view)
    return view


def _allocate(zeroed: bool, typing: Any, shape: Any, *dtype: Any) -> Shortcut:
    number = npydecl.parse_dtype(*dtype) if dtype else types.float64
    if not (
        _are_integers(shape) and items_of(shape) and isinstance(number, (*_REAL, types.Boolean))
    ):
        return None
    kind = types.Array(number, len(items_of(shape)), "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lengths = _indices(context, builder, shape, values[0])
        return _new_array(context, builder, kind, lengths, zeroed)

    return kind(shape, *dtype), lower


def _allocate_like(typing: Any, array: Any, *dtype: Any) -> Shortcut:
    if dtype or type(array) is not types.Array or array.layout != "C" or not array.ndim:
        return None
    kind = types.Array(array.dtype, array.ndim, "C")

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        shape = array_field(context, builder, array, values[0], "shape")
        return _new_array(context, builder, kind, cgutils.unpack_tuple(builder, shape), False)

    return kind(array), lower


SHORTCUTS: dict[Any, Callable[..., Shortcut]] = {
    operator.getitem: _get_entry,
    operator.setitem: _set_entry,
    operator.pow: _square,
    len: _length,
    min: partial(_extreme, "<"),
    max: partial(_extreme, ">"),
    np.empty: partial(_allocate, False),
    np.zeros: partial(_allocate, True),
    np.empty_like: _allocate_like,
}
