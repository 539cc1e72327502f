"""The `gate` and `opaque` declarations of an OpenQASM program."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Delay, Operation
from qiskit.circuit.library import GlobalPhaseGate, UnitaryGate
from qiskit.quantum_info import Operator

from qcrmut_engine.circuits.gates import standard_name
from qcrmut_engine.circuits.instruction import Instruction, read_instructions
from qcrmut_engine.writing.literals import Identifiers, angle_code

_IN_BOTH = "u1 u2 u3 id x y z h s sdg t tdg rx ry rz cx cy cz ch ccx crz"
# What the languages' own include files define. Qiskit's copy of qelib1.inc has more than others.
_INCLUDED = {
    2: set(f"{_IN_BOTH} cu1 cu3".split()),
    3: set(f"{_IN_BOTH} p sx cp crx cry swap cswap cu".split()),
}
# The other mutable gates, each with its exact matrix. `load` knows them by name and matrix.
_BODIES = {
    "p": "u1(th0) qb0;",
    "sx": "h qb0; s qb0; h qb0;",
    "sxdg": "h qb0; sdg qb0; h qb0;",
    "r": "rz(-th1) qb0; rx(th0) qb0; rz(th1) qb0;",
    "swap": "cx qb0, qb1; cx qb1, qb0; cx qb0, qb1;",
    "iswap": "s qb0; s qb1; h qb0; cx qb0, qb1; cx qb1, qb0; h qb1;",
    "dcx": "cx qb0, qb1; cx qb1, qb0;",
    "cs": "t qb0; t qb1; cx qb0, qb1; tdg qb1; cx qb0, qb1;",
    "csdg": "tdg qb0; tdg qb1; cx qb0, qb1; t qb1; cx qb0, qb1;",
    "csx": "h qb1; t qb0; t qb1; cx qb0, qb1; tdg qb1; cx qb0, qb1; h qb1;",
    "rzz": "cx qb0, qb1; rz(th0) qb1; cx qb0, qb1;",
    "rzx": "h qb1; cx qb0, qb1; rz(th0) qb1; cx qb0, qb1; h qb1;",
    "rxx": "cx qb0, qb1; rx(th0) qb0; cx qb0, qb1;",
    "ryy": "cy qb0, qb1; ry(th0) qb0; cy qb0, qb1;",
    "crx": "h qb1; crz(th0) qb0, qb1; h qb1;",
    "cry": "ry(th0/2) qb1; cx qb0, qb1; ry(-th0/2) qb1; cx qb0, qb1;",
    "cp": "cu1(th0) qb0, qb1;",
    "cswap": "cx qb2, qb1; ccx qb0, qb1, qb2; cx qb2, qb1;",
    "ccz": "h qb2; ccx qb0, qb1, qb2; h qb2;",
}
_WIDEST_CHECKED = 5  # qubits of a unitary gate whose definition is compared with its matrix
_SYNTHESIS_TOLERANCE = 1e-7


class Unwritable(Exception):
    """Names what the language cannot hold."""


@dataclass(frozen=True)
class Code:
    """Statements, and the declarations that they need, each after those that it needs."""

    lines: tuple[str, ...] = ()
    needs: tuple[str, ...] = ()

    @staticmethod
    def joined(parts: Iterable["Code"]) -> "Code":
        lines: list[str] = []
        needs: list[str] = []
        for part in parts:
            lines += part.lines
            needs += part.needs
        return Code(tuple(lines), tuple(dict.fromkeys(needs)))


class Gates:
    """Calls of unitary operations. A gate is told by its type and definition, never its name."""

    def __init__(self, version: int, names: Identifiers) -> None:
        self._version, self._names = version, names
        self._declared: dict[tuple[str, str], str] = {}

    def call(self, item: Instruction, qubits: Iterable[str]) -> Code:
        operation = item.operation
        if isinstance(operation, GlobalPhaseGate):
            return self.phase(operation.params[0])
        if not item.qubits:
            return self._body(operation)
        name, needs = self._declare(item)
        angles = f"({', '.join(map(angle_code, item.angles))})" if item.angles else ""
        return Code((f"{name}{angles} {', '.join(qubits)};",), needs)

    def phase(self, angle: float) -> Code:
        """OpenQASM 2 has no global phase. Nor can it control a gate, so none ever shows."""
        written = self._version == 3 and float(angle)
        return Code((f"gphase({angle_code(float(angle))});",) if written else ())

    def _declare(self, item: Instruction) -> tuple[str, tuple[str, ...]]:
        standard = standard_name(item.operation)
        if standard == "u":
            return "U", ()
        if standard and standard in _INCLUDED[self._version]:
            return standard, ()
        # Qiskit's importer of OpenQASM 3 binds angles in alphabetical order; there are under ten.
        angles = ", ".join(f"th{at}" for at in range(len(item.angles)))
        formals = f"({angles}) " if angles else " "
        formals += ", ".join(f"qb{at}" for at in range(len(item.qubits)))
        if standard and standard in _BODIES:
            return standard, (f"gate {standard}{formals} {{ {_BODIES[standard]} }}",)
        if item.kind == "placeholder":
            if self._version == 3:  # an empty gate would load as one that no test can fill
                raise Unwritable(f"the placeholder '{item.name}', as it has no opaque gates")
            if item.clbits:
                raise Unwritable(f"the classical bits of the placeholder '{item.name}'")
            body = Code()
            keyword, rest = "opaque", f"{formals};"
        else:
            body = self._body(item.operation)
            inside = "".join(f"  {line}\n" for line in body.lines)
            keyword, rest = "gate", f"{formals} {{\n{inside}}}"
        key = item.name, rest
        if key not in self._declared:
            self._declared[key] = self._names.new(item.name)
        name = self._declared[key]
        return name, (*body.needs, f"{keyword} {name}{rest}")

    def _body(self, operation: Operation) -> Code:
        if isinstance(operation, Delay):
            return Code()
        definition = _definition(operation)
        calls = (
            self.call(item, (f"qb{qubit}" for qubit in item.qubits))
            for item in read_instructions(definition)
            if not isinstance(item.operation, Barrier)
        )
        return Code.joined([self.phase(definition.global_phase), *calls])


def _definition(operation: Operation) -> QuantumCircuit:
    definition = getattr(operation, "definition", None)
    if definition is None:
        raise Unwritable(f"'{operation.name}', which has no definition")
    # Qiskit's synthesis rounds a matrix that lies near a simpler one.
    if isinstance(operation, UnitaryGate) and operation.num_qubits <= _WIDEST_CHECKED:
        error = np.abs(Operator(definition).data - operation.to_matrix()).max()
        if error > _SYNTHESIS_TOLERANCE:
            raise Unwritable(f"a unitary gate that Qiskit turns into gates only within {error:.0e}")
    return definition
