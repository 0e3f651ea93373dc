"""The exponential and the logarithm of a register of float64, to about seven digits.

The C library takes one number at a time, which would be much of a small mixture's work.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from workbench.jit.decorator import kernel
from workbench.jit.simd import splat, where_less

# A smaller power adds nothing to a sum near 1, and would slow it down with subnormal numbers.
_LEAST_EXPONENT = -40.0
_HALVINGS, _TERMS = 7, 7
_SHARE = 0.5**_HALVINGS
_MANTISSA_BITS, _BIAS = 52, 1023


@kernel
def exp_of_negative(x: Any) -> Any:
    """Taylor's series at a small share of x, squared back up."""
    least, one = splat(_LEAST_EXPONENT), splat(1.0)
    small, power = where_less(x, least, least, x) * splat(_SHARE), one
    for term in range(_TERMS, 0, -1):
        power = one + power * small * splat(1 / term)
    for _ in range(_HALVINGS):
        power *= power
    return where_less(x, least, splat(0.0), power)


@kernel
def log(x: Any) -> Any:
    """Of positive numbers, by the series of 2 artanh((m − 1) / (m + 1)) for the mantissa m."""
    exponent, mantissa = _split(x)
    ratio, series = (mantissa - splat(1.0)) / (mantissa + splat(1.0)), splat(0.0)
    for term in range(_TERMS, -1, -1):
        series = series * ratio * ratio + splat(2 / (2 * term + 1))
    return exponent * splat(math.log(2.0)) + ratio * series


@intrinsic
def _split(typing: Any, lanes: Any) -> tuple[Any, Callable[..., Any]]:
    """e and m, where x = m 2ᵉ and 1 ≤ m < 2."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        integers, floats = ir.VectorType(ir.IntType(64), lanes.count), values[0].type

        def constant(number: int) -> Any:
            return ir.Constant(integers, [number] * lanes.count)

        bits = builder.bitcast(values[0], integers)
        exponent = builder.sub(builder.lshr(bits, constant(_MANTISSA_BITS)), constant(_BIAS))
        fraction = builder.and_(bits, constant(2**_MANTISSA_BITS - 1))
        mantissa = builder.or_(fraction, constant(_BIAS << _MANTISSA_BITS))
        parts = builder.sitofp(exponent, floats), builder.bitcast(mantissa, floats)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(lanes, 2)(lanes), lower


@intrinsic(prefer_literal=True)
def each_lane(typing: Any, name: Any, lanes: Any) -> tuple[Any, Callable[..., Any]]:
    """The C library's function of that name, of each lane. Ours are measured against it."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[1].type, [values[1].type])
        symbol = f"llvm.{name.literal_value}.v{lanes.count}f{lanes.dtype.bitwidth}"
        return builder.call(builder.module.declare_intrinsic(symbol, fnty=kind), values[1:])

    return lanes(name, lanes), lower
