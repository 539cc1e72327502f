"""Running a program, one statement after another."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from openqasm3 import ast
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Clbit, Delay, Qubit, Reset
from qiskit.circuit.library import RGate

from qcrmut_engine.loading.qasm import braket
from qcrmut_engine.loading.qasm.interpreter import control_flow, subroutines, syntax, variables
from qcrmut_engine.loading.qasm.interpreter.expressions import evaluate, whole
from qcrmut_engine.loading.qasm.interpreter.gates import Gates
from qcrmut_engine.loading.qasm.interpreter.state import Dialect, Jump, State, Variable
from qcrmut_engine.loading.qasm.problems import Invalid, Unsupported

_PRAGMA_NOTICES = {
    "result": "Braket's result types are not computed. Tests compare what the file measures, or "
    "else all qubits; choose others with --measure.",
    "noise": "Braket's noise is left out, so the circuit runs without it. "
    "A noise model can be chosen for the campaign.",
    None: "this pragma is not known, and is left out.",
}
_FEEDBACK_SHAPES = {"measure_ff": 1, "cc_prx": 3}  # Braket's, with how many arguments they take


class Interpreter:
    def __init__(
        self, dialect: Dialect, check: Callable[[], None], params: Mapping[str, str]
    ) -> None:
        self.state = state = State(dialect, check, self._run, self._call)
        self._params = params
        self._gates = Gates(state)
        self._after_verbatim = False
        self._feedback: dict[int, Clbit] = {}
        # By the name of the node's class, as older parsers lack some of the classes.
        self._handlers: dict[str, Callable[[Any], object]] = {
            "QubitDeclaration": self._declare_qubits,
            "ClassicalDeclaration": partial(variables.declare, state),
            "ConstantDeclaration": partial(variables.declare_constant, state),
            "IODeclaration": self._declare_input_or_output,
            "AliasStatement": partial(variables.declare_alias, state),
            "ClassicalAssignment": self._assign,
            "QuantumGateDefinition": self._gates.define,
            "QuantumGate": self._gate,
            "QuantumPhase": self._gates.phase,
            "QuantumMeasurementStatement": self._measure,
            "QuantumReset": self._reset,
            "QuantumBarrier": self._barrier,
            "QuantumNop": lambda node: self._qubits(node.operands),
            "DelayInstruction": self._delay,
            "SubroutineDefinition": partial(subroutines.define, state),
            "ExternDeclaration": lambda node: state.externs.add(node.name.name),
            "ReturnStatement": partial(subroutines.leave, state),
            "ExpressionStatement": lambda node: evaluate(state, node.expression),
            "CompoundStatement": lambda node: state.run_scoped(node.statements),
            "BranchingStatement": partial(control_flow.branch, state),
            "SwitchStatement": partial(control_flow.switch, state),
            "ForInLoop": partial(control_flow.for_loop, state),
            "WhileLoop": partial(control_flow.while_loop, state),
            "BreakStatement": partial(control_flow.jump, state),
            "ContinueStatement": partial(control_flow.jump, state),
            "EndStatement": partial(control_flow.end, state),
            "Box": self._box,
            "Pragma": self._pragma,
        }

    def run_program(self, statements: list[Any]) -> QuantumCircuit:
        state = self.state
        syntax.inline_switch_targets(statements)
        state.written = syntax.written_names(statements)
        self._gates.survey(statements)
        try:
            self._run(statements)
        except Jump:  # an `end`
            state.builder.settle()
        circuit = state.builder.finished()
        for unused in set(state.inputs) - set(circuit.parameters):
            circuit.global_phase += unused - unused  # so that it still takes a value
        return circuit

    def _run(self, statements: Sequence[Any]) -> None:
        state = self.state
        for statement in statements:
            state.check()
            state.line, kind = statement.span.start_line, type(statement).__name__
            if kind.startswith("Calibration"):
                raise Unsupported("calibrations and pulses", "Leave them out, in a copy.")
            if kind not in self._handlers:
                raise Unsupported("this kind of statement", "Write it another way.")
            if getattr(statement, "annotations", None):
                state.notice("the annotation is left out.")
            self._handlers[kind](statement)
            if kind != "Pragma":
                self._after_verbatim = False

    def _call(self, name: str, arguments: Sequence[Any], into: Any = None) -> Any:
        return subroutines.call(self.state, name, arguments, into)

    def _declare_qubits(self, node: ast.QubitDeclaration) -> None:
        name, state = node.qubit.name, self.state
        size = None if node.size is None else whole(state, node.size)
        state.declare(name, Variable(state.builder.new_qubits(name, size)))

    def _declare_input_or_output(self, node: ast.IODeclaration) -> None:
        if node.io_identifier.name == "input":
            variables.declare_input(self.state, node, self._params)
            return
        if not isinstance(node.type, ast.BitType):
            self.state.notice("tests compare measured bits, and not this output.")
        variables.declare(self.state, node)

    def _assign(self, node: ast.ClassicalAssignment) -> None:
        variables.assign(self.state, node.lvalue, node.op.name.removesuffix("="), node.rvalue)

    def _gate(self, node: ast.QuantumGate) -> None:
        name, state = node.name.name, self.state
        if self._gates.is_own(name) or node.modifiers:
            self._gates.call(node)
        elif name in state.subroutines:  # an early draft's syntax, which its examples still have
            self._call(name, [*node.arguments, *node.qubits])
        elif name in _FEEDBACK_SHAPES:
            self._feed_forward(name, node)
        else:
            self._gates.call(node)

    def _feed_forward(self, name: str, node: ast.QuantumGate) -> None:
        """Braket measures under a number with `measure_ff`, and tests that with `cc_prx`."""
        builder, qubits = self.state.builder, self._qubits(node.qubits)
        if (len(node.arguments), len(qubits)) != (_FEEDBACK_SHAPES[name], 1):
            raise Invalid(
                "Braket has `measure_ff(key) qubit` and `cc_prx(angle, angle, key) qubit`"
            )
        *angles, key = map(self._gates.angle, node.arguments)
        if key not in self._feedback:
            self._feedback[key] = builder.new_bits("feedback", 1)[0]
        if name == "measure_ff":
            builder.measure(qubits[0], self._feedback[key])
            return
        builder.begin_control_flow()
        with builder.block(builder.circuit.if_test((self._feedback[key], True))):
            builder.append(RGate(*angles), qubits)

    def _measure(self, node: ast.QuantumMeasurementStatement) -> None:
        if node.target is None:
            variables.value_of(self.state, node.measure)
        else:
            variables.assign(self.state, node.target, "", node.measure)

    def _reset(self, node: ast.QuantumReset) -> None:
        for qubit in self._qubits([node.qubits]):
            self.state.builder.append(Reset(), [qubit])

    def _barrier(self, node: ast.QuantumBarrier) -> None:
        qubits = list(dict.fromkeys(self._qubits(node.qubits)))
        self.state.builder.append(Barrier(len(qubits)), qubits)

    def _delay(self, node: ast.DelayInstruction) -> None:
        duration = control_flow.duration(self.state, node.duration)
        for qubit in self._qubits(node.qubits):
            self.state.builder.append(Delay(duration.length, duration.unit), [qubit])

    def _box(self, node: ast.Box) -> None:
        verbatim, self._after_verbatim = self._after_verbatim, False
        control_flow.box(self.state, node, verbatim=verbatim)

    def _pragma(self, node: ast.Pragma) -> None:
        kind = braket.pragma_kind(node.command)
        if kind == "verbatim":  # it only keeps a device's compiler out of the box
            self._after_verbatim = True
        elif kind == "unitary":
            gate, operands = braket.unitary(node.command)
            qubits = self._qubits([_operand(*each) for each in operands])
            self.state.builder.append(gate, qubits)
        else:
            self.state.notice(_PRAGMA_NOTICES[kind])

    def _qubits(self, operands: Sequence[Any]) -> list[Qubit]:
        """No operand stands for all qubits."""
        if not operands:
            return list(self.state.builder.circuit.qubits)
        return [qubit for each in operands for qubit in variables.qubits_of(self.state, each)]


def _operand(name: str, index: int | None) -> Any:
    register = ast.Identifier(name)
    return register if index is None else ast.IndexExpression(register, [ast.IntegerLiteral(index)])
