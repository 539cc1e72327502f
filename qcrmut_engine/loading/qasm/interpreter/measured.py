"""Values that depend on a measurement, as Qiskit's classical expressions.

Qiskit has only truth values and unsigned numbers. A signed one is held in two's complement.
"""

from dataclasses import dataclass
from functools import reduce
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from qcrmut_engine.loading.qasm.interpreter.values import Kind, Word, number
from qcrmut_engine.loading.qasm.problems import Unsupported

INT_BITS = 32
"""The width of an `int` or a `uint` that declares none."""
_BITWISE = {"&": expr.bit_and, "|": expr.bit_or, "^": expr.bit_xor}
_ORDER = {"<": expr.less, "<=": expr.less_equal, ">": expr.greater, ">=": expr.greater_equal}
_EQUALITY = {"==": expr.equal, "!=": expr.not_equal}
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "div"}  # which came with Qiskit 2
_WAY_OUT = "Test the bits with `if` or `switch` instead."


@dataclass(frozen=True)
class Measured:
    node: expr.Expr
    signed: bool = False

    @property
    def is_truth(self) -> bool:
        return self.node.type.kind is types.Bool

    @property
    def width(self) -> int:
        return 1 if self.is_truth else int(self.node.type.width)


def truth(value: Any) -> expr.Expr:
    if not isinstance(value, Measured):
        return expr.lift(bool(number(value)))
    if value.is_truth:
        return value.node
    return expr.equal(value.node, 1) if value.width == 1 else expr.not_equal(value.node, 0)


def converted(kind: Kind, value: Any) -> Measured:
    if not kind.is_whole:
        what = "array" if kind.shape else kind.name
        raise Unsupported(f"a value of type {what} that depends on a measurement", _WAY_OUT)
    if kind.name == "bit" and kind.is_truth and isinstance(value, Measured) and not value.is_truth:
        return Measured(expr.index(value.node, 0))
    if kind.is_truth:
        return Measured(truth(value))
    width = kind.width or INT_BITS
    # The specification's examples count with `int[1](bit)`, so one bit has no sign.
    return Measured(_resized(value, width), kind.name == "int" and width > 1)


def unary(sign: str, value: Measured) -> Measured:
    if sign == "-":
        return binary("-", 0, value)
    if sign == "!" or value.is_truth:
        return Measured(expr.logic_not(truth(value)))
    return Measured(expr.bit_not(value.node), value.signed)


def binary(sign: str, left: Any, right: Any) -> Measured:
    """One of the two is `Measured`."""
    if sign in ("&&", "||"):
        combine = expr.logic_and if sign == "&&" else expr.logic_or
        return Measured(combine(truth(left), truth(right)))
    if not all(
        isinstance(each, Measured) or isinstance(number(each), int) for each in (left, right)
    ):
        raise Unsupported("an angle or a float that depends on a measurement", _WAY_OUT)
    if sign in ("<<", ">>"):
        return _shifted(sign, left, right)
    if sign in ("/", "%", "**"):
        return _divided(sign, left, right)
    if sign in _EQUALITY and not isinstance(left, Measured):
        left, right = right, left
    if sign in _EQUALITY | _BITWISE and _is_truth(left) and _is_truth(right):
        if sign in _EQUALITY and not isinstance(right, Measured):
            return left if bool(right) == (sign == "==") else unary("!", left)
        return Measured((_EQUALITY | _BITWISE)[sign](truth(left), truth(right)))
    width, signed = _common_type(sign, left, right)
    nodes = [_resized(each, width) for each in (left, right)]
    if sign in _ARITHMETIC:
        return Measured(_arithmetic(sign, *nodes), signed)
    if sign in _BITWISE:
        return Measured(_BITWISE[sign](*nodes), signed)
    if sign in _ORDER and signed:  # flipping the sign bits turns it into the unsigned order
        nodes = [expr.bit_xor(node, 1 << width - 1) for node in nodes]
    return Measured((_ORDER | _EQUALITY)[sign](*nodes))


def bit_of(value: Measured, index: Any) -> Measured:
    place = _resized(index, index.width) if isinstance(index, Measured) else index
    return Measured(expr.index(_resized(value, value.width), place))


def joined(bits: list[Measured]) -> Measured:
    """One number from truth values, the lowest first."""
    parts = (expr.shift_left(_resized(bit, len(bits)), at) for at, bit in enumerate(bits))
    return Measured(reduce(expr.bit_or, parts))


def condition(value: Any) -> Any:
    """As a pair of a bit or a register and its value where it is one, which every writer takes."""
    match node := truth(value):
        case expr.Var(var=Clbit() as bit):
            return bit, True
        case expr.Unary(op=expr.Unary.Op.LOGIC_NOT, operand=expr.Var(var=Clbit() as bit)):
            return bit, False
        case expr.Binary(op=expr.Binary.Op.EQUAL, left=left, right=expr.Value(value=wanted)):
            if isinstance(left, expr.Cast) and types.is_supertype(left.type, left.operand.type):
                left = left.operand
            if isinstance(left, expr.Var) and isinstance(left.var, ClassicalRegister):
                return left.var, wanted
    return node


def is_place(value: Measured) -> bool:
    """Whether it can be written."""
    return bool(expr.is_lvalue(value.node))


def _is_truth(value: Any) -> bool:
    return value.is_truth if isinstance(value, Measured) else value in (0, 1)


def _common_type(sign: str, left: Any, right: Any) -> tuple[int, bool]:
    """The width in which the two meet, and whether it has a sign. A literal adapts if it fits."""
    typed = [each for each in (left, right) if isinstance(each, Measured | Word)]
    width = max(each.width for each in typed)
    signed = all(each.signed for each in typed if each.width == width)
    if sign in _ARITHMETIC and width == 1 and any(getattr(e, "is_truth", False) for e in typed):
        width, signed = INT_BITS, True
    for literal in (each for each in (left, right) if not isinstance(each, Measured | Word)):
        # `int[2](c) == 3` in the specification's examples means the pattern 11.
        as_pattern = sign in _EQUALITY | _BITWISE and 0 <= literal < 1 << width
        if not as_pattern and Word(literal, width, signed) != literal:
            return max(INT_BITS, width + 1, literal.bit_length() + 1), signed or literal < 0
    return width, signed


def _resized(value: Any, width: int) -> expr.Expr:
    kind = types.Uint(width)
    if not isinstance(value, Measured):
        return expr.lift(int(number(value)) % (1 << width), kind)
    if value.node.type == kind:
        return value.node
    node = expr.cast(value.node, kind)
    if not value.signed or width < value.width:
        return node
    sign_bit = expr.shift_right(node, value.width - 1)
    copies = (expr.shift_left(sign_bit, at) for at in range(value.width, width))
    return reduce(expr.bit_or, copies, node)


def _shifted(sign: str, left: Any, right: Any) -> Measured:
    sized = isinstance(left, Word) or (isinstance(left, Measured) and not left.is_truth)
    width, signed = (left.width, left.signed) if sized else (INT_BITS, False)
    if signed and sign == ">>":
        raise Unsupported("'>>' on a signed number that depends on a measurement", "Use a `uint`.")
    shift = expr.shift_left if sign == "<<" else expr.shift_right
    distance = _resized(right, right.width) if isinstance(right, Measured) else int(right)
    return Measured(shift(_resized(left, width), distance), signed)


def _divided(sign: str, left: Any, right: Any) -> Measured:
    if sign == "**" or isinstance(right, Measured) or right <= 0:
        raise Unsupported(f"this '{sign}' on a number that depends on a measurement", _WAY_OUT)
    if right.bit_count() == 1 and sign == "%":
        return binary("&", left, right - 1)
    if right.bit_count() == 1 and not left.signed:
        return _shifted(">>", left, right.bit_length() - 1)
    if left.signed:
        raise Unsupported(
            f"'{sign}' on a signed number that depends on a measurement", "Use a `uint`."
        )
    width = max(left.width, right.bit_length())
    quotient = Measured(_arithmetic("/", _resized(left, width), _resized(right, width)))
    return quotient if sign == "/" else binary("-", left, binary("*", quotient, int(right)))


def _arithmetic(sign: str, left: expr.Expr, right: expr.Expr) -> expr.Expr:
    if not hasattr(expr, _ARITHMETIC[sign]):
        raise Unsupported(f"'{sign}' on measured numbers with Qiskit 1", "Upgrade to Qiskit 2.")
    return getattr(expr, _ARITHMETIC[sign])(left, right)
