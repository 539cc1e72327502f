"""A circuit as a Python module that needs only Qiskit. Names go in as string literals."""

import base64
import io
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import (
    CASE_DEFAULT,
    BreakLoopOp,
    ContinueLoopOp,
    ForLoopOp,
    Gate,
    IfElseOp,
    Measure,
    Reset,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit import Instruction as QiskitInstruction
from qiskit.circuit.library import UnitaryGate

from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit, Fillings
from qcrmut_engine.circuits.gates import STANDARD_NAMES, has_open_control
from qcrmut_engine.circuits.instruction import Instruction, read_instructions
from qcrmut_engine.circuits.portable import portable_circuit
from qcrmut_engine.writing.literals import angle_code
from qcrmut_engine.writing.python_scope import NotSpeltOut, Scope

_QPY_IMPORTS = {"from base64 import b64decode", "from io import BytesIO", "from qiskit import qpy"}
_BASE64_COLUMNS = 88


def python_code(circuit: Circuit) -> str:
    """A module with the variable `circuit`, and `fillings` if its placeholders have any."""
    writer = CodeWriter()
    whole = circuit.to_qiskit()
    writer.define("circuit", whole)
    left = {
        item.name for item in with_inner(read_instructions(whole)) if item.kind == "placeholder"
    }
    fillings = {
        name: {key: part for key, part in filling.items() if key in left}
        for name, filling in circuit.fillings.items()
    }
    if any(fillings.values()):
        writer.define_fillings("fillings", fillings)
    return "\n\n".join(["\n".join(sorted(writer.imports)), *writer.blocks]) + "\n"


class CodeWriter:
    def __init__(self) -> None:
        self.imports = {"from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister"}
        self.blocks: list[str] = []
        self._parts: dict[str, str] = {}

    def define(self, variable: str, circuit: QuantumCircuit) -> None:
        self.blocks.append(self._code(circuit).replace("\0", variable))

    def define_fillings(self, variable: str, fillings: Fillings) -> None:
        lines = []
        for name, filling in fillings.items():
            parts = ", ".join(f"{key!r}: {self.part(part)}" for key, part in filling.items())
            lines.append(f"    {name!r}: {{{parts}}},\n")
        inside = f"\n{''.join(lines)}" if lines else ""
        self.blocks.append(f"{variable} = {{{inside}}}")

    def part(self, circuit: QuantumCircuit) -> str:
        """The variable that holds a gate's definition or a filling. Equal ones share it."""
        code = self._code(circuit)
        if code not in self._parts:
            self._parts[code] = f"_part{len(self._parts) + 1}"
            self.blocks.append(code.replace("\0", self._parts[code]))
        return self._parts[code]

    def _code(self, circuit: QuantumCircuit) -> str:
        """Statements that build the circuit, with NUL for its variable: no literal holds one."""
        circuit = portable_circuit(circuit)
        try:
            lines = [f"\0 = QuantumCircuit({_registers(circuit)})"]
            if circuit.global_phase:
                lines.append(f"\0.global_phase = {self._angle(float(circuit.global_phase))}")
            scope = Scope.of(circuit, self.imports)
            for item in read_instructions(circuit):
                lines += self._statements(item, scope)
        except NotSpeltOut:
            self.imports |= _QPY_IMPORTS
            stream = io.BytesIO()
            qpy.dump(circuit, stream)
            pieces = textwrap.wrap(base64.b64encode(stream.getvalue()).decode(), _BASE64_COLUMNS)
            quoted = [f"    {piece!r}" for piece in pieces]
            lines = ["(\0,) = qpy.load(BytesIO(b64decode(", *quoted, ")))"]
        return "\n".join(lines)

    def _statements(self, item: Instruction, scope: Scope) -> Iterator[str]:
        operation, kind = item.operation, getattr(item.operation, "base_class", None)
        angles = [self._angle(angle) for angle in item.angles]
        if item.symbolic:
            if kind not in STANDARD_NAMES:  # its definition holds the counter too
                raise NotSpeltOut
            angles = [scope.formula(a) or self._angle(float(a)) for a in operation.params]
        qubits = list(item.qubits)
        if isinstance(operation, IfElseOp | WhileLoopOp | ForLoopOp | SwitchCaseOp):
            yield from self._control_flow(item, scope)
        elif isinstance(operation, BreakLoopOp | ContinueLoopOp):
            yield f"\0.{item.name}()"
        elif item.kind == "barrier":
            yield f"\0.barrier({qubits})"
        elif item.gate or isinstance(operation, Measure | Reset):
            name = item.gate.name if item.gate else item.name
            yield f"\0.{name}({', '.join([*angles, *map(str, (*qubits, *item.clbits))])})"
        elif isinstance(operation, UnitaryGate):
            yield f"\0.unitary({np.asarray(operation.to_matrix()).tolist()}, {qubits})"
        elif kind in STANDARD_NAMES and kind is not None and isinstance(operation, Gate):
            self.imports.add(f"from qiskit.circuit.library import {kind.__name__}")
            state = [f"ctrl_state={operation.ctrl_state}"] if has_open_control(operation) else []
            yield f"\0.append({kind.__name__}({', '.join([*angles, *state])}), {qubits})"
        elif isinstance(operation, Gate) or kind is QiskitInstruction:
            base = "Gate" if isinstance(operation, Gate) else "Instruction"
            sizes = [len(qubits)] if base == "Gate" else [len(qubits), len(item.clbits)]
            self.imports.add(f"from qiskit.circuit import {base}")
            arguments = ", ".join([repr(item.name), *map(str, sizes), f"[{', '.join(angles)}]"])
            yield f"_step = {base}({arguments})"
            if item.kind != "placeholder":
                yield f"_step.definition = {self.part(operation.definition)}"
            clbits = f", {list(item.clbits)}" if item.clbits else ""
            yield f"\0.append(_step, {qubits}{clbits})"
        else:
            raise NotSpeltOut

    def _control_flow(self, item: Instruction, scope: Scope) -> Iterator[str]:
        operation = item.operation
        if isinstance(operation, ForLoopOp):
            values, counter, _ = operation.params
            values = values if isinstance(values, range) else [int(value) for value in values]
            scope, name = scope.counting(counter)
            yield f"with \0.for_loop({values}){f' as {name}' if name else ''}:"
            yield from self._block(item, 0, scope)
        elif isinstance(operation, SwitchCaseOp):
            case = scope.variable("case")
            yield f"with \0.switch({scope.classical(operation.target)}) as {case}:"
            yield from _indented(list(self._cases(item, case, scope)))
        else:
            method = "if_test" if isinstance(operation, IfElseOp) else "while_loop"
            otherwise = scope.variable("otherwise") if item.blocks[1:] else None
            named = f" as {otherwise}" if otherwise else ""
            yield f"with \0.{method}({scope.classical(operation.condition)}){named}:"
            yield from self._block(item, 0, scope)
            if otherwise:
                yield f"with {otherwise}:"
                yield from self._block(item, 1, scope)

    def _cases(self, item: Instruction, case: str, scope: Scope) -> Iterator[str]:
        for number, (values, _) in enumerate(item.operation.cases_specifier()):
            labels = (f"{case}.DEFAULT" if v is CASE_DEFAULT else str(int(v)) for v in values)
            yield f"with {case}({', '.join(labels)}):"
            yield from self._block(item, number, scope)

    def _block(self, owner: Instruction, number: int, scope: Scope) -> list[str]:
        inner = scope.inside(owner.operation.blocks[number], owner.clbits)
        items = owner.blocks[number]
        return _indented([line for item in items for line in self._statements(item, inner)])

    def _angle(self, angle: float) -> str:
        if "pi" in (text := angle_code(angle)):
            self.imports.add("from math import pi")
        return text


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"    {line}" for line in lines or ["pass"]]


def _registers(circuit: QuantumCircuit) -> str:
    arguments = []
    for kind, letter, registers, bits in (
        ("QuantumRegister", "q", circuit.qregs, circuit.qubits),
        ("ClassicalRegister", "c", circuit.cregs, circuit.clbits),
    ):
        if [bit for register in registers for bit in register] == list(bits):
            arguments += [f"{kind}({register.size}, {register.name!r})" for register in registers]
        elif not registers:
            arguments.append(f"{kind}({len(bits)}, {letter!r})")
        else:
            raise NotSpeltOut
    return ", ".join(arguments)
