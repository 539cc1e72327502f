"""Placeholders that are laid over a loaded circuit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qiskit import QuantumCircuit
from qiskit.circuit import Gate

from qcrmut_engine.circuits.blocks import Block, Edit, Numbering, edited_block, with_inner
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.placeholder_gate import check_name, placeholder
from qcrmut_engine.circuits.wires import Wires
from qcrmut_engine.errors import InputError


@dataclass(frozen=True)
class Lock:
    """A placeholder laid over a loaded circuit, whose positions and gaps it refers to.

    With `positions` it holds those gates. With `gap` and `qubits` it is empty. With neither, it
    only gives `fillings` to the file's own placeholder of that name.
    """

    name: str
    positions: tuple[int, ...] = ()
    gap: int | None = None
    qubits: tuple[int, ...] = ()
    fillings: Mapping[str, QuantumCircuit] = field(default_factory=dict)
    fillings_path: Path | None = None


def apply_lock(
    instructions: list[Instruction], lock: Lock, wires: Wires, loaded: Numbering
) -> list[Instruction]:
    """The instructions, barriers included, with the lock's placeholder in them."""
    check_name(lock.name)
    if "=" in lock.name:
        raise InputError("A placeholder's name cannot hold '='. Choose another name.")
    taken = any(
        item.kind == "placeholder" and item.name == lock.name for item in with_inner(instructions)
    )
    if not lock.positions and lock.gap is None:
        if not taken:
            raise InputError(f"The circuit has no placeholder '{lock.name}'. Check the name.")
        return instructions
    if taken:
        raise InputError(f"A placeholder is already named '{lock.name}'. Choose another name.")
    if lock.gap is None:
        block = _block_of_gates(lock.positions, loaded)
        return _edited(instructions, block, loaded, lambda held: _enclose_gates(held, lock))
    gap = lock.gap
    if not 0 <= gap < len(loaded) or gap > loaded.block_of(gap).end:
        raise InputError(f"There is no gap {gap}. Choose one from {_ranges(loaded, gaps=True)}.")
    block = loaded.block_of(gap)
    return _edited(
        instructions, block, loaded, lambda held: _insert_empty(held, lock, block.start, wires)
    )


def _block_of_gates(positions: Sequence[int], loaded: Numbering) -> Block:
    for position in positions:
        if position not in loaded.instructions:
            hint = f"Choose from {_ranges(loaded, gaps=False)}."
            hint = hint if loaded.instructions else "The circuit has no gates."
            raise InputError(f"There is no gate at position {position}. {hint}")
    block, *others = {loaded.block_of(position) for position in positions}
    if others:
        raise InputError(
            "These gates cannot be one placeholder, as they are not all in the same block. "
            "Make one for each block, or select the whole of their if, switch or loop."
        )
    return block


def _ranges(loaded: Numbering, *, gaps: bool) -> str:
    outer, *inner = loaded.blocks
    text = f"0 to {outer.end if gaps else outer.end - 1}"
    if inner:
        text += f", or inside blocks from {inner[0].start} to {len(loaded) - (1 if gaps else 2)}"
    return text


def _edited(
    instructions: list[Instruction], block: Block, loaded: Numbering, edit: Edit
) -> list[Instruction]:
    """With the edit made to what has become of a block of the loaded circuit."""
    owner = block.owner
    if owner is None:
        return list(edit(instructions))

    def around_owner(held: list[Instruction]) -> list[Instruction]:
        at = next(at for at, item in enumerate(held) if owner in item.origin)
        if held[at].kind == "placeholder":
            raise InputError(
                f"That block is already in placeholder '{held[at].name}'. Leave it out."
            )
        return [*held[:at], edited_block(held[at], block.number, edit), *held[at + 1 :]]

    return _edited(instructions, loaded.block_of(owner), loaded, around_owner)


def _insert_empty(
    instructions: list[Instruction], lock: Lock, first_gap: int, wires: Wires
) -> list[Instruction]:
    numbers = lock.qubits or wires.numbers
    if len(set(numbers)) < len(numbers) or not all(0 <= n < wires.total for n in numbers):
        choices = f"from {wires.listed}" if wires.narrowed else f"between 0 and {wires.total - 1}"
        raise InputError(f"Placeholder '{lock.name}' needs distinct qubits {choices}.")
    qubits = wires.checked(f"qubits of placeholder '{lock.name}'", tuple(map(int, numbers)))
    after = {p + 1: at + 1 for at, item in enumerate(instructions) for p in item.origin}
    made = Instruction(Gate(lock.name, len(qubits), []), qubits, lock=lock.name)
    at = 0 if lock.gap in (None, first_gap) else after[lock.gap]
    while at < len(instructions) and instructions[at].lock and not instructions[at].origin:
        at += 1  # after the empty ones that are already there
    return [*instructions[:at], made, *instructions[at:]]


def _enclose_gates(instructions: list[Instruction], lock: Lock) -> list[Instruction]:
    index = {p: at for at, item in enumerate(instructions) for p in item.origin}
    for position in lock.positions:
        item = instructions[index[position]]
        if item.kind == "placeholder":
            raise InputError(
                f"Position {position} is already in placeholder '{item.name}'. Leave it out."
            )
        if held := next((i for i in with_inner([item]) if i.kind == "placeholder"), None):
            raise InputError(
                f"The {item.name} at position {position} holds placeholder '{held.name}'. "
                "Leave it out, or select the gates inside it."
            )
    chosen = {index[position] for position in lock.positions}
    first, last = min(chosen), max(chosen)
    before, inside, after = [], [], []
    reached: set[int] = set()  # wires that the chosen gates have touched so far
    blocker: dict[int, Instruction] = {}  # wires that an unchosen gate has touched after them
    for at in range(first, last + 1):
        item = instructions[at]
        wires = {*item.qubits, *(~clbit for clbit in item.clbits)}  # bits are negative
        if at in chosen:
            if between := next((blocker[wire] for wire in sorted(wires) if wire in blocker), None):
                where = f" at position {between.origin[0]}" if between.origin else ""
                raise InputError(
                    "These gates cannot be one placeholder: "
                    f"{between.label}{where} runs between them. "
                    "Select it too, or make two placeholders."
                )
            inside.append(item)
            reached |= wires
        elif wires & (reached | blocker.keys()):
            after.append(item)
            if item.kind != "barrier":
                blocker.update(dict.fromkeys(wires, item))
        else:
            before.append(item)
    qubits = tuple(sorted(wire for wire in reached if wire >= 0))
    clbits = tuple(sorted(~wire for wire in reached if wire < 0))
    made = Instruction(
        placeholder(len(qubits), lock.name, len(clbits)),
        qubits,
        clbits,
        inside[0].line,
        tuple(sorted(set(lock.positions))),
        lock.name,
        tuple(inside),
    )
    return [*instructions[:first], *before, made, *after, *instructions[last + 1 :]]
