"""The blocks of control flow: how their gates are numbered, and how they are changed.

The body has the positions from 0, and the final measurements those after it. Then come the
blocks, each before those inside it. A block of k instructions takes k + 1 numbers, the last for
the gap at its end. So no block moves the number of anything outside blocks.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    BreakLoopOp,
    CircuitInstruction,
    Clbit,
    ContinueLoopOp,
    ControlFlowOp,
    ForLoopOp,
    Parameter,
    Qubit,
    WhileLoopOp,
)

from qcrmut_engine.circuits.instruction import Instruction

Edit = Callable[[list[Instruction]], Iterable[Instruction]]


@dataclass(frozen=True, eq=False)
class Block:
    """Instructions that run one after another: `body[i]` has the position `start + i`.

    It is block `number` of the instruction at position `owner`, or with None the circuit's body.
    """

    start: int
    body: tuple[Instruction, ...]
    owner: int | None = None
    number: int = 0

    @property
    def end(self) -> int:
        """The gap after its last instruction."""
        return self.start + len(self.body)


class Numbering:
    """`blocks[0]` is the circuit's body, and the rest follow in the order of their positions."""

    def __init__(self, instructions: Sequence[Instruction], final_measurements: int) -> None:
        self.blocks = [Block(0, without_barriers(instructions))]
        self._block_of = self.blocks * (self.blocks[0].end + final_measurements + 1)
        self._number_inside(self.blocks[0])
        self.instructions = {
            position: item
            for block in self.blocks
            for position, item in enumerate(block.body, block.start)
        }

    def __len__(self) -> int:
        """One more than the last position or gap."""
        return len(self._block_of)

    def block_of(self, position: int) -> Block:
        return self._block_of[position]

    def blocks_of(self, owner: int) -> list[Block]:
        return [block for block in self.blocks if block.owner == owner]

    def outermost(self, position: int) -> int:
        """The position in the body that is this one, or that holds it."""
        owner = self.block_of(position).owner
        return position if owner is None else self.outermost(owner)

    def ranks(self) -> list[int]:
        """For each position and gap, its place in the order in which the circuit is written."""

        def path(position: int) -> tuple[int, ...]:
            owner = self.block_of(position).owner
            return (position,) if owner is None else (*path(owner), position)

        ranks = [0] * len(self)
        for rank, position in enumerate(sorted(range(len(self)), key=path)):
            ranks[position] = rank
        return ranks

    def _number_inside(self, outer: Block) -> None:
        for position, item in enumerate(outer.body, outer.start):
            for number, held in enumerate(item.blocks):
                block = Block(len(self._block_of), without_barriers(held), position, number)
                self.blocks.append(block)
                self._block_of += [block] * (len(block.body) + 1)
                self._number_inside(block)


class Body(tuple[Instruction, ...]):
    """A body with blocks. An index past its end gives what they hold at that position."""

    inside: dict[int, Instruction]

    def __getitem__(self, index: Any) -> Any:
        if not isinstance(index, slice) and index in self.inside:
            return self.inside[index]
        return super().__getitem__(index)


def without_barriers(instructions: Iterable[Instruction]) -> tuple[Instruction, ...]:
    return tuple(item for item in instructions if item.kind != "barrier")


def inside(instructions: Iterable[Instruction]) -> Iterator[Instruction]:
    """All that their blocks hold, barriers too, each instruction before those inside it."""
    for item in instructions:
        for block in item.blocks:
            yield from with_inner(block)


def with_inner(instructions: Iterable[Instruction]) -> Iterator[Instruction]:
    """Each instruction, followed by all that its blocks hold."""
    for item in instructions:
        yield item
        yield from inside([item])


def with_inner_origins(
    instructions: Sequence[Instruction], final_measurements: int, lines: Iterable[int | None] = ()
) -> tuple[Instruction, ...]:
    """With the origin of each instruction in a block, and its line, from `lines` or its owner.

    `lines` is in the order of `inside`.
    """
    starts = (block.start for block in Numbering(instructions, final_measurements).blocks[1:])
    lines = iter(lines)

    def marked_block(
        block: Sequence[Instruction], owners_line: int | None
    ) -> Iterator[Instruction]:
        position = next(starts)
        for item in block:
            origin = () if item.kind == "barrier" else (position,)
            position += len(origin)
            yield marked(replace(item, line=next(lines, None) or owners_line, origin=origin))

    def marked(item: Instruction) -> Instruction:
        blocks = tuple(tuple(marked_block(block, item.line)) for block in item.blocks)
        return replace(item, own_blocks=blocks) if blocks else item

    return tuple(map(marked, instructions))


def may_jump(item: Instruction) -> bool:
    """Whether it may skip the rest of the loop that it stands in."""
    if isinstance(item.operation, ForLoopOp | WhileLoopOp):
        return False
    held = (*item.contents, *(inner for block in item.blocks for inner in block))
    return isinstance(item.operation, BreakLoopOp | ContinueLoopOp) or any(map(may_jump, held))


def edited_block(owner: Instruction, number: int, edit: Edit) -> Instruction:
    blocks: list[Iterable[Instruction]] = list(owner.blocks)
    blocks[number] = edit(list(blocks[number]))
    return with_blocks(owner, blocks)


def with_blocks(owner: Instruction, blocks: Iterable[Iterable[Instruction]]) -> Instruction:
    """The same control flow around other blocks, on more qubits or bits if they need them."""
    held = tuple(map(tuple, blocks))
    items = [part for block in held for item in block for part in (item, *item.contents)]
    qubits = tuple(dict.fromkeys([*owner.qubits, *(q for item in items for q in item.qubits)]))
    clbits = tuple(dict.fromkeys([*owner.clbits, *(c for item in items for c in item.clbits)]))
    if (qubits, clbits) != (owner.qubits, owner.clbits):
        held = tuple(tuple(_spanning(item, qubits, clbits) for item in block) for block in held)
    circuits = [
        _block_circuit(old, block, qubits, clbits)
        for old, block in zip(owner.operation.blocks, held, strict=True)
    ]
    operation = around(owner.operation, circuits)
    return replace(owner, operation=operation, qubits=qubits, clbits=clbits, own_blocks=held)


def around(operation: ControlFlowOp, blocks: Sequence[QuantumCircuit]) -> ControlFlowOp:
    """The operation with other blocks. Qiskit warns of a loop's counter that no gate uses."""
    if isinstance(operation, ForLoopOp):
        values, counter, _ = operation.params
        if isinstance(counter, Parameter) and counter not in blocks[0].parameters:
            return ForLoopOp(values, None, blocks[0], label=operation.label)
    return operation.replace_blocks(blocks)


def _spanning(item: Instruction, qubits: tuple[int, ...], clbits: tuple[int, ...]) -> Instruction:
    """A `break` must span its whole loop, or a simulator may move gates past it."""
    if not may_jump(item):
        return item
    if item.contents:  # the lock keeps its own qubits, which its fillings must fit
        return replace(item, contents=tuple(_spanning(i, qubits, clbits) for i in item.contents))
    if not item.blocks:
        operation = type(item.operation)(len(qubits), len(clbits))
        return replace(item, operation=operation, qubits=qubits, clbits=clbits)
    return with_blocks(item, ([_spanning(i, qubits, clbits) for i in b] for b in item.blocks))


def _block_circuit(
    old: QuantumCircuit, block: Sequence[Instruction], qubits: Sequence[int], clbits: Sequence[int]
) -> QuantumCircuit:
    circuit = old.copy_empty_like()
    circuit.add_bits([Qubit() for _ in qubits[old.num_qubits :]])
    circuit.add_bits([Clbit() for _ in clbits[old.num_clbits :]])
    qubit_of = dict(zip(qubits, circuit.qubits, strict=True))
    clbit_of = dict(zip(clbits, circuit.clbits, strict=True))
    for item in (part for whole in block for part in whole.contents or [whole]):
        wires = [qubit_of[at] for at in item.qubits], [clbit_of[at] for at in item.clbits]
        circuit._append(CircuitInstruction(item.operation, *wires))
    return circuit
