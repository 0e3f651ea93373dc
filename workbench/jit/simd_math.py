"""The exponential and the logarithm of a register of float64."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.extending import intrinsic

from workbench.jit.decorator import kernel
from workbench.jit.simd import splat, where_less

# A smaller power adds nothing to a sum near 1, and would slow it down with subnormal numbers.
_LEAST_EXPONENT = -40.0
_HALVINGS, _TERMS = 7, 7
_SHARE = 0.5**_HALVINGS


@kernel
def exp_of_negative(x: Any) -> Any:
    """Taylor's series at a small share of x, squared back up, to about seven digits.

    The C library takes one number at a time, which is much of the work of a narrow table's mixture.
    """
    least, one = splat(_LEAST_EXPONENT), splat(1.0)
    small, power = where_less(x, least, least, x) * splat(_SHARE), one
    for term in range(_TERMS, 0, -1):
        power = one + power * small * splat(1 / term)
    for _ in range(_HALVINGS):
        power *= power
    return where_less(x, least, splat(0.0), power)


@kernel
def log(x: Any) -> Any:
    """The C library's, since a series of our own gains a whole imputation too little."""
    return each_lane("log", x)


@intrinsic(prefer_literal=True)
def each_lane(typing: Any, name: Any, lanes: Any) -> tuple[Any, Callable[..., Any]]:
    """The C library's function of that name, of each lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = ir.FunctionType(values[1].type, [values[1].type])
        symbol = f"llvm.{name.literal_value}.v{lanes.count}f{lanes.dtype.bitwidth}"
        return builder.call(builder.module.declare_intrinsic(symbol, fnty=kind), values[1:])

    return lanes(name, lanes), lower
