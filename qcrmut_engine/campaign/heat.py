"""What the heat map counts at each gate, and on each stretch of wire between two gates."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qcrmut_engine.analysis.verdicts import KILLED, SURVIVED, TIMEOUT
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.circuits.blocks import Block
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.operators import inserts
from qcrmut_engine.mutation.records import NO_QUBIT


class Mark(NamedTuple):
    """A gate; or with a `qubit`, its wire from the gap at `position` up to its next gate.

    A stretch of wire starts after a gate on it, or where a block does. The gaps after gates on
    other wires are part of it, since an insertion at any of them is in the same place on this one.
    So are the gaps inside an `if` or a loop that does not have this wire.
    """

    position: int
    qubit: int | None = None


class Heat(NamedTuple):
    """Mutants that are equivalent or dismissed are `set_aside`, and in neither other count."""

    survived: int
    scored: int
    set_aside: int = 0

    @property
    def share(self) -> float:
        return self.survived / self.scored if self.scored else 0.0


def count_heat(table: MutantTable) -> dict[Mark, Heat]:
    """Every mark with a verdict. An insertion counts on each of its qubits."""
    records, status, circuit = table.records, table.verdicts["status"].copy(), table.space.circuit
    judged, aside = np.isin(status, (SURVIVED, KILLED, TIMEOUT)), _set_aside(table)
    kinds = ((status == SURVIVED) & ~aside, judged & ~aside, judged & aside)

    def counted(rows: Indices, keys: Indices) -> dict[int, Heat]:
        used = np.flatnonzero(np.bincount(keys))
        size = int(keys.max(initial=0)) + 1
        counts = (np.bincount(keys[kind[rows]], minlength=size)[used].tolist() for kind in kinds)
        return dict(zip(used.tolist(), map(Heat, *counts), strict=True))

    is_insertion = inserts(records)
    changes = np.flatnonzero(judged & ~is_insertion)
    at_gates = counted(changes, records["position"][changes])
    rows, nth = np.nonzero((records["qubits"] != NO_QUBIT) & (judged & is_insertion)[:, None])
    stretches = _stretches(circuit)
    numbers = stretches.numbers(records["position"][rows], records["qubits"][rows, nth])
    on_wires = counted(rows, numbers)
    return {Mark(position): heat for position, heat in at_gates.items()} | {
        stretches.marks[number]: heat for number, heat in on_wires.items()
    }


def at_mark(table: MutantTable, mark: Mark, *, counted_only: bool) -> Mask:
    """The rows at a mark, perhaps without those that are set aside."""
    records = table.records
    if mark.qubit is None:
        found = ~inserts(records) & (records["position"] == mark.position)
    else:
        stretches = _stretches(table.space.circuit)
        found = inserts(records) & (records["qubits"] == mark.qubit).any(axis=1)
        numbers = stretches.numbers(records["position"][found], mark.qubit)
        found[found] = numbers == stretches.numbers(mark.position, mark.qubit)
    return found & ~_set_aside(table) if counted_only else found


def marks_of(circuit: Circuit, mutation: Mutation) -> list[Mark]:
    """Where a mutant is counted."""
    if mutation.removes:
        return [Mark(mutation.position)]
    stretches = _stretches(circuit)
    numbers = stretches.numbers(mutation.position, np.array(mutation.qubits))
    return [stretches.marks[number] for number in numbers]


def _set_aside(table: MutantTable) -> Mask:
    return table.findings.equivalent | table.findings.dismissed()


class _Stretches:
    """All stretches of a circuit's wires, numbered as `marks` has them."""

    def __init__(self, circuit: Circuit) -> None:
        self.marks: list[Mark] = []
        self._gaps = len(circuit.numbering)
        entered: dict[int, int] = {}  # the stretch that a wire is in from a gap on, by their key
        inner = {block.owner: list[Block]() for block in circuit.numbering.blocks}
        for block in circuit.numbering.blocks:
            inner[block.owner].append(block)

        def begin(gap: int, qubits: Iterable[int], current: dict[int, int]) -> None:
            for qubit in qubits:
                current[qubit] = entered[qubit * self._gaps + gap] = len(self.marks)
                self.marks.append(Mark(gap, qubit))

        def walk(block: Block, own: Iterable[int], outside: dict[int, int]) -> None:
            current = dict(outside)
            entered.update({q * self._gaps + block.start: number for q, number in outside.items()})
            begin(block.start, own, current)
            for position, item in enumerate(block.body, block.start):
                for held in inner.get(position, ()):
                    walk(held, item.qubits, current)
                begin(position + 1, item.qubits, current)

        walk(circuit.numbering.blocks[0], range(circuit.num_qubits), {})
        self._keys, self._numbers = np.array(sorted(entered.items()), np.int64).reshape(-1, 2).T

    def numbers(self, gaps: Indices | int, qubits: Indices | int) -> Indices:
        """A block's gaps are consecutive, so each is in the last stretch entered by then."""
        keys = np.asarray(qubits, np.int64) * self._gaps + gaps
        return np.asarray(self._numbers[np.searchsorted(self._keys, keys, side="right") - 1])


_stretches = lru_cache(maxsize=2)(_Stretches)
