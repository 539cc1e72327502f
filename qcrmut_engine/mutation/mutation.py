"""A mutation: one small change to a circuit's body."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from qiskit.circuit import Measure

from qcrmut_engine.circuits.blocks import edited_block
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATE_BY_NAME
from qcrmut_engine.circuits.headings import block_name
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.notation import format_angle
from qcrmut_engine.circuits.readout import flattened, with_measurements_in_body, with_spare_bit
from qcrmut_engine.mutation.operators import OPERATORS

_ID_LETTERS = str.maketrans("/-", "_m", "*+")


@dataclass(frozen=True)
class Mutation:
    """`gate`, `qubits` and `params` describe the gate that is put in, or the one deleted.

    `position` is a gap for an insertion, and the changed instruction otherwise. Final
    measurements are numbered on from the end of the body, and what is inside blocks after them.
    `qubits` count the circuit's kept wires from 0. `wires` are their own numbers, if they differ.
    """

    operator: str
    position: int
    gate: str
    qubits: tuple[int, ...]
    params: tuple[float, ...] = ()
    wires: tuple[int, ...] = field(default=(), compare=False, repr=False, kw_only=True)

    @property
    def wire_numbers(self) -> tuple[int, ...]:
        """Its qubits, as the user numbers them."""
        return self.wires or self.qubits

    @property
    def id(self) -> str:
        """A readable name that depends on nothing but the mutation: `I3-rx-q0-2pi_7`."""
        parts = [f"{self.operator[0].upper()}{self.position}", self.gate]
        parts.append("".join(f"q{number}" for number in self.wire_numbers))
        parts += (format_angle(angle, exact=True).translate(_ID_LETTERS) for angle in self.params)
        return "-".join(parts)

    @property
    def removes(self) -> bool:
        """Whether the instruction at `position` is taken out."""
        return OPERATORS[self.operator].action != "insert"

    def removed(self, circuit: Circuit) -> Instruction | None:
        """The instruction that is taken out, unless it is a final measurement."""
        return circuit.numbering.instructions.get(self.position) if self.removes else None

    def added(self, circuit: Circuit) -> Instruction | None:
        """The instruction that is put in at `position`."""
        if OPERATORS[self.operator].action == "delete":
            return None
        if self.gate == "measure":
            return Instruction(Measure(), self.qubits, (-1,))
        gate, angles = GATE_BY_NAME[self.gate], self.params
        if gate.angles and not angles:  # they depend on a loop's counter, and are kept
            angles = tuple(circuit.body[self.position].operation.params)
        return Instruction(gate.build(angles), self.qubits)

    def deletes_final_measurement(self, circuit: Circuit) -> bool:
        return self.removes and self.removed(circuit) is None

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
        added = self.added(circuit)
        return self.apply_as(self.context(circuit), [added] if added else [])

    def apply_as(self, circuit: Circuit, new: list[Instruction]) -> Circuit:
        """The mutant, with these instructions for the one that is put in."""
        instructions = _spliced(circuit.instructions, *self.splice(circuit, new))
        return flattened(circuit, tuple(instructions), measurements=circuit.measurements)

    def splice(
        self, circuit: Circuit, new: list[Instruction]
    ) -> tuple[int, int, list[Instruction]]:
        """With `new` for the change: the part of the body that goes, and what takes its place."""
        start, resume = self.position, self.position + self.removes
        block = circuit.numbering.block_of(start)
        while block.owner is not None:
            edit = partial(
                _spliced, start=start - block.start, resume=resume - block.start, new=new
            )
            new = [edited_block(circuit.body[block.owner], block.number, edit)]
            start, resume = block.owner, block.owner + 1
            block = circuit.numbering.block_of(start)
        return start, resume, new

    def source_line(self, circuit: Circuit) -> int | None:
        """The changed gate's line; for an insertion, that of the instruction beside it."""
        block = circuit.numbering.block_of(self.position)
        position = self.position if self.removes else max(self.position - 1, block.start)
        if position < block.end:
            return circuit.body[position].line
        return None if block.owner is None else circuit.body[block.owner].line

    def describe(self, circuit: Circuit) -> str:
        """One sentence: `Replace h on q[0] (gate 3) with x`."""

        def on(qubits: tuple[int, ...]) -> str:
            return "on " + ", ".join(circuit.qubit_labels[qubit] for qubit in qubits)

        angles = ", ".join(map(format_angle, self.params))
        label = f"{self.gate}({angles})" if angles else self.gate
        if not self.removes:
            return f"Insert {label} {on(self.qubits)} {describe_gap(circuit, self.position)}"
        old = self.removed(circuit)
        if old is None:
            return f"Delete the final measurement of {circuit.qubit_labels[self.qubits[0]]}"
        target = f"{old.label} {on(old.qubits)} ({describe_position(circuit, self.position)})"
        if OPERATORS[self.operator].action == "delete":
            return f"Delete {target}"
        moved = "" if self.qubits == old.qubits else f" {on(self.qubits)}"
        return f"Replace {target} with {label}{moved}"


def describe_position(circuit: Circuit, position: int) -> str:
    """`gate 3`, or `gate 9, in the if at gate 3`."""
    block = circuit.numbering.block_of(position)
    within = "" if block.owner is None else f", in {block_name(circuit, block)}"
    return f"gate {position}{within}"


def describe_gap(circuit: Circuit, gap: int) -> str:
    """`at the start`, or `after h (gate 3)`."""
    block = circuit.numbering.block_of(gap)
    if gap > block.start:
        return f"after {circuit.body[gap - 1].label} ({describe_position(circuit, gap - 1)})"
    return (
        "at the start" if block.owner is None else f"at the start of {block_name(circuit, block)}"
    )


def _spliced(
    instructions: Sequence[Instruction], start: int, resume: int, new: list[Instruction]
) -> list[Instruction]:
    """`start` and `resume` do not count barriers. An insertion goes before those at its gap."""
    body = [at for at, item in enumerate(instructions) if item.kind != "barrier"]
    after_last = body[start - 1] + 1 if start else 0
    at = body[start] if resume > start else after_last
    return [*instructions[:at], *new, *instructions[at + resume - start :]]
