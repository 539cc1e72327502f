"""The settings that decide which mutations there are."""

import math
from dataclasses import dataclass

from qcrmut_engine.circuits.blocks import Block
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GateType
from qcrmut_engine.circuits.instruction import Instruction

DEFAULT_ANGLES = tuple(k * math.pi / 7 for k in range(1, 7))


@dataclass(frozen=True)
class Scope:
    """Four lists keep the mutations whose gate (the one put in or deleted), its arity, their
    qubits and their position are among those given; None keeps all. Without `blocks`, nothing
    inside control flow is mutated."""

    operators: tuple[str, ...]
    reduction: bool = True
    angles: tuple[float, ...] = DEFAULT_ANGLES
    gates: tuple[str, ...] | None = None
    arities: tuple[int, ...] | None = None
    qubits: tuple[int, ...] | None = None
    positions: tuple[int, ...] | None = None
    blocks: bool = True

    def blocks_of(self, circuit: Circuit) -> list[Block]:
        """The body, and the blocks that are mutated."""
        return circuit.numbering.blocks if self.blocks else circuit.numbering.blocks[:1]

    def instructions_of(self, circuit: Circuit) -> list[tuple[int, Instruction]]:
        """Those of these blocks, with their positions."""
        blocks = self.blocks_of(circuit)
        return [pair for block in blocks for pair in enumerate(block.body, block.start)]

    def has_gate(self, gate: GateType) -> bool:
        return (self.gates is None or gate.name in self.gates) and (
            self.arities is None or gate.arity in self.arities
        )

    def qubits_of(self, width: int) -> tuple[int, ...]:
        return tuple(q for q in range(width) if self.qubits is None or q in self.qubits)
