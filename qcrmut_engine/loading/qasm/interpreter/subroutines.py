"""Subroutines. Each call is written out, and its gates keep the lines of the body."""

from collections.abc import Sequence
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Qubit

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.loading.qasm.interpreter import syntax, variables
from qcrmut_engine.loading.qasm.interpreter.expressions import converted, evaluate, kind_of, whole
from qcrmut_engine.loading.qasm.interpreter.state import MEASURED, Call, Jump, State, Variable
from qcrmut_engine.loading.qasm.interpreter.values import Kind, Qubits
from qcrmut_engine.loading.qasm.problems import Invalid, Unsupported


def define(state: State, node: ast.SubroutineDefinition) -> None:
    name = node.name.name
    if name in state.subroutines:
        raise Invalid(f"'{name}' is already defined")
    state.subroutines[name] = node
    if syntax.holds(node, ast.QuantumMeasurement) or syntax.names(node.body) & state.measuring:
        state.measuring.add(name)


def call(state: State, name: str, arguments: Sequence[Any], into: Any = None) -> Any:
    """The result. That is `into`, the bits that it is for, if it could be put there at once."""
    if name in state.externs:
        raise Unsupported(
            f"calling the extern '{name}', whose code is not in the file",
            "Define it with `def`, in a copy.",
        )
    node = state.subroutines[name]
    if len(arguments) != len(node.arguments):
        wanted = plural(len(node.arguments), "argument")
        raise Invalid(f"'{name}' takes {wanted}, not {len(arguments)}")
    state.take_turns()
    given = [evaluate(state, each) for each in arguments]
    kind = node.return_type and kind_of(state, node.return_type)
    if kind != variables.kind_of_bits(into) or any(isinstance(each, MEASURED) for each in given):
        into = None  # an argument might be those very bits
    result = None
    declaration = None if into is None else _result_declaration(node)
    with state.inside(Call(state.builder.depth, into, declaration)):
        for formal, value in zip(node.arguments, given, strict=True):
            _pass(state, formal, value)
        try:
            state.run(node.body)
        except Jump as jump:
            if jump.kind is not ast.ReturnStatement:
                raise
            result = jump.value
        state.builder.settle()
    if kind and result is None:
        raise Invalid(f"'{name}' ends without returning a value")
    return (
        converted(state, kind, result)
        if kind and kind != variables.kind_of_bits(result)
        else result
    )


def leave(state: State, node: ast.ReturnStatement) -> None:
    running, source = state.running, node.expression
    if running is None or running.depth != state.builder.depth:
        raise Unsupported(
            "a `return` in a block that a measurement decides",
            "Set a variable there, and return that at the end.",
        )
    if running.into is not None and isinstance(source, ast.QuantumMeasurement):
        variables.fill(state, running.into, source)
        raise Jump(ast.ReturnStatement, running.into)
    raise Jump(ast.ReturnStatement, source and variables.value_of(state, source))


def _result_declaration(node: ast.SubroutineDefinition) -> Any:
    """The declaration of the one variable that the subroutine ever returns."""
    returned = [e.expression for e in syntax.walk(node.body) if isinstance(e, ast.ReturnStatement)]
    for each in node.body:
        declares = isinstance(each, ast.ClassicalDeclaration) and each.type == node.return_type
        if declares and all(value == vars(each)["identifier"] for value in returned):
            return each
    return None


def _pass(state: State, formal: Any, value: Any) -> None:
    name = formal.name.name
    if isinstance(formal, ast.QuantumArgument):
        size = 1 if formal.size is None else whole(state, formal.size)
        qubits = Qubits([value]) if isinstance(value, Qubit) else value
        if not isinstance(qubits, Qubits) or len(qubits) != size:
            raise Invalid(f"The argument '{name}' takes {plural(size, 'qubit')}")
        state.declare(name, Variable(qubits[0] if formal.size is None else qubits))
    elif isinstance(formal.type, ast.ArrayReferenceType):
        if not isinstance(value, list):
            raise Invalid(f"The argument '{name}' takes an array")
        base, shape, row = kind_of(state, formal.type.base_type), [], value
        while isinstance(row, list) and row:
            shape.append(len(row))
            row = row[0]
        readonly = formal.access is ast.AccessControl.readonly
        if not readonly and state.builder.depth:
            raise Unsupported(
                "a mutable array as an argument inside a block", "Make it `readonly`."
            )
        state.declare(name, Variable(value, Kind(base.name, base.width, tuple(shape)), readonly))
    else:
        variables.bind_argument(state, name, kind_of(state, formal.type), value)
