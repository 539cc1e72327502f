"""Declaring and assigning classical variables, and measuring into them.

A variable is only a value in the reader until a measurement decides it. From then on the circuit
holds it. Bits that anything writes are the circuit's from the start.
"""

from collections.abc import Mapping
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Clbit, Parameter, Qubit

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.parameters import parse_value
from qcrmut_engine.loading.qasm.interpreter import measured, syntax, values
from qcrmut_engine.loading.qasm.interpreter.expressions import (
    combined,
    converted,
    evaluate,
    kind_of,
    places,
    readable,
    selectors,
)
from qcrmut_engine.loading.qasm.interpreter.measured import Measured
from qcrmut_engine.loading.qasm.interpreter.state import MEASURED, State, Variable
from qcrmut_engine.loading.qasm.interpreter.values import Bits, Kind, Qubits
from qcrmut_engine.loading.qasm.problems import Invalid, Unsupported

_EXTRA_BITS = "bits that are not global join the outcome, after those declared before."


def declare(state: State, node: ast.ClassicalDeclaration | ast.IODeclaration) -> None:
    name, kind = node.identifier.name, kind_of(state, node.type)
    source = getattr(node, "init_expression", None)
    if kind.name != "bit" or kind.shape:
        value = kind.zero() if source is None else value_of(state, source)
        bind(state, name, kind, value)
    elif source is None or name in state.written or _may_be_measured(state, source):
        is_result = state.running is not None and state.running.result_declaration is node
        bits = state.running.into if state.running and is_result else new_bits(state, name, kind)
        if source is None:
            state.builder.clear_later(bits)
        else:
            fill(state, bits, source)
        state.declare(name, Variable(bits, kind))
    else:
        bind(state, name, kind, evaluate(state, source))


def declare_constant(state: State, node: ast.ConstantDeclaration) -> None:
    kind = kind_of(state, node.type)
    value = converted(state, kind, evaluate(state, node.init_expression))
    if isinstance(value, Measured):
        raise Invalid("A constant cannot depend on a measurement")
    state.declare(node.identifier.name, Variable(value, kind, constant=True))


def declare_input(state: State, node: ast.IODeclaration, params: Mapping[str, str]) -> None:
    name, kind = node.identifier.name, kind_of(state, node.type)
    if kind.name in ("float", "angle") and not kind.shape:
        state.inputs.append(value := Parameter(name))
    else:
        state.given_inputs.append(name)
        value = _given(name, kind, params[name])
    if name in state.written:
        bind(state, name, kind, value)
    else:
        state.declare(name, Variable(value, kind, constant=True))


def declare_alias(state: State, node: ast.AliasStatement) -> None:
    value = evaluate(state, node.value)
    if not isinstance(value, Qubit | Qubits | Clbit | Bits):
        raise Unsupported("an alias of anything but qubits or bits", "Use the variable itself.")
    if state.is_global and isinstance(value, Qubits | Bits):
        state.builder.new_alias(node.target.name, value)
    state.declare(node.target.name, Variable(value))


def bind(state: State, name: str, kind: Kind, value: Any) -> None:
    """Declare a variable that begins as a copy of this value."""
    changes = name in state.written or isinstance(value, MEASURED)
    if kind.name == "bit" and not kind.shape and changes:
        _store(state, bits := new_bits(state, name, kind), value)
        value = bits
    elif isinstance(value := converted(state, kind, value), Measured):
        value = state.builder.new_variable(name, value)
    state.declare(name, Variable(value, kind))


def bind_argument(state: State, name: str, kind: Kind, value: Any) -> None:
    """As `bind`, but bits that nothing writes need no copy."""
    if kind == kind_of_bits(value) and name not in state.written:
        state.declare(name, Variable(value, kind))
    else:
        bind(state, name, kind, value)


def kind_of_bits(value: Any) -> Kind | None:
    if isinstance(value, Bits):
        return Kind("bit", len(value))
    return Kind("bit") if isinstance(value, Clbit) else None


def new_bits(state: State, name: str, kind: Kind) -> Clbit | Bits:
    if not state.is_global:
        state.notice(_EXTRA_BITS)
    return state.builder.new_bits(name, kind.width)


def hand_to_circuit(state: State, statements: Any) -> None:
    """Before a block that may or may not run: the variables that it writes become the circuit's."""
    for name in sorted(syntax.written_names(statements)):
        variable = state.names.get(name)
        if not variable or variable.constant or isinstance(variable.value, MEASURED):
            continue
        if variable.kind and variable.kind.is_whole and variable.depth == state.builder.depth:
            value = measured.converted(variable.kind, variable.value)
            variable.value = state.builder.new_variable(name, value)


def assign(state: State, target: Any, sign: str, source: Any) -> None:
    """`sign` is what stands before the `=`, if anything does."""
    plain = isinstance(target, ast.Identifier)
    name = target.name if plain else target.name.name
    variable = state.variable(name)
    if variable.constant or isinstance(variable.value, Qubit | Qubits):
        raise Invalid(f"'{name}' cannot be assigned")
    if not sign and isinstance(variable.value, Clbit | Bits):
        place = evaluate(state, target)
        if not isinstance(place, Measured):
            fill(state, place, source)
            return
    value = value_of(state, source)
    if sign:
        value = combined(state, sign, evaluate(state, target), value)
    if not isinstance(variable.value, MEASURED):
        assert variable.kind is not None
        if variable.depth != state.builder.depth:
            what = "array" if variable.kind.shape else variable.kind.name
            raise Unsupported(
                f"changing the {what} '{name}' in a block that a measurement decides",
                "Put the gates that use it into the block.",
            )
        if not isinstance(value, MEASURED):
            chosen = [] if plain else selectors(target.indices)
            variable.value = _updated(state, variable.kind, variable.value, chosen, value)
            return
        initial = converted(state, variable.kind, value) if plain else None
        initial = initial or measured.converted(variable.kind, variable.value)
        variable.value = state.builder.new_variable(name, initial)
        if plain:
            return
    if plain and isinstance(variable.value, Measured) and variable.kind:
        value = converted(state, variable.kind, value)
    _store(state, evaluate(state, target), value)


def value_of(state: State, source: Any) -> Any:
    """As `evaluate`, where a measurement may stand too."""
    if not isinstance(source, ast.QuantumMeasurement):
        return evaluate(state, source)
    qubits = qubits_of(state, source.qubit)
    state.notice(_EXTRA_BITS)
    bits = state.builder.new_bits("measured", len(qubits) if len(qubits) > 1 else None)
    fill(state, bits, source)
    return bits


def fill(state: State, bits: Clbit | Bits, source: Any) -> None:
    """Write a measurement, a subroutine's result or an expression to bits of the circuit."""
    if isinstance(source, ast.QuantumMeasurement):
        qubits, targets = qubits_of(state, source.qubit), bits if isinstance(bits, Bits) else [bits]
        if len(qubits) not in (1, len(targets)):
            sizes = plural(len(qubits), "qubit"), plural(len(targets), "bit")
            raise Invalid("This measures {} into {}".format(*sizes))
        for at, bit in enumerate(targets):
            state.builder.measure(qubits[at % len(qubits)], bit)
        return
    if isinstance(source, ast.FunctionCall) and source.name.name in state.subroutines:
        value = state.call(source.name.name, source.arguments, bits)
    else:
        value = evaluate(state, source)
    if value is not bits:
        _store(state, bits, value)


def qubits_of(state: State, node: Any) -> Qubits:
    value = evaluate(state, node)
    if not isinstance(value, Qubit | Qubits):
        raise Invalid("This needs a qubit or a register of qubits")
    return value if isinstance(value, Qubits) else Qubits([value])


def _may_be_measured(state: State, source: Any) -> bool:
    return syntax.Dependence(state.is_measured).reaches(source)


def _store(state: State, target: Clbit | Bits | Measured, value: Any) -> None:
    if isinstance(target, Measured):
        if not measured.is_place(target):
            raise Unsupported("writing a range of a measured number", "Write its bits one by one.")
        kind = Kind("bit", None if target.is_truth else target.width)
    else:
        kind = Kind("bit", len(target) if isinstance(target, Bits) else None)
    state.builder.store(target, measured.converted(kind, readable(state, value)))


def _updated(state: State, kind: Kind, old: Any, chosen: list[Any], value: Any) -> Any:
    """An array changes in place, since a subroutine may have been given it by reference."""
    if not chosen:
        new = converted(state, kind, value)
        if not kind.shape:
            return new
        old[:] = new
        return old
    if not kind.shape and not kind.is_whole:
        raise Unsupported("the bits of an angle or a float", "Use a `uint`.")
    first, *rest = chosen
    at = places(state, first, len(old) if kind.shape else values.width_of(old))
    if isinstance(at, Measured):
        raise Unsupported("writing at an index that depends on a measurement", "Use a `switch`.")
    if not kind.shape:
        for source, place in enumerate(at if isinstance(at, list) else [at]):
            old = int(old) & ~(1 << place) | (int(values.number(value)) >> source & 1) << place
        return values.converted(kind, old)
    if not isinstance(at, list):
        old[at] = _updated(state, kind.element, old[at], rest, value)
    elif isinstance(value, list) and len(value) == len(at):
        copies = [list(each) if isinstance(each, list) else each for each in value]
        for place, each in zip(at, copies, strict=True):
            old[place] = _updated(state, kind.element, old[place], rest, each)
    else:
        raise Invalid(f"This needs an array of {len(at)} elements")
    return old


def _given(name: str, kind: Kind, text: str) -> Any:
    """The value of an `input`, as the user typed it."""
    text = text.strip()
    try:
        if kind.name == "bit" and not kind.shape:
            value = int(text.strip("'\""), 2)
        else:
            value = parse_value(text.capitalize() if kind.is_truth else text)
        held = values.converted(kind, value)
        if held == value or kind.name == "angle":
            return held
    except (Invalid, ValueError, OverflowError):
        pass
    wanted = "array" if kind.shape else f"{kind.name}[{kind.width}]" if kind.width else kind.name
    raise InputError(f"'{text}' does not fit the {wanted} '{name}'. Give a value that does.")
