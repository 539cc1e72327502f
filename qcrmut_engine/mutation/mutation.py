"""A mutation: one small change to a circuit's body."""

from dataclasses import dataclass

from qiskit.circuit import Measure

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATE_BY_NAME
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.notation import format_angle
from qcrmut_engine.circuits.readout import flattened, with_measurements_in_body, with_spare_bit
from qcrmut_engine.mutation.operators import OPERATORS

_ID_LETTERS = str.maketrans("/-", "_m", "*+")


@dataclass(frozen=True)
class Mutation:
    """`gate`, `qubits` and `params` describe the gate that is put in, or the one deleted.

    `position` is a gap for an insertion, and the changed instruction otherwise. Final
    measurements are numbered on from the end of the body.
    """

    operator: str
    position: int
    gate: str
    qubits: tuple[int, ...]
    params: tuple[float, ...] = ()

    @property
    def id(self) -> str:
        """A readable name that depends on nothing but the mutation: `I3-rx-q0-2pi_7`."""
        parts = [f"{self.operator[0].upper()}{self.position}", self.gate]
        parts.append("".join(f"q{qubit}" for qubit in self.qubits))
        parts += (format_angle(angle, exact=True).translate(_ID_LETTERS) for angle in self.params)
        return "-".join(parts)

    @property
    def removes(self) -> bool:
        """Whether the instruction at `position` is taken out."""
        return OPERATORS[self.operator].action != "insert"

    @property
    def added(self) -> Instruction | None:
        """The instruction that is put in at `position`."""
        if OPERATORS[self.operator].action == "delete":
            return None
        if self.gate == "measure":
            return Instruction(Measure(), self.qubits, (-1,))
        return Instruction(GATE_BY_NAME[self.gate].build(self.params), self.qubits)

    def deletes_final_measurement(self, circuit: Circuit) -> bool:
        return self.removes and self.position >= len(circuit.body)

    def context(self, circuit: Circuit) -> Circuit:
        """The circuit as `position` and `added` refer to it, which differs for measurements."""
        if self.deletes_final_measurement(circuit):
            return with_measurements_in_body(circuit)
        return with_spare_bit(circuit) if self.gate == "measure" and not self.removes else circuit

    def apply(self, circuit: Circuit) -> Circuit:
        """The mutant."""
        if self.deletes_final_measurement(circuit):
            kept = list(circuit.measurements)
            del kept[self.position - len(circuit.body)]
            return flattened(circuit, circuit.instructions, measurements=tuple(kept))
        circuit = self.context(circuit)
        instructions = list(circuit.instructions)
        body = [at for at, item in enumerate(instructions) if item.kind != "barrier"]
        if self.removes:
            at = body[self.position]
        else:
            at = body[self.position - 1] + 1 if self.position else 0
        added = self.added
        instructions[at : at + self.removes] = [added] if added else []
        return flattened(circuit, tuple(instructions), measurements=circuit.measurements)

    def source_line(self, circuit: Circuit) -> int | None:
        """The changed gate's line; for an insertion, that of the instruction beside it."""
        position = self.position if self.removes else max(self.position - 1, 0)
        return circuit.body[position].line if position < len(circuit.body) else None

    def describe(self, circuit: Circuit) -> str:
        """One sentence: `Replace h on q[0] (gate 3) with x`."""

        def on(qubits: tuple[int, ...]) -> str:
            return "on " + ", ".join(circuit.qubit_labels[qubit] for qubit in qubits)

        angles = ", ".join(map(format_angle, self.params))
        label = f"{self.gate}({angles})" if angles else self.gate
        if not self.removes:
            if not self.position:
                return f"Insert {label} {on(self.qubits)} at the start"
            before = circuit.body[self.position - 1]
            return (
                f"Insert {label} {on(self.qubits)} after {before.label} (gate {self.position - 1})"
            )
        if self.deletes_final_measurement(circuit):
            return f"Delete the final measurement of {circuit.qubit_labels[self.qubits[0]]}"
        old = circuit.body[self.position]
        target = f"{old.label} {on(old.qubits)} (gate {self.position})"
        if OPERATORS[self.operator].action == "delete":
            return f"Delete {target}"
        moved = "" if self.qubits == old.qubits else f" {on(self.qubits)}"
        return f"Replace {target} with {label}{moved}"
