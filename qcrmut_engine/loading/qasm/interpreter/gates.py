"""Defining and calling gates. A program's own gate stays whole, and wins over a dialect's."""

from collections.abc import Iterator, Sequence
from numbers import Real
from typing import Any

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Gate, ParameterExpression, Qubit
from qiskit.circuit.library import GlobalPhaseGate

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.circuits.placeholder_gate import check_name
from qcrmut_engine.loading.qasm import braket
from qcrmut_engine.loading.qasm.gate_names import OwnGates
from qcrmut_engine.loading.qasm.interpreter import syntax
from qcrmut_engine.loading.qasm.interpreter.builder import Builder
from qcrmut_engine.loading.qasm.interpreter.expressions import evaluate, whole
from qcrmut_engine.loading.qasm.interpreter.state import MEASURED, State, Variable
from qcrmut_engine.loading.qasm.interpreter.values import Qubits, number
from qcrmut_engine.loading.qasm.problems import Invalid, Unsupported
from qcrmut_engine.loading.qasm.text_limits import GateSizes

_WIDEST_POWER = 11  # qubits; Qiskit works a power out on the whole matrix


class Gates:
    def __init__(self, state: State) -> None:
        self._state = state
        self._own_names: set[str] = set()  # with those that are defined further down
        self._defined: dict[str, ast.QuantumGateDefinition] = {}
        self._built: dict[tuple[str, tuple[Any, ...]], tuple[Gate, int]] = {}
        self._recogniser = OwnGates()

    def survey(self, statements: Sequence[Any]) -> None:
        """Find the program's own gates, and refuse those past a limit before any is built."""
        sizes = GateSizes()
        for statement in statements:
            self._state.line = statement.span.start_line
            if isinstance(statement, ast.QuantumGateDefinition):
                self._own_names.add(statement.name.name)
                sizes.define(statement.name.name, syntax.called_gates(statement))
            elif isinstance(statement, ast.QuantumGate):
                sizes.call(statement.name.name)

    def is_own(self, name: str) -> bool:
        return name in self._own_names

    def define(self, node: ast.QuantumGateDefinition) -> None:
        name = node.name.name
        if name in self._defined:
            raise Invalid(f"'{name}' is already defined")
        if name in self._state.dialect.opaque:
            check_name(name)
        for called in syntax.called_gates(node):  # so no gate can call itself
            self._shape(called)
        self._defined[name] = node

    def call(self, node: ast.QuantumGate) -> None:
        state, name = self._state, node.name.name
        if node.duration is not None:
            raise Unsupported("a gate with a duration", "Leave the duration out, in a copy.")
        angles = [self.angle(each) for each in node.arguments]
        wanted, qubits = self._shape(name, len(angles))
        if wanted != len(angles):
            raise Invalid(f"'{name}' takes {plural(wanted, 'angle')}, not {len(angles)}")
        self._check_operands(name, node, qubits)
        if name not in self._defined:
            gate, size = self._undeclared(name, len(angles)).constructor(*angles), 1
        else:
            gate, size = self._own(name, angles)
            # Only for plain calls: under a control, a global phase is no longer global.
            if not (node.modifiers or state.in_gate or name in state.dialect.opaque):
                gate = self._recognised(name, gate)
        self._apply(self._modified(gate, node.modifiers), node.qubits, size)

    def phase(self, node: ast.QuantumPhase) -> None:
        angle = self.angle(node.argument)
        if any(map(_controls, node.modifiers)):
            self._check_operands("gphase", node, 0)
            gate = GlobalPhaseGate(angle)
            self._apply(self._modified(gate, node.modifiers), node.qubits, 1)
            return
        for modifier in node.modifiers:
            angle *= self._exponent(modifier) if modifier.argument else -1
        self._state.builder.circuit.global_phase += angle

    def angle(self, node: Any) -> Any:
        value = evaluate(self._state, node, reals=self._state.dialect.version == 2)
        if isinstance(value, MEASURED):
            raise Unsupported(
                "an angle that depends on a measurement", "Choose among fixed ones with `if`."
            )
        if not isinstance(value, Real | ParameterExpression):
            raise Invalid("An angle must be a real number")
        return int(value) if isinstance(value, int) else value

    def _undeclared(self, name: str, angles: int | None) -> Any:
        gate = self._state.dialect.gates.get(name)
        if gate is None or name in self._own_names:
            raise Invalid(f"The gate '{name}' is not defined")
        return braket.FULLY_ENTANGLING_MS if (name, angles) == ("ms", 2) else gate

    def _shape(self, name: str, angles_given: int | None = None) -> tuple[int, int]:
        """How many angles and qubits it takes."""
        if node := self._defined.get(name):
            return len(node.arguments), len(node.qubits)
        gate = self._undeclared(name, angles_given)
        return gate.num_params, gate.num_qubits

    def _check_operands(self, name: str, node: Any, qubits: int) -> None:
        qubits += sum(self._control_count(each) for each in node.modifiers if _controls(each))
        if qubits != len(node.qubits):
            raise Invalid(f"'{name}' takes {plural(qubits, 'qubit')} here, not {len(node.qubits)}")

    def _own(self, name: str, angles: Sequence[Any]) -> tuple[Gate, int]:
        """The gate, and how many instructions it stands for."""
        state, node = self._state, self._defined[name]
        key = name, tuple(angles)
        if key in self._built:
            return self._built[key]
        gate = Gate(name, len(node.qubits), list(angles))
        if name in state.dialect.opaque:
            return gate, 1
        outer, body = state.builder, Builder(lambda: None, len(node.qubits))
        state.builder = body
        try:
            with state.inside(None):
                for formal, angle in zip(node.arguments, angles, strict=True):
                    real = float(angle) if isinstance(angle, int) else angle
                    state.declare(formal.name, Variable(real, constant=True))
                for formal, qubit in zip(node.qubits, body.circuit.qubits, strict=True):
                    state.declare(formal.name, Variable(qubit))
                state.run(node.body)
        finally:
            state.builder = outer
        gate.definition = body.circuit
        built = gate, max(body.size, 1)
        if all(isinstance(angle, Real) for angle in angles):
            self._built[key] = built
        return built

    def _recognised(self, name: str, gate: Gate) -> Gate:
        line = self._state.line

        def with_angles(angles: Sequence[float]) -> Gate:
            try:
                return self._own(name, angles)[0]
            finally:
                self._state.line = line  # a formula may have no value at a probe

        return self._recogniser.recognise(gate, with_angles)

    def _modified(self, gate: Gate, modifiers: Sequence[Any]) -> Gate:
        for modifier in reversed(modifiers):
            self._state.check()
            if _controls(modifier):
                count = self._control_count(modifier)
                closed = modifier.modifier.name == "ctrl"
                gate = _by_definition(gate).control(count, ctrl_state=(2**count - 1) * closed)
            elif modifier.argument is None:
                gate = gate.inverse()
            else:
                gate = _power(gate, self._exponent(modifier))
        return gate

    def _control_count(self, modifier: Any) -> int:
        count = 1 if modifier.argument is None else whole(self._state, modifier.argument)
        if count < 1:
            raise Invalid("A control takes at least one qubit")
        return count

    def _exponent(self, modifier: Any) -> Any:
        return number(self.angle(modifier.argument))

    def _apply(self, gate: Gate, operands: Sequence[Any], size: int) -> None:
        for qubits in _broadcast([evaluate(self._state, each) for each in operands]):
            self._state.builder.append(gate, qubits, size)


def _controls(modifier: Any) -> bool:
    return modifier.modifier.name in ("ctrl", "negctrl")


def _broadcast(operands: Sequence[Any]) -> Iterator[list[Qubit]]:
    if not all(isinstance(each, Qubit | Qubits) for each in operands):
        raise Invalid("A gate takes qubits or registers of qubits")
    lengths = {len(each) for each in operands if isinstance(each, Qubits)} or {1}
    if len(lengths) > 1:
        raise Invalid("The registers of one gate must be of one size")
    for at in range(lengths.pop()):
        yield [each[at] if isinstance(each, Qubits) else each for each in operands]


def _power(gate: Gate, exponent: float) -> Gate:
    if gate.num_qubits > _WIDEST_POWER:
        raise Unsupported(
            f"`pow` on more than {_WIDEST_POWER} qubits", "Repeat the gate in a loop."
        )
    try:
        return gate.power(exponent)
    except (TypeError, RuntimeError):
        if not gate.is_parameterized():
            raise
    raise Unsupported(
        "`pow` on this gate while its angle has no value", "Repeat the gate in a loop."
    )


def _by_definition(gate: Gate) -> Gate:
    """Qiskit controls a gate by its name, and would take the file's own `x` for the real one."""
    if type(gate) is not Gate:
        return gate
    renamed = Gate(f"_{gate.name}", gate.num_qubits, gate.params)
    renamed.definition = _opened(gate)
    return renamed


def _opened(gate: Gate) -> QuantumCircuit:
    """The gate's definition, with the file's own gates inside it replaced by theirs."""
    opened = gate.definition.copy_empty_like()
    for item in gate.definition.data:
        if type(item.operation) is Gate:
            opened.compose(_opened(item.operation), item.qubits, inplace=True)
        else:
            opened.append(item)
    return opened
