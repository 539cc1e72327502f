"""A circuit as mutation testing sees it: a body, with the final measurements set aside."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from qiskit import QuantumCircuit
from qiskit.circuit import (
    Bit,
    CircuitInstruction,
    Measure,
    Reset,
    Store,
)
from qiskit.circuit.library import Initialize

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.blocks import (
    Body,
    Numbering,
    inside,
    with_blocks,
    with_inner,
    with_inner_origins,
)
from qcrmut_engine.circuits.conditions import named_clbits, without_gate_conditions
from qcrmut_engine.circuits.declarations import empty_like, free_parameters
from qcrmut_engine.circuits.instruction import (
    Instruction,
    can_open,
    default_lock_name,
    laid_over,
    read_instructions,
)
from qcrmut_engine.circuits.narrowing import (
    kept_wires,
    narrow_registers,
    narrowing_notice,
    on_kept_wires,
    with_classical_part,
)
from qcrmut_engine.circuits.noise_json import noise_on_wires, write_noise_model
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.circuits.placeholders import Lock, apply_lock
from qcrmut_engine.circuits.wires import Wires
from qcrmut_engine.errors import InputError

if TYPE_CHECKING:
    from qiskit_aer.noise import NoiseModel

Filling: TypeAlias = QuantumCircuit | Mapping[str, QuantumCircuit]
"""As a user gives it: one circuit, or one for each placeholder by name."""
Fillings = Mapping[str, Mapping[str, QuantumCircuit]]
"""Filling name → placeholder name → the circuit that takes its place."""


@dataclass(frozen=True)
class Source:
    """The arguments of `load` that give this circuit again, and where in the file it was found.

    `entry` is the name of its variable or function, or its number in a QPY file. `plain` says that
    Qiskit alone gives the same circuit from there: no shim, notebook, value, expansion or failure.
    `others` names the file's other circuits, where this one was taken without asking.
    `files` has a digest of each file that it was read from: its own, modules, includes and data.
    """

    path: Path
    circuit: str | None = None
    format: str = ""
    entry: str | int | None = None
    params: Mapping[str, str] = field(default_factory=dict, hash=False)
    expand: bool = False
    plain: bool = False
    python: str | None = None
    others: tuple[str, ...] = ()
    files: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, eq=False)
class Circuit:
    """An immutable circuit. Get one from `load` or `Circuit.from_qiskit`.

    Its qubits are the kept `wires`, counted from 0. Only `to_qiskit` has those set aside.
    """

    name: str
    registers: QuantumCircuit  # no instructions: only the bits, registers and global phase
    loaded: tuple[Instruction, ...]  # body and barriers before any lock
    measurements: tuple[tuple[int, int], ...]  # the final ones, as (qubit, clbit)
    own_fillings: Fillings = field(default_factory=dict)
    locks: tuple[Lock, ...] = ()
    notices: tuple[str, ...] = ()
    source: Source | None = None
    noise_model: str | None = None  # as `write_noise_model` gives it
    narrowed_to: Wires | None = None  # only if some are set aside

    @classmethod
    def from_qiskit(
        cls,
        circuit: QuantumCircuit,
        fillings: Mapping[str, QuantumCircuit | Mapping[str, QuantumCircuit]] | None = None,
        *,
        lines: Sequence[int | None] | None = None,
        noise_model: "NoiseModel | None" = None,
        inner_lines: Sequence[int | None] = (),
        keep: Iterable[int] = (),
    ) -> "Circuit":
        """Wrap a Qiskit circuit.

        `fillings` maps a name to a circuit where there is one placeholder, and otherwise to
        {placeholder name: circuit}. `lines` gives the source line of each item of `circuit.data`,
        and `inner_lines` that of each item in their blocks, depth first. Of more than 16
        wires, those that nothing touches are set aside, unless they are in `keep`.
        """
        if not circuit.num_qubits:
            raise InputError("The circuit has no qubits. Declare at least one.")
        limits.check_circuit(circuit)
        _check_bound(circuit, "The circuit")
        items = read_instructions(without_gate_conditions(circuit))
        wires = kept_wires(circuit, items, keep)
        limits.check_used_qubits(len(wires.numbers))
        items = [replace(item, line=lines[at] if lines else None) for at, item in enumerate(items)]
        registers = empty_like(circuit)
        noise = None if noise_model is None else write_noise_model(noise_model)
        if wires.narrowed:
            items = list(on_kept_wires(with_inner_origins(items, 0, inner_lines), wires.index))
            inner_lines = [item.line for item in inside(items)]
            registers = narrow_registers(registers, wires)
            noise = noise and noise_on_wires(noise, wires.index)
        final = _final_measurements(items, circuit)
        loaded: list[Instruction] = []
        position = 0
        for at, item in enumerate(items):
            if at in final:
                continue
            if not all(map(math.isfinite, item.angles)):
                where = f" on line {item.line}" if item.line else ""
                raise InputError(
                    f"Gate {position}, {item.label}{where}, needs finite angles. Correct it."
                )
            origin = () if item.kind == "barrier" else (position,)
            position += len(origin)
            loaded.append(replace(item, origin=origin))
        names = {item.name for item in with_inner(loaded) if item.kind == "placeholder"}
        return cls(
            circuit.name,
            registers,
            with_inner_origins(loaded, len(final), inner_lines),
            tuple((items[at].qubits[0], items[at].clbits[0]) for at in sorted(final)),
            {str(key): _by_placeholder(key, each, names) for key, each in (fillings or {}).items()},
            notices=(narrowing_notice(wires),) if wires.narrowed else (),
            noise_model=noise,
            narrowed_to=wires if wires.narrowed else None,
        )._checked()

    def with_locks(self, locks: Iterable[Lock]) -> "Circuit":
        """This circuit as it was loaded, with exactly these locks."""
        return replace(self, locks=tuple(locks))._checked()

    def lock(self, *positions: int) -> "Circuit":
        """Make each gate at these positions of the loaded circuit a placeholder of its own."""
        added = (Lock(default_lock_name(position), (position,)) for position in positions)
        return self.with_locks((*self.locks, *added))

    def with_fillings(
        self, name: str, fillings: Mapping[str, QuantumCircuit], path: Path | None = None
    ) -> "Circuit":
        """Give one placeholder these named fillings. `path` is the file that they came from."""
        locks = {lock.name: lock for lock in self.locks}
        locks[name] = replace(locks.get(name, Lock(name)), fillings=fillings, fillings_path=path)
        return self.with_locks(locks.values())

    def loaded_gap(self, gap: int) -> int:
        """A gap of the body, as the gap of the loaded circuit that a `Lock` refers to."""
        block = self.numbering.block_of(gap)
        for item in reversed(block.body[: gap - block.start]):
            if item.origin:
                return item.origin[-1] + 1
        if block.owner is None:
            return 0
        (owner,) = self.body[block.owner].origin
        return self.loaded_numbering.blocks_of(owner)[block.number].start

    @property
    def num_qubits(self) -> int:
        return int(self.registers.num_qubits)

    @cached_property
    def wires(self) -> Wires:
        return self.narrowed_to or Wires(tuple(range(self.num_qubits)))

    @cached_property
    def full_registers(self) -> QuantumCircuit:
        """`registers`, with every wire that was declared."""
        declared = self.wires.declared
        return self.registers if declared is None else with_classical_part(declared, self.registers)

    @cached_property
    def qubit_labels(self) -> tuple[str, ...]:
        wires = self.wires
        if wires.physical:
            return tuple(f"${number}" for number in wires.numbers)
        labels = _labels(self.full_registers, self.full_registers.qubits, "q")
        return tuple(labels[number] for number in wires.numbers)

    def wire_label(self, number: int) -> str:
        return self.qubit_labels[self.wires.index[number]]

    @cached_property
    def clbit_labels(self) -> tuple[str, ...]:
        return _labels(self.registers, self.registers.clbits, "c")

    @cached_property
    def instructions(self) -> tuple[Instruction, ...]:
        """The body with its barriers, in order."""
        instructions = list(self.loaded)
        for lock in self.locks:
            instructions = apply_lock(instructions, lock, self.wires, self.loaded_numbering)
        return tuple(instructions)

    @cached_property
    def numbering(self) -> Numbering:
        return Numbering(self.instructions, len(self.measurements))

    @cached_property
    def loaded_numbering(self) -> Numbering:
        return Numbering(self.loaded, len(self.measurements))

    @cached_property
    def body(self) -> tuple[Instruction, ...]:
        """The instructions outside blocks. Gap g lies before `body[g]`.

        `body[position]` also gives an instruction inside a block, whose position lies past the end.
        """
        outer, *inner = self.numbering.blocks
        if not inner:
            return outer.body
        body = Body(outer.body)
        body.inside = self.numbering.instructions
        return body

    @cached_property
    def mutable(self) -> tuple[int, ...]:
        """The positions of the mutable gates, those inside blocks too."""
        numbered = self.numbering.instructions.items()
        return tuple(position for position, item in numbered if item.kind == "mutable")

    @cached_property
    def placeholders(self) -> tuple[Instruction, ...]:
        return tuple(item for item in with_inner(self.body) if item.kind == "placeholder")

    @cached_property
    def expandable(self) -> bool:
        """Whether loading it with `expand` would open any gate."""
        items = with_inner(self.loaded)
        return any(item.kind == "immutable" and can_open(item.operation) for item in items)

    @cached_property
    def measured(self) -> tuple[int, ...]:
        """The qubits measured at the end, in the order of their bits; all, if nothing is."""
        if self.measures_nothing:
            return tuple(range(self.num_qubits))
        in_order = sorted(self.measurements, key=lambda pair: pair[1])
        return tuple(dict.fromkeys(qubit for qubit, _ in in_order))

    @cached_property
    def measures_nothing(self) -> bool:
        """Outside blocks, that is."""
        in_body = any(isinstance(item.operation, Measure) for item in self.loaded)
        return not (self.measurements or in_body)

    @cached_property
    def fillings(self) -> Fillings:
        merged = {name: dict(filling) for name, filling in self.own_fillings.items()}
        for lock in sorted(self.locks, key=lambda lock: lock.name):  # the suite's order
            for name, filling in lock.fillings.items():
                merged.setdefault(name, {})[lock.name] = filling
        return merged

    @cached_property
    def leading_resets(self) -> tuple[int, ...]:
        """The position of each `reset` or `initialize` with only resets before it on its qubits."""
        found, used = [], set[int]()
        for position, item in enumerate(self.body):
            if isinstance(item.operation, Reset | Initialize) and used.isdisjoint(item.qubits):
                found.append(position)
            if not isinstance(item.operation, Reset):
                used.update(item.qubits)
        return tuple(found)

    @cached_property
    def overwritten(self) -> frozenset[int]:
        """The qubits whose input a leading reset throws away."""
        return frozenset(q for position in self.leading_resets for q in self.body[position].qubits)

    @cached_property
    def dynamic(self) -> bool:
        """Whether anything but a leading reset measures, resets or branches before the end."""
        leading = set(self.leading_resets)
        return not all(
            item.unitary
            for filling in (None, *self.fillings)
            for position, instruction in enumerate(self.body)
            if position not in leading and (filling is None or instruction.kind == "placeholder")
            for item in self.filled(instruction, filling)
        )

    def filled(
        self, instruction: Instruction, filling: str | None, *, keep_empty: bool = False
    ) -> Iterator[Instruction]:
        """What runs for one instruction. A placeholder with no filling does nothing, or is kept."""

        def all_filled(items: Iterable[Instruction]) -> Iterator[Instruction]:
            for item in items:
                yield from self.filled(item, filling, keep_empty=keep_empty)

        if instruction.blocks and any(i.kind == "placeholder" for i in inside([instruction])):
            yield with_blocks(instruction, map(all_filled, instruction.blocks))
        elif instruction.kind != "placeholder":
            yield instruction
        elif filling is not None and instruction.name in self.fillings[filling]:
            inner = self.fillings[filling][instruction.name]
            yield from laid_over(inner, instruction, self.registers)
        elif instruction.contents:
            yield from all_filled(instruction.contents)
        elif keep_empty:
            yield instruction

    def to_qiskit(self, filling: str | None = None) -> QuantumCircuit:
        """The whole circuit. Placeholders with nothing to put in them stay as opaque gates."""
        circuit, numbers = self.full_registers.copy_empty_like(self.name), self.wires.numbers
        for item in self.instructions:
            append_instructions(circuit, self.filled(item, filling, keep_empty=True), numbers)
        for qubit, clbit in self.measurements:
            circuit.measure(numbers[qubit], clbit)
        return circuit

    def _checked(self) -> "Circuit":
        placeholders = self.placeholders  # which also applies the locks, and so checks them
        for name, filling in self.fillings.items():
            for target, circuit in filling.items():
                _check_filling(name, circuit, target, placeholders)
        return self


def _labels(registers: QuantumCircuit, bits: Sequence[Bit], letter: str) -> tuple[str, ...]:
    homes = (registers.find_bit(bit).registers for bit in bits)
    return tuple(
        f"{home[0][0].name}[{home[0][1]}]" if home else f"{letter}[{index}]"
        for index, home in enumerate(homes)
    )


def append_instructions(
    circuit: QuantumCircuit, instructions: Iterable[Instruction], numbers: Sequence[int] = ()
) -> None:
    """`numbers` gives each qubit's wire in `circuit`, if that has the full width."""
    qubits, clbits = circuit.qubits, circuit.clbits
    places = numbers or range(len(qubits))
    for item in instructions:
        wires = [qubits[places[at]] for at in item.qubits], [clbits[at] for at in item.clbits]
        circuit._append(CircuitInstruction(item.operation, *wires))  # Qiskit's documented fast path


def _final_measurements(items: Sequence[Instruction], circuit: QuantumCircuit) -> set[int]:
    """The indices of the measurements whose qubit and bit nothing uses afterwards."""
    final: set[int] = set()
    busy_qubits: set[int] = set()
    busy_clbits: set[int] = set()
    for at in reversed(range(len(items))):
        item = items[at]
        measures = isinstance(item.operation, Measure)
        if measures and item.qubits[0] not in busy_qubits and item.clbits[0] not in busy_clbits:
            final.add(at)
        elif item.kind != "barrier":
            busy_qubits.update(item.qubits)
        busy_clbits.update(item.clbits)
        if isinstance(item.operation, Store):  # which does not list the bits that it uses
            bits = [*named_clbits(item.operation.lvalue), *named_clbits(item.operation.rvalue)]
            busy_clbits.update(circuit.find_bit(bit).index for bit in bits)
    return final


def _check_bound(circuit: QuantumCircuit, subject: str) -> None:
    if names := [parameter.name for parameter in free_parameters(circuit)]:
        raise InputError(f"{subject} has no value for {', '.join(names)}. Assign its parameters.")


def _by_placeholder(
    name: str, filling: Filling, placeholders: set[str]
) -> Mapping[str, QuantumCircuit]:
    if isinstance(filling, Mapping):
        return dict(filling)
    if len(placeholders) != 1:
        raise InputError(
            f"Filling '{name}' does not say which placeholder it fills, "
            f"and the circuit has {len(placeholders)}. Write it as {{placeholder name: circuit}}."
        )
    return dict.fromkeys(placeholders, filling)


def _check_filling(
    name: str, circuit: QuantumCircuit, target: str, placeholders: Sequence[Instruction]
) -> None:
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(
            f"Filling '{name}' is a {type(circuit).__name__}. Give a QuantumCircuit instead."
        )
    _check_bound(circuit, f"Filling '{name}'")
    places = [item for item in placeholders if item.name == target]
    if not places:
        raise InputError(
            f"Filling '{name}' is for '{target}', but no placeholder has that name. Correct it."
        )
    items = read_instructions(without_gate_conditions(circuit))
    used_clbits = max((c + 1 for item in items for c in item.clbits), default=0)
    for place in places:
        if circuit.num_qubits != len(place.qubits) or used_clbits > len(place.clbits):
            raise InputError(
                f"Filling '{name}' has {plural(circuit.num_qubits, 'qubit')} "
                f"and uses {plural(used_clbits, 'bit')}, "
                f"but placeholder '{target}' has {len(place.qubits)} and {len(place.clbits)}. "
                "Make them the same size."
            )
