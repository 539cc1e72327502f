"""The values that are known while a program loads, their types, and arithmetic on them."""

import cmath
import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qiskit.circuit import Clbit, ParameterExpression, Qubit

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.qasm.problems import Invalid, Unsupported

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
CONSTANTS |= {"euler": math.e, "ℇ": math.e}
_UNSIZED_BITS = 64
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": operator.mod,
    "**": operator.pow,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
_BITWISE: dict[str, Callable[[Any, Any], Any]] = {
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}
_ANALYTIC = {"sin", "cos", "tan", "arcsin", "arccos", "arctan", "exp", "log", "sqrt"}
_OTHER_NAMES = {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}


class Qubits(tuple[Qubit, ...]):
    """A register, or part of one."""


class Bits(tuple[Clbit, ...]):
    """The same for bits of the circuit, the lowest first."""


@dataclass(frozen=True)
class Duration:
    length: float
    unit: str


@dataclass(frozen=True)
class Kind:
    """A classical type. With a `shape`, it is an array of that type."""

    name: str  # bit, bool, int, uint, float, angle, complex or duration
    width: int | None = None
    shape: tuple[int, ...] = ()

    @property
    def is_truth(self) -> bool:
        return self.name == "bool" or (self.name == "bit" and self.width is None)

    @property
    def is_whole(self) -> bool:
        return self.name in ("bit", "bool", "int", "uint") and not self.shape

    @property
    def element(self) -> "Kind":
        return Kind(self.name, self.width, self.shape[1:])

    def zero(self) -> Any:
        if self.shape:
            return [self.element.zero() for _ in range(self.shape[0])]
        return Duration(0, "dt") if self.name == "duration" else converted(self, 0)


class Word(int):
    """A whole number of a declared width."""

    width: int
    signed: bool

    def __new__(cls, value: int, width: int, signed: bool = False) -> "Word":
        lowest = -(1 << width - 1) if signed and width > 1 else 0
        word = super().__new__(cls, (value - lowest) % (1 << width) + lowest)
        word.width, word.signed = width, signed
        return word


def width_of(value: int) -> int:
    return value.width if isinstance(value, Word) else _UNSIZED_BITS


def converted(kind: Kind, value: Any) -> Any:
    """The value as a variable of this type holds it."""
    if kind.shape:
        if not isinstance(value, list) or len(value) != kind.shape[0]:
            raise Invalid(f"This needs an array of {kind.shape[0]} elements")
        return [converted(kind.element, each) for each in value]
    if kind.name == "duration" and isinstance(value, Duration):
        return value
    if kind.name in ("float", "angle") and isinstance(value, ParameterExpression):
        return value
    value = number(value)
    if kind.name == "duration" or (isinstance(value, complex) and kind.name != "complex"):
        raise Invalid(f"This value is no {kind.name}")
    if kind.is_truth:
        return bool(value)
    if kind.name == "angle":
        steps = 1 << (kind.width or 0)
        turns = round(value / math.tau * steps) % steps / steps
        return turns * math.tau if kind.width else value % math.tau
    if not kind.is_whole:
        return complex(value) if kind.name == "complex" else float(value)
    word = Word(int(value), kind.width or _UNSIZED_BITS, kind.name == "int")
    return word if kind.width else int(word)


def number(value: Any) -> Any:
    if isinstance(value, ParameterExpression):
        raise Unsupported(
            "an `input` angle or float anywhere but in a gate's angle", "Make it a `const`."
        )
    if not isinstance(value, int | float | complex):
        raise Invalid("This needs a number")
    return value


def unary(sign: str, value: Any) -> Any:
    if sign == "-":
        return binary("*", -1, value) if isinstance(value, Duration) else -_term(value)
    if sign == "!" or isinstance(value, bool):
        return not number(value)
    inverted = ~_whole(value)
    return Word(inverted, value.width, value.signed) if isinstance(value, Word) else inverted


def binary(sign: str, left: Any, right: Any) -> Any:
    if isinstance(left, Duration) or isinstance(right, Duration):
        return _on_durations(sign, left, right)
    if sign in _BITWISE:
        return _bitwise(sign, _whole(left), _whole(right))
    operand = _term if sign in ("+", "-", "*", "/", "**") else number
    left, right = operand(left), operand(right)
    if not (isinstance(left, int) and isinstance(right, int)):
        return _OPERATORS[sign](left, right)
    if sign == "**":
        check_width((abs(left).bit_length() - 1) * right)
    elif sign == "*":
        check_width(left.bit_length() + right.bit_length())
    return left // right if sign == "/" else _OPERATORS[sign](left, right)


def function(name: str, arguments: list[Any]) -> Any:
    """One of the language's own."""
    name = _OTHER_NAMES.get(name, name)
    match name, arguments:
        case _, [value] if name in _ANALYTIC:
            if isinstance(value, ParameterExpression):
                return value**0.5 if name == "sqrt" else getattr(value, name)()
            module = cmath if isinstance(number(value), complex) else math
            return getattr(module, name.replace("arc", "a"))(value)
        case "floor" | "ceiling", [value]:
            return float((math.floor if name == "floor" else math.ceil)(number(value)))
        case "real" | "imag", [value]:
            return float(getattr(number(value), name))
        case "mod" | "pow", [left, right]:
            return binary("%" if name == "mod" else "**", left, right)
        case "popcount", [value]:
            return (_whole(value) % (1 << width_of(value))).bit_count()
        case "rotl" | "rotr", [value, distance]:
            width = width_of(_whole(value))
            places = (_whole(distance) if name == "rotl" else -_whole(distance)) % width
            pattern = int(Word(value, width))
            return Word(pattern << places | pattern >> width - places, width)
    raise Invalid(f"'{name}' is not defined as a function of {len(arguments)} values")


def check_width(bits: int) -> None:
    if bits > limits.CLBITS:
        raise InputError(
            f"A number has more than {limits.CLBITS:,} bits. That is the limit: use a smaller one."
        )


def _term(value: Any) -> Any:
    return value if isinstance(value, ParameterExpression) else number(value)


def _whole(value: Any) -> int:
    if not isinstance(number(value), int):
        raise Unsupported("operations on the bits of an angle or a float", "Use a `uint`.")
    return value


def _bitwise(sign: str, left: int, right: int) -> int:
    if sign == "<<":
        check_width(left.bit_length() + right)
    result = _BITWISE[sign](left, right)
    operands = [left] if sign in ("<<", ">>") else [left, right]
    words = [each for each in operands if isinstance(each, Word)]
    if not words:
        return result
    widest = max(words, key=width_of)
    if len(words) < len(operands) and not 0 <= result < 1 << widest.width:
        return result
    return Word(result, widest.width, widest.signed)


def _on_durations(sign: str, left: Any, right: Any) -> Any:
    if sign == "*" and not isinstance(left, Duration):
        left, right = right, left
    if not isinstance(right, Duration) and sign in ("*", "/"):
        return Duration(_OPERATORS[sign](left.length, number(right)), left.unit)
    if not (isinstance(left, Duration) and isinstance(right, Duration)) or sign not in _OPERATORS:
        raise Invalid(f"'{sign}' does not apply to these durations")
    length, unit = right.length, left.unit if left.length else right.unit
    if length and right.unit != unit:
        if "dt" in (unit, right.unit):
            raise Unsupported("timing that mixes `dt` with seconds", "Use one of them.")
        units = ["ns", "us", "ms", "s"]
        length *= 1000.0 ** (units.index(right.unit) - units.index(unit))
    result = _OPERATORS[sign](left.length, length)
    return Duration(result, unit) if sign in ("+", "-") else result
