"""A mutation: one small change to a circuit's body."""

from dataclasses import dataclass, replace

import numpy as np

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATE_BY_NAME
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.notation import format_angle

OPERATORS = ("insert", "delete", "name", "attribute")
INSERT, DELETE, NAME, ATTRIBUTE = range(len(OPERATORS))

_ID_LETTERS = str.maketrans("/-", "_m", "*+")

KEPT_ANGLES = -1
RECORD = np.dtype(
    [
        ("operator", "u1"),
        ("gate", "u1"),  # a GateType's code
        ("qubits", "i1", 3),  # padded with -1
        ("position", "i4"),
        ("angles", "i4"),  # the number of a tuple of angles in the space, or KEPT_ANGLES
    ]
)
"""A mutation as a row of an array, which is how campaigns of millions hold them."""


@dataclass(frozen=True)
class Mutation:
    """`gate`, `qubits` and `params` describe the gate that is put in, or the one deleted.

    `position` is a gap for an insertion, and the changed instruction otherwise.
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
        return self.operator != "insert"

    @property
    def added(self) -> Instruction | None:
        """The instruction that is put in at `position`."""
        if self.operator == "delete":
            return None
        return Instruction(GATE_BY_NAME[self.gate].build(self.params), self.qubits)

    def apply(self, circuit: Circuit) -> Circuit:
        """The mutant."""
        instructions = list(circuit.instructions)
        body = [at for at, item in enumerate(instructions) if item.kind != "barrier"]
        if self.removes:
            at = body[self.position]
        else:
            at = body[self.position - 1] + 1 if self.position else 0
        added = self.added
        instructions[at : at + self.removes] = [added] if added else []
        return replace(
            circuit,
            loaded=tuple(instructions),
            locks=(),
            own_fillings=circuit.fillings,
            source=None,
        )

    def source_line(self, circuit: Circuit) -> int | None:
        """The changed gate's line; for an insertion, that of the instruction beside it."""
        position = self.position if self.removes else max(self.position - 1, 0)
        return circuit.body[position].line if circuit.body else None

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
        old = circuit.body[self.position]
        target = f"{old.label} {on(old.qubits)} (gate {self.position})"
        if self.operator == "delete":
            return f"Delete {target}"
        moved = "" if self.qubits == old.qubits else f" {on(self.qubits)}"
        return f"Replace {target} with {label}{moved}"
