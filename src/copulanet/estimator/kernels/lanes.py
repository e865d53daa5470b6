"""A numba type for eight floats that are computed side by side.

LLVM maps it to whatever vector instructions the CPU has. Unlike a loop left to the
auto-vectoriser, it keeps running sums in registers and has no slow remainder at small n.
Arithmetic operators work on lanes, and a scalar is accepted wherever lanes are.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import intrinsic, lower_builtin, models, register_model

WIDTH = 8
Lanes: TypeAlias = Any

_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)
_BYTES = ir.VectorType(ir.IntType(8), 8 * WIDTH)
_INDICES = ir.VectorType(ir.IntType(32), WIDTH)
# Lets a multiply and an add fuse; nothing is reordered.
_FUSE = ("contract",)


class _LanesType(types.Type):
    pass


_lanes = _LanesType("copulanet.Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, front_type: Any) -> None:
        super().__init__(manager, front_type, _FLOATS)


def _floats(value: float) -> Any:
    return ir.Constant(_FLOATS, [float(value)] * WIDTH)


def _words(value: int) -> Any:
    return ir.Constant(_WORDS, [value] * WIDTH)


def _widen(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _lanes:
        return value
    scalar = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_floats(0), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(_INDICES, [0] * WIDTH))


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        pairs = zip(values, call.args, strict=True)
        return emit(builder, *(_widen(context, builder, value, kind) for value, kind in pairs))

    return lower


def _operation(emit: Callable[..., Any], result: Any = _lanes) -> Any:
    """Make `emit(builder, *lanes)` callable from kernels."""

    def function(*lanes: Lanes) -> Any:
        raise NotImplementedError("only compiled code can compute on lanes")

    class Typing(AbstractTemplate):
        key = function

        def generic(self, kinds: Any, keywords: Any) -> Any:
            return signature(result, *map(types.unliteral, kinds))

    infer_global(function, types.Function(Typing))
    lower_builtin(function, types.VarArg(types.Any))(_lowering(emit))
    return function


def _register_operator(symbol: Any, instruction: str) -> None:
    @infer_global(symbol)
    class Typing(AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            return signature(_lanes, *map(types.unliteral, kinds)) if _lanes in kinds else None

    lower = _lowering(lambda builder, *lanes: getattr(builder, instruction)(*lanes, flags=_FUSE))
    if symbol is operator.neg:
        lower_builtin(symbol, _LanesType)(lower)
        return
    for kinds in (_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType):
        lower_builtin(symbol, *kinds)(lower)


for _symbol, _instruction in {
    operator.add: "fadd",
    operator.iadd: "fadd",
    operator.sub: "fsub",
    operator.mul: "fmul",
    operator.truediv: "fdiv",
    operator.neg: "fneg",
}.items():
    _register_operator(_symbol, _instruction)


def _llvm_function(name: str) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        shape = ir.FunctionType(_FLOATS, [_FLOATS])
        function = cgutils.get_or_insert_function(builder.module, shape, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, [x])

    return _operation(emit)


def _if_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


def _minimum(builder: Any, x: Any, y: Any) -> Any:
    return _if_less(builder, x, y, x, y)


def _reduction(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        for distance in (4, 2, 1):
            partners = ir.Constant(_INDICES, [lane ^ distance for lane in range(WIDTH)])
            x = combine(builder, x, builder.shuffle_vector(x, x, partners))
        return builder.extract_element(x, ir.IntType(32)(0))

    return _operation(emit, types.float64)


def _power_of_two(builder: Any, whole: Any) -> Any:
    # Adding 2^52 leaves the biased exponent in the lowest bits.
    biased = builder.bitcast(builder.fadd(whole, _floats(2**52 + 1023)), _WORDS)
    return builder.bitcast(builder.shl(biased, _words(52)), _FLOATS)


def _binary_exponent(builder: Any, x: Any) -> Any:
    biased = builder.lshr(builder.bitcast(x, _WORDS), _words(52))
    shifted = builder.or_(biased, builder.bitcast(_floats(2**52), _WORDS))
    return builder.fsub(builder.bitcast(shifted, _FLOATS), _floats(2**52 + 1023))


def _add_bytes(builder: Any, x: Any, y: Any) -> Any:
    added = builder.add(builder.bitcast(x, _BYTES), builder.bitcast(y, _BYTES))
    return builder.bitcast(added, _FLOATS)


# For lanes that were loaded from an array of int8, and so hold 64 of them.
add_bytes = _operation(_add_bytes)
spread = _operation(lambda builder, x: x)
if_less = _operation(_if_less)
minimum = _operation(_minimum)
maximum = _operation(lambda builder, x, y: _if_less(builder, y, x, x, y))
absolute = _llvm_function("fabs")
sqrt = _llvm_function("sqrt")
nearest_whole = _llvm_function("rint")
power_of_two = _operation(_power_of_two)
binary_exponent = _operation(_binary_exponent)
total = _reduction(lambda builder, x, y: builder.fadd(x, y))
smallest = _reduction(_minimum)


def polynomial(coefficients: Iterable[float]) -> Any:
    """The operation x → Σ coefficients[k]·x^k, as two Horner chains that run side by side."""
    terms = list(coefficients)

    def horner(builder: Any, x: Any, chain: list[float]) -> Any:
        value = _floats(chain[-1])
        for term in reversed(chain[:-1]):
            value = builder.fadd(builder.fmul(value, x, flags=_FUSE), _floats(term), flags=_FUSE)
        return value

    def emit(builder: Any, x: Any) -> Any:
        square = builder.fmul(x, x)
        odd = builder.fmul(horner(builder, square, terms[1::2]), x, flags=_FUSE)
        return builder.fadd(odd, horner(builder, square, terms[::2]), flags=_FUSE)

    return _operation(emit)


def _address(context: Any, builder: Any, call: Any, values: Any) -> Any:
    array = context.make_array(call.args[0])(context, builder, values[0])
    parts = zip(cgutils.unpack_tuple(builder, values[1]), call.args[1], strict=True)
    index = [context.cast(builder, value, kind, types.intp) for value, kind in parts]
    element = cgutils.get_item_pointer(context, builder, call.args[0], array, index)
    return builder.bitcast(element, _FLOATS.as_pointer())


@intrinsic
def _load(typing_context: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, call, values), align=8)

    return _lanes(array, index), lower


@intrinsic
def _store(typing_context: Any, array: Any, index: Any, lanes: Any) -> Any:
    def lower(context: Any, builder: Any, call: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, call, values), align=8)

    return types.void(array, index, _lanes), lower


# load(array, index) and store(array, index, lanes) touch the WIDTH floats from array[index] on.
load: Any = _load
store: Any = _store
