"""Reading OpenQASM 3, with Qiskit's importer."""

import re
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from antlr4 import CommonTokenStream, InputStream, ParseTreeListener, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from openqasm3 import ast
from openqasm3.parser import QASMNodeVisitor, qasm3Lexer, qasm3Parser
from openqasm3.visitor import QASMVisitor
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit_qasm3_import.converter import ConvertVisitor
from qiskit_qasm3_import.exceptions import raise_from_node
from qiskit_qasm3_import.state import State, physical_qubit_index

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import InputError, QCRMutError
from qcrmut_engine.loading.qasm.gate_names import UNDECLARED, OwnGates
from qcrmut_engine.loading.qasm.text_limits import GateSizes
from qcrmut_engine.loading.reading import Reading, refusal, sentence, stop_if

_ALIASES = {"CX": "cx", "phase": "p", "cphase": "cp"}
_LOCATED = re.compile(r"L?(\d+)(?:,|:C)\d+: (.*)", re.DOTALL)


def read(
    path: Path,
    text: str,
    cancel: threading.Event | None = None,
    time_limit: float = limits.LOAD_SECONDS,
) -> Reading:
    deadline = time.monotonic() + time_limit

    def check() -> None:
        stop_if(cancel)
        if time.monotonic() > deadline:
            raise TimeoutError

    converter = _Converter(check)
    try:
        circuit = converter.convert(_parse(path, text, check)).circuit
    except TimeoutError:
        raise refusal(
            path,
            f"It was still loading after {time_limit:g} seconds, and was stopped. "
            "Save it as OpenQASM 2 or QPY, which load much faster.",
        ) from None
    except InputError as error:
        # Before the first statement is converted, it is the parser's and has its place already.
        raise (refusal(path, str(error), converter.line) if converter.line else error) from None
    except QCRMutError:
        raise
    except Exception as error:  # the importer assumes a valid program, and may raise anything
        line, cause = converter.line, str(getattr(error, "message", error))
        if located := _LOCATED.match(cause):
            line, cause = int(located[1]), located[2]
        way_out = (
            "Qiskit reads only part of OpenQASM 3: write this another way."
            if re.search(r"\bsupported", cause)
            else "Correct the OpenQASM 3 there."
        )
        raise refusal(path, f"{sentence(cause)} {way_out}", line) from None
    return Reading(path.stem, circuit, converter.lines, inner_lines=converter.inner_lines)


def _parse(path: Path, text: str, check: Callable[[], None]) -> ast.Program:
    """As `openqasm3.parse`, which prints its errors, drops their lines and cannot be cancelled."""
    listener = _Listener(path, check)
    try:
        return _parse_in_mode(text, listener, PredictionMode.SLL)
    except InputError:  # SLL is some ten times as fast, but may reject a valid program
        return _parse_in_mode(text, listener, PredictionMode.LL)


def _parse_in_mode(text: str, listener: "_Listener", mode: PredictionMode) -> ast.Program:
    lexer = qasm3Lexer(InputStream(text))
    parser = qasm3Parser(CommonTokenStream(lexer))
    for stage in (lexer, parser):
        stage.removeErrorListeners()
        stage.addErrorListener(listener)
    parser._interp.predictionMode = mode
    parser.addParseListener(listener)
    return QASMNodeVisitor().visitProgram(parser.program())


class _Listener(ErrorListener, ParseTreeListener):
    def __init__(self, path: Path, check: Callable[[], None]) -> None:
        self._path, self._check = path, check

    def syntaxError(
        self, _stage: Any, token: Any, line: int, _column: int, cause: str, _: Any
    ) -> None:
        if token is not None:
            found = "end of the file" if token.type == token.EOF else f"'{token.text}'"
            cause = f"Unexpected {found}"
        message = f"{sentence(cause)} Correct the OpenQASM 3 at or before it."
        raise refusal(self._path, message, line)

    def visitTerminal(self, _node: Any) -> None:
        self._check()


class _GateCalls(QASMVisitor):
    """The gates that a program calls."""

    def __init__(self, node: ast.QASMNode) -> None:
        self.called: list[str] = []
        self.visit(node)

    def visit_QuantumGate(self, node: ast.QuantumGate) -> None:
        self.called.append(node.name.name)


class _Converter(ConvertVisitor):
    """Qiskit's importer, with source lines and our reading of the gates' names."""

    def __init__(self, check: Callable[[], None]) -> None:
        super().__init__()
        self.line: int | None = None
        self.lines: list[int | None] = []
        self.inner_lines: list[int | None] = []
        self._check = check
        self._own: dict[str, Callable[..., Gate]] = {}
        self._own_gates = OwnGates()

    def visit_Program(self, node: ast.Program, context: State) -> State:
        self._check_size(node)
        defined = {
            statement.name.name
            for statement in node.statements
            if isinstance(statement, ast.QuantumGateDefinition)
        }
        for name in set(_GateCalls(node).called) - defined:
            if gate := UNDECLARED.get(_ALIASES.get(name, name)):
                self._define_gate(
                    name, gate.constructor, gate.num_params, gate.num_qubits, node, context
                )
        for statement in node.statements:
            self._check()
            self.line = statement.span.start_line if statement.span else None
            context = self.visit(statement, context)
            limits.check_instructions(len(context.circuit.data))
            self._recognise(statement, context.circuit.data, len(self.lines))
            self.lines += [self.line] * (len(context.circuit.data) - len(self.lines))
        return context

    def visit(self, node: ast.QASMNode, context: Any = None) -> Any:
        """Notes the lines of statements inside blocks, each before those inside it."""
        blocks = context.circuit._control_flow_scopes
        if not blocks or not isinstance(node, ast.Statement):
            return super().visit(node, context)
        self._check()
        held = blocks[-1].instructions
        before, place = len(held), len(self.inner_lines)
        context = super().visit(node, context)
        self._recognise(node, held, before)
        line = node.span.start_line if node.span else None
        self.inner_lines[place:place] = [line] * (len(held) - before)
        return context

    def _check_size(self, node: ast.Program) -> None:
        """Before any gate is built, since the importer copies a definition for each call."""
        sizes = GateSizes()
        for statement in node.statements:
            self.line = statement.span.start_line if statement.span else None
            if isinstance(statement, ast.QuantumGateDefinition):
                sizes.define(statement.name.name, _GateCalls(statement).called)
            else:
                for name in _GateCalls(statement).called:
                    sizes.call(name)

    def visit_QubitDeclaration(self, node: ast.QubitDeclaration, context: State) -> State:
        size = self._resolve_constant_int(node.size, context) if node.size else 1
        limits.check_bits(context.circuit.num_qubits + size)
        return super().visit_QubitDeclaration(node, context)

    def visit_ClassicalDeclaration(self, node: ast.ClassicalDeclaration, context: State) -> State:
        if isinstance(node.type, ast.BitType) and node.type.size:
            size = self._resolve_constant_int(node.type.size, context)
            limits.check_bits(0, context.circuit.num_clbits + size)
        return super().visit_ClassicalDeclaration(node, context)

    def _resolve_qarg(self, node: Any, context: State) -> Any:
        # Naming `$n` makes every qubit up to it.
        if isinstance(node, ast.Identifier) and (index := physical_qubit_index(node.name)):
            limits.check_bits(index + 1)
        return super()._resolve_qarg(node, context)

    def visit_Include(self, node: ast.Include, context: State) -> State:
        if node.filename == "stdgates.inc":
            return context  # its gates are among the undeclared ones
        return super().visit_Include(node, context)

    def visit_QuantumGateDefinition(self, node: ast.QuantumGateDefinition, context: State) -> State:
        context = super().visit_QuantumGateDefinition(node, context)
        symbol = context.symbol_table.get(node.name.name, node)
        # The importer binds a call's angles in alphabetical order, not in the order declared.
        body: QuantumCircuit = symbol.data._definition
        names = [argument.name for argument in node.arguments]

        def build(*angles: Any) -> Gate:
            gate = Gate(symbol.name, body.num_qubits, list(angles))
            values = dict(zip(names, angles, strict=True))
            gate.definition = body.assign_parameters(values, strict=False)
            return gate

        symbol.data = self._own[symbol.name] = build
        return context

    def visit_QuantumGate(self, node: ast.QuantumGate, context: State) -> State:
        symbol = context.symbol_table.get(node.name.name, node)
        angles = getattr(symbol and symbol.type, "n_classical", len(node.arguments))
        angles = 3 if node.name.name == "U" else angles  # the importer keeps no count for it
        if angles != len(node.arguments):
            raise_from_node(
                node, f"'{symbol.name}' takes {plural(angles, 'angle')}, not {len(node.arguments)}"
            )
        return super().visit_QuantumGate(node, context)

    def _apply_gate_modifier(self, modifier: Any, gate: Gate, context: State) -> Gate:
        if type(gate) is not Gate or modifier.modifier.name not in ("ctrl", "negctrl"):
            return super()._apply_gate_modifier(modifier, gate, context)
        # Qiskit controls a gate by its name, and would take the file's own `x` for the real one.
        opened = Gate(f"_{gate.name}", gate.num_qubits, gate.params)
        opened.definition = _opened(gate)
        return super()._apply_gate_modifier(modifier, opened, context)

    def _recognise(self, statement: ast.QASMNode, data: Any, first: int) -> None:
        """Only for plain calls: under a control, a global phase is no longer global."""
        if not isinstance(statement, ast.QuantumGate) or statement.modifiers:
            return
        if build := self._own.get(statement.name.name):
            for at in range(first, len(data)):
                item = data[at]
                gate = self._own_gates.recognise(item.operation, lambda angles: build(*angles))
                data[at] = item.replace(operation=gate)


def _opened(gate: Gate) -> QuantumCircuit:
    """The gate's definition, with the file's own gates inside it replaced by theirs."""
    opened = gate.definition.copy_empty_like()
    for item in gate.definition.data:
        if type(item.operation) is Gate:
            opened.compose(_opened(item.operation), item.qubits, inplace=True)
        else:
            opened.append(item)
    return opened
