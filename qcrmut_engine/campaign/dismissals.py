"""Dismissals that outlast their campaign: through another sample, and through edits."""

import contextlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from qcrmut_engine.campaign.campaign import Campaign, listener_of, table_of
from qcrmut_engine.campaign.selection import row_of
from qcrmut_engine.circuits.alignment import Alignment, aligned
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.mutation.mutation import Mutation


@dataclass(frozen=True)
class Dismissal:
    circuit: Circuit
    mutation: Mutation
    note: str

    def __str__(self) -> str:
        return self.mutation.describe(self.circuit) + (f' ("{self.note}")' if self.note else "")


def carried(
    dismissals: Iterable[Dismissal], circuit: Circuit
) -> tuple[list[Dismissal], list[Dismissal]]:
    """Those that have a place in this circuit, moved there; and the rest, as they were."""
    alignments: dict[Circuit, Alignment] = {}
    placed: dict[str, Dismissal] = {}
    lost = []
    for dismissal in dismissals:
        old, mutation = dismissal.circuit, dismissal.mutation
        if old is not circuit and old not in alignments:
            alignments[old] = aligned(old, circuit)
        moved = mutation if old is circuit else _moved(mutation, alignments[old], circuit)
        if moved is None:
            lost.append(dismissal)
        else:
            placed[moved.id] = Dismissal(circuit, moved, dismissal.note)
    return list(placed.values()), lost


def apply_dismissals(campaign: Campaign, dismissals: Iterable[Dismissal]) -> None:
    """They must be of its circuit. Those of mutants that are not drawn are kept with it."""
    table = table_of(campaign)
    notes, undrawn = {}, {each.mutation: each.note for each in dismissals}
    largest = table.at_most() if undrawn else table
    for mutation in list(undrawn):
        with contextlib.suppress(InputError):
            row = row_of(largest, mutation.id)
            notes[row] = undrawn.pop(mutation)
    table.findings.keep_notes(notes)
    table.undrawn_notes = undrawn
    listener_of(campaign).notes_changed(table)


def dismissals_of(campaign: Campaign) -> Iterator[Dismissal]:
    table = table_of(campaign)
    notes = table.findings.all_notes
    largest = table if notes == table.findings.notes else table.at_most()
    drawn = table.space.mutations(largest.records[list(notes)])
    for mutation, note in (*zip(drawn, notes.values(), strict=True), *table.undrawn_notes.items()):
        yield Dismissal(campaign.circuit, mutation, note)


def _moved(mutation: Mutation, alignment: Alignment, circuit: Circuit) -> Mutation | None:
    places = alignment.positions if mutation.removes else alignment.gaps
    wires, numbers = circuit.wires, mutation.wire_numbers
    if mutation.position not in places or not set(numbers) <= wires.index.keys():
        return None
    return replace(
        mutation,
        position=places[mutation.position],
        qubits=wires.qubits_of(numbers),
        wires=numbers if wires.narrowed else (),
    )
