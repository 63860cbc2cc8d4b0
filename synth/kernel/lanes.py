"""Numba types for eight voices side by side, so that scalar-looking code compiles to vector instructions.

``Ints`` holds 64-bit integers, ``Reals`` doubles and ``Mask`` truths. The usual operators work lane by lane,
and a scalar beside a vector is spread across it. ``*`` on ``Ints`` is the exact 64-bit product of two 32-bit
values (``vpmuldq``): both factors must fit 32 bits, as every wave and coefficient does.

An auto-vectoriser gives up silently when a loop changes. These types cannot, and LLVM splits them for
narrower processors with the same results.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model, type_callable

from synth.kernel.layout import LANES

Ints: TypeAlias = Any
Reals: TypeAlias = Any
Mask: TypeAlias = Any

_I32 = ir.IntType(32)
_NARROW = ir.VectorType(_I32, LANES)


class Vector(types.Type):
    def __init__(self, name: str, scalar: Any, element: ir.Type) -> None:
        super().__init__(name)
        self.scalar = scalar
        self.llvm = ir.VectorType(element, LANES)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


ints = Vector("Ints", types.int64, ir.IntType(64))
reals = Vector("Reals", types.float64, ir.DoubleType())
mask = Vector("Mask", types.boolean, ir.IntType(1))


def spread(context: Any, builder: Any, value: Any, given: Any, vector: Vector) -> Any:
    """Emit ``value`` as ``vector``, copying a scalar to every lane."""
    if given == vector:
        return value
    blank = vector.llvm(ir.Undefined)
    first = builder.insert_element(blank, context.cast(builder, value, given, vector.scalar), _I32(0))
    return builder.shuffle_vector(first, blank, _NARROW([0] * LANES))


def fits(given: Any, vector: Vector) -> bool:
    """Whether ``given`` can stand for ``vector``. A float never stands for integers, so none slips in a loop."""
    scalars = {ints: types.Integer, reals: (types.Integer, types.Float), mask: types.Boolean}[vector]
    return given == vector or isinstance(given, scalars)


@lower_cast(types.Number, Vector)
def _spread_on_assignment(context: Any, builder: Any, given: Any, vector: Vector, value: Any) -> Any:
    if not fits(given, vector):
        raise TypeError(f"cannot store {given} in {vector}")
    return spread(context, builder, value, given, vector)


def _common(*operands: Any) -> Vector | None:
    vector = next((operand for operand in operands if isinstance(operand, Vector)), None)
    return vector if vector is not None and all(fits(operand, vector) for operand in operands) else None


def _binary(function: Callable, emitters: dict[Vector, Callable], result: Vector | None = None) -> None:
    def typer(a: Any, b: Any) -> Vector | None:
        vector = _common(a, b)
        return (result or vector) if vector in emitters else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = _common(*signature.args)
        assert vector is not None
        pairs = zip(args, signature.args, strict=True)
        return emitters[vector](builder, *(spread(context, builder, *pair, vector) for pair in pairs))

    type_callable(function)(lambda context: typer)
    for operands in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
        lower_builtin(function, *operands)(lower)


def _unary(function: Callable, emitters: dict[Vector, Callable]) -> None:
    type_callable(function)(lambda context: lambda a: a if a in emitters else None)
    lower_builtin(function, Vector)(lambda context, builder, sig, args: emitters[sig.args[0]](builder, *args))


def _product(builder: Any, a: Any, b: Any) -> Any:
    return builder.mul(*(builder.sext(builder.trunc(x, _NARROW), ints.llvm) for x in (a, b)))


def _comparison(symbol: str) -> dict[Vector, Callable]:
    return {
        ints: lambda builder, a, b: builder.icmp_signed(symbol, a, b),
        reals: lambda builder, a, b: builder.fcmp_ordered(symbol, a, b),
    }


def _choice(symbol: str) -> dict[Vector, Callable]:
    """Keep the first operand if it compares so with the second. A NaN thus gives way to a bound."""
    return {
        vector: lambda builder, a, b, test=test: builder.select(test(builder, a, b), a, b)
        for vector, test in _comparison(symbol).items()
    }


def _llvm(name: str) -> Callable:
    def emit(builder: Any, x: Any) -> Any:
        signature = ir.FunctionType(reals.llvm, [reals.llvm])
        callee = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.v{LANES}f64")
        return builder.call(callee, [x])

    return emit


def _compiled_only(name: str) -> Callable[..., Any]:
    def function(*args: Any) -> Any:
        raise TypeError(f"{name} runs only in compiled code")

    function.__name__ = function.__qualname__ = name
    return function


minimum, maximum, sqrt, floor = map(_compiled_only, ("minimum", "maximum", "sqrt", "floor"))

_B = ir.IRBuilder
_OPERATORS: dict[str, dict[Vector, Callable]] = {
    "add": {ints: _B.add, reals: _B.fadd},
    "sub": {ints: _B.sub, reals: _B.fsub},
    "mul": {ints: _product, reals: _B.fmul},
    "truediv": {reals: _B.fdiv},
    "lshift": {ints: _B.shl},
    "rshift": {ints: _B.ashr},
    "and": {ints: _B.and_, mask: _B.and_},
    "or": {ints: _B.or_, mask: _B.or_},
    "xor": {ints: _B.xor},
}
for _name, _emitters in _OPERATORS.items():
    _binary(getattr(operator, f"__{_name}__"), _emitters)
    _binary(getattr(operator, f"__i{_name}__"), _emitters)
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _binary(getattr(operator, _name), _comparison(_symbol), result=mask)
_binary(minimum, _choice("<"))
_binary(maximum, _choice(">"))
_unary(operator.neg, {ints: lambda builder, x: builder.sub(ints.llvm(None), x), reals: _B.fneg})
_unary(operator.invert, {mask: lambda builder, x: builder.xor(x, mask.llvm([1] * LANES))})
_unary(abs, {reals: _llvm("fabs")})
_unary(sqrt, {reals: _llvm("sqrt")})
_unary(floor, {reals: _llvm("floor")})

type_callable(operator.getitem)(
    lambda context: (
        lambda vector, lane: (
            vector.scalar if isinstance(vector, Vector) and isinstance(lane, types.Integer) else None
        )
    )
)


def check_index(context: Any, builder: Any, index: Any, length: Any) -> None:
    """Emit Numba's own bounds check where NUMBA_BOUNDSCHECK asks for one, and otherwise nothing."""
    if context.enable_boundscheck:
        cgutils.do_boundscheck(context, builder, index, length)


@lower_builtin(operator.getitem, Vector, types.Integer)
def _lane(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    check_index(context, builder, args[1], args[1].type(LANES))
    return builder.extract_element(*args)


@intrinsic
def where(typer: Any, test: Any, a: Any, b: Any) -> Any:
    """``a`` in the lanes where ``test`` holds, and ``b`` in the rest."""
    vector = _common(a, b) or (ints if fits(a, ints) and fits(b, ints) else reals)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        choices = (spread(context, builder, args[i], signature.args[i], vector) for i in (1, 2))
        return builder.select(args[0], *choices)

    return (vector(mask, a, b), emit) if fits(a, vector) and fits(b, vector) else None


def _conversion(source: Any, target: Any, emit: Callable) -> Any:
    def convert(typer: Any, x: Any) -> Any:
        return target(source), lambda context, builder, signature, args: emit(builder, args[0])

    return intrinsic(convert)


def _sum(builder: Any, x: Any) -> Any:
    """Add the lanes in one fixed order, whatever the processor."""
    width = LANES
    while width > 1:
        width //= 2
        indices = ir.VectorType(_I32, width)
        halves = (builder.shuffle_vector(x, x, indices(list(range(i, i + width)))) for i in (0, width))
        x = builder.fadd(*halves)
    return builder.extract_element(x, _I32(0))


_BITS = ir.IntType(LANES)
# Both conversions pass through 32 bits, which is all that AVX2 has. to_ints truncates toward zero.
to_ints = _conversion(reals, ints, lambda b, x: b.sext(b.fptosi(x, _NARROW), ints.llvm))
to_reals = _conversion(ints, reals, lambda b, x: b.sitofp(b.trunc(x, _NARROW), reals.llvm))
bit_pattern = _conversion(reals, ints, lambda b, x: b.bitcast(x, ints.llvm))
from_bit_pattern = _conversion(ints, reals, lambda b, x: b.bitcast(x, reals.llvm))
mask_of = _conversion(types.int64, mask, lambda b, x: b.bitcast(b.trunc(x, _BITS), mask.llvm))
bits_of = _conversion(mask, types.int64, lambda b, x: b.zext(b.bitcast(x, _BITS), ir.IntType(64)))
total = _conversion(reals, types.float64, _sum)


@intrinsic
def every(typer: Any, scalar: Any) -> Any:
    """A scalar in every lane."""
    vector = ints if fits(scalar, ints) else reals
    return vector(scalar), lambda context, builder, sig, args: spread(
        context, builder, args[0], scalar, vector
    )


@intrinsic
def lane_numbers(typer: Any) -> Any:
    """0.0, 1.0, 2.0 and so on."""
    return reals(), lambda context, builder, signature, args: reals.llvm([float(n) for n in range(LANES)])


@intrinsic
def zeros_for(typer: Any, vectors: Any) -> Any:
    """A tuple of Ints as long as another tuple."""
    result = types.UniTuple(ints, len(vectors))
    return result(vectors), lambda context, builder, signature, args: context.get_constant_null(result)
