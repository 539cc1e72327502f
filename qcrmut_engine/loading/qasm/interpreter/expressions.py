"""The value of an expression: a number, qubits, bits, or what a measurement will decide."""

import math
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Clbit, ParameterExpression, Qubit

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.qasm.interpreter import measured, values
from qcrmut_engine.loading.qasm.interpreter.measured import Measured
from qcrmut_engine.loading.qasm.interpreter.state import MEASURED, State
from qcrmut_engine.loading.qasm.interpreter.values import Bits, Duration, Kind, Qubits, Word
from qcrmut_engine.loading.qasm.problems import Invalid, Unsupported

_WIDENING = {"<<", "+", "-", "*", "~"}
_REAL_DIVISION = (
    "a loop's counter is divided as a real number, as Qiskit means it. "
    "For a whole number, write `int(i) / n`."
)
_NO_WRAPPING = (
    "the result does not fit its operands' `uint`, and is kept whole. "
    "To wrap it as Qiskit would, cast it."
)


def evaluate(state: State, node: Any, *, reals: bool = False) -> Any:
    """With `reals`, whole numbers are read as floats, as in the angles of OpenQASM 2."""
    match node:
        case ast.Identifier():
            return state.variable(node.name).value
        case ast.IntegerLiteral():
            return float(node.value) if reals else node.value
        case ast.IndexedIdentifier():
            return _indexed(state, evaluate(state, node.name), node.indices)
        case ast.IndexExpression():
            return _indexed(state, evaluate(state, node.collection), [node.index])
        case ast.FloatLiteral() | ast.BooleanLiteral():
            return node.value
        case ast.BinaryExpression() if node.op.name in ("&&", "||"):
            return _logical(state, node)
        case ast.BinaryExpression():
            left, right = (evaluate(state, side, reals=reals) for side in (node.lhs, node.rhs))
            return combined(state, node.op.name, left, right)
        case ast.UnaryExpression():
            value = _operand(state, node.op.name, evaluate(state, node.expression, reals=reals))
            unary = measured.unary if isinstance(value, Measured) else values.unary
            return unary(node.op.name, value)
        case ast.Cast():
            return converted(state, kind_of(state, node.type), evaluate(state, node.argument))
        case ast.FunctionCall():
            return _called(state, node, reals)
        case ast.BitstringLiteral():
            return Word(node.value, node.width)
        case ast.ImaginaryLiteral():
            return complex(0, node.value)
        case ast.DurationLiteral():
            return Duration(node.value, node.unit.name)
        case ast.ArrayLiteral() | ast.DiscreteSet():
            return [evaluate(state, each) for each in node.values]
        case ast.Concatenation():
            return _joined(evaluate(state, node.lhs), evaluate(state, node.rhs))
        case ast.SizeOf():
            return _size(
                evaluate(state, node.target), whole(state, node.index) if node.index else 0
            )
        case ast.DurationOf():
            raise timing("`durationof`")
    raise Unsupported("this kind of expression", "Write it another way.")


def timing(what: str) -> Unsupported:
    return Unsupported(f"{what}, timing that a device settles", "Use fixed durations, in a copy.")


def whole(state: State, node: Any) -> int:
    """An index, a size or a count, which must be known while loading."""
    return _known_whole(evaluate(state, node))


def readable(state: State, value: Any) -> Any:
    """With the circuit's bits as an expression."""
    return state.builder.read(value) if isinstance(value, Clbit | Bits) else value


def converted(state: State, kind: Kind, value: Any) -> Any:
    if isinstance(value, MEASURED):
        return measured.converted(kind, readable(state, value))
    if kind.shape and isinstance(value, list) and any(isinstance(e, MEASURED) for e in value):
        return measured.converted(kind, value)
    return values.converted(kind, value)


def combined(state: State, sign: str, left: Any, right: Any) -> Any:
    left, right = _operand(state, sign, left), _operand(state, sign, right)
    if isinstance(left, Measured) or isinstance(right, Measured):
        return measured.binary(sign, left, right)
    if sign == "/" and _counts(state, left) and (isinstance(right, int) or _counts(state, right)):
        state.notice(_REAL_DIVISION)
    result = values.binary(sign, left, right)
    if sign in ("+", "-", "*") and state.tests_now and _overflows(result, left, right):
        state.notice(_NO_WRAPPING)
    return result


def tested(state: State, node: Any) -> Any:
    """The condition of an `if` or a `while`, or the target of a `switch`."""
    outer, state.tests_now = state.tests_now, True
    value = readable(state, evaluate(state, node))
    state.tests_now = outer
    return value if isinstance(value, Measured) else values.number(value)


def kind_of(state: State, node: Any) -> Kind:
    if isinstance(node, ast.StretchType):
        raise timing("`stretch`")
    if isinstance(node, ast.ArrayType):
        base, shape = kind_of(state, node.base_type), [whole(state, e) for e in node.dimensions]
        if min(shape) < 1:
            raise Invalid("A size must be at least 1")
        if math.prod(shape) > limits.INSTRUCTIONS:
            raise InputError(
                f"An array has more than {limits.INSTRUCTIONS:,} elements. "
                "That is the limit: use a smaller one."
            )
        return Kind(base.name, base.width, tuple(shape))
    name = type(node).__name__.removesuffix("Type").lower()
    if getattr(node, "size", None) is None:
        return Kind(name)
    width = whole(state, node.size)
    if name == "bit":
        limits.check_bits(0, width)
    elif width < 1:
        raise Invalid("A size must be at least 1")
    values.check_width(width)
    return Kind(name, width)


def counted(state: State, node: ast.RangeDefinition) -> range:
    """A loop's range, which holds both of its ends."""
    if node.start is None or node.end is None:
        raise Invalid("A loop's range needs a start and an end")
    step = _step(state, node)
    return range(whole(state, node.start), whole(state, node.end) + (1 if step > 0 else -1), step)


def selectors(indices: list[Any]) -> list[Any]:
    """`a[1][2]` and `a[1, 2]` as one list."""
    return [each for index in indices for each in (index if isinstance(index, list) else [index])]


def places(state: State, selector: Any, size: int) -> Any:
    """The place that an index names, or the list that a range or a set does."""
    if isinstance(selector, ast.DiscreteSet):
        return [_place(whole(state, each), size) for each in selector.values]
    if not isinstance(selector, ast.RangeDefinition):
        index = readable(state, evaluate(state, selector))
        return index if isinstance(index, Measured) else _place(_known_whole(index), size)
    step = _step(state, selector)
    start, end = (whole(state, each) if each else None for each in (selector.start, selector.end))
    stop = None if end is None else end + (1 if step > 0 else -1)
    if (end, stop) in ((-1, 0), (0, -1)):  # it runs to an end, where Python would wrap around
        stop = None
    return list(range(size)[start:stop:step])


def _indexed(state: State, value: Any, indices: list[Any]) -> Any:
    for index in indices:
        value = _selected(state, value, selectors([index]))
    return value


def _selected(state: State, value: Any, chosen: list[Any]) -> Any:
    if not chosen:
        return value
    first, *rest = chosen
    if isinstance(value, Measured | int):
        width = value.width if isinstance(value, Measured) else values.width_of(value)
        return _selected(state, _bits_of(value, places(state, first, width)), rest)
    if isinstance(value, float):
        raise Unsupported("the bits of an angle or a float", "Use a `uint`.")
    if not isinstance(value, list | tuple):
        raise Invalid("Only registers, whole numbers and arrays have an index")
    at = places(state, first, len(value))
    if isinstance(at, Measured) and isinstance(value, Bits):
        return measured.bit_of(state.builder.read(value), at)
    if isinstance(at, list):
        return type(value)(_selected(state, value[each], rest) for each in at)
    return _selected(state, value[_known_whole(at)], rest)


def _bits_of(value: Measured | int, at: Any) -> Any:
    if isinstance(at, Measured) and isinstance(value, int):
        value = measured.converted(Kind("uint", getattr(value, "width", None)), value)
    if at == []:
        raise Invalid("The range holds no bits")
    if isinstance(value, Measured):
        if isinstance(at, list):
            return measured.joined([measured.bit_of(value, each) for each in at])
        return measured.bit_of(value, at)
    if isinstance(at, list):
        return Word(sum((value >> each & 1) << to for to, each in enumerate(at)), len(at))
    return bool(value >> at & 1)


def _place(index: int, size: int) -> int:
    if not -size <= index < size:
        raise Invalid(f"The index {index} is out of range for a size of {size}")
    return index % size


def _step(state: State, node: ast.RangeDefinition) -> int:
    step = 1 if node.step is None else whole(state, node.step)
    if not step:
        raise Invalid("A range cannot have a step of 0")
    return step


def _known_whole(value: Any) -> int:
    if isinstance(value, MEASURED):
        raise Unsupported(
            "an index, a size or a range that depends on a measurement",
            "Choose among fixed ones with `if` or `switch`.",
        )
    if not isinstance(values.number(value), int):
        raise Invalid("This needs a whole number")
    return int(value)


def _operand(state: State, sign: str, value: Any) -> Any:
    """Quantinuum's machines compute in whole words, whatever a register's size."""
    if state.dialect.version == 2 and sign in _WIDENING and isinstance(value, Bits):
        return converted(state, Kind("uint", max(measured.INT_BITS, len(value))), value)
    return readable(state, value)


def _counts(state: State, value: Any) -> bool:
    """Whether it is a whole number made of the counters of loops that stay blocks."""
    if not isinstance(value, ParameterExpression) or state.in_gate:
        return False
    if not value.parameters.isdisjoint(state.inputs):
        return False
    try:
        return complex(value.bind(dict.fromkeys(value.parameters, 1))).real.is_integer()
    except (ArithmeticError, ValueError, RuntimeError):
        return False


def _overflows(result: Any, *operands: Any) -> bool:
    widths = [each.width for each in operands if isinstance(each, Word) and not each.signed]
    return bool(widths) and isinstance(result, int) and not 0 <= result < 1 << max(widths)


def _logical(state: State, node: ast.BinaryExpression) -> Any:
    left, decisive = tested(state, node.lhs), node.op.name == "||"
    if not isinstance(left, Measured) and bool(left) == decisive:
        return decisive
    before = state.builder.size
    right = tested(state, node.rhs)
    if not isinstance(left, Measured):
        return Measured(measured.truth(right)) if isinstance(right, Measured) else bool(right)
    if state.builder.size > before:
        raise Unsupported(
            f"a subroutine's instructions after a measured '{node.op.name}'", "Use a nested `if`."
        )
    return measured.binary(node.op.name, left, right)


def _called(state: State, node: ast.FunctionCall, reals: bool) -> Any:
    name = node.name.name
    if name in state.subroutines or name in state.externs:
        return state.call(name, node.arguments)
    arguments = [evaluate(state, each, reals=reals) for each in node.arguments]
    if any(isinstance(each, MEASURED) for each in arguments):
        raise Unsupported(f"'{name}' of a measured value", "Write it with bitwise operators.")
    return values.function(name, arguments)


def _joined(left: Any, right: Any) -> Any:
    if isinstance(left, list) and isinstance(right, list):
        return left + right
    for single, several in ((Qubit, Qubits), (Clbit, Bits)):
        if all(isinstance(side, (single, several)) for side in (left, right)):
            sides = [side if isinstance(side, several) else [side] for side in (left, right)]
            limits.check_bits(sum(map(len, sides)))
            return several([*sides[0], *sides[1]])
    raise Invalid("'++' joins two registers or arrays of one kind")


def _size(value: Any, dimension: int) -> int:
    if not isinstance(value, list | tuple) or dimension < 0:
        raise Invalid("`sizeof` takes an array and one of its dimensions")
    return _size(value[0], dimension - 1) if dimension else len(value)
