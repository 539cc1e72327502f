"""The insertions of a circuit, counted and numbered without being listed.

A site is a set of qubits and a gap; a variant is a gate, its angles and its placement. The
numbering runs by arity, qubit set, gap and variant, so the mutants of a site are neighbours.
"""

import itertools
import math
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, Mask, groups, locate, starts_of
from qcrmut_engine.circuits.blocks import may_jump
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.mutation.records import NO_QUBIT, RECORD
from qcrmut_engine.mutation.scope import Scope

DIAGONAL, PERMUTING, OTHER = range(3)


@cache
def gate_kinds() -> NDArray[np.uint8]:
    """For each gate code, whether the gate is diagonal, only permutes basis states, or mixes."""
    kinds = []
    for gate in GATES:
        used = np.abs(gate.build((0.7,) * gate.angles).to_matrix()) > 1e-9
        permutes = used.sum() == len(used)
        kinds.append(OTHER if not permutes else DIAGONAL if used.diagonal().all() else PERMUTING)
    return np.array(kinds, np.uint8)


@cache
def qubit_sets(num_qubits: int, arity: int) -> NDArray[np.int64]:
    combinations = list(itertools.combinations(range(num_qubits), arity))
    return np.array(combinations, np.int64).reshape(-1, arity)


class InsertionsOfArity:
    def __init__(self, arity: int, qubits: Indices, opens: NDArray[np.bool_], scope: Scope) -> None:
        """`opens[q, g]` says that gap g is open to every set that holds the q-th of the qubits."""
        self.qubits = qubits
        self.arity = arity
        self.opens = opens
        self.sets = qubit_sets(len(opens), arity)
        variants = sorted(
            (gate_kinds()[gate.code], order, gate.name, angles, gate.code, placement)
            for gate in GATES
            if gate.arity == arity and scope.has_gate(gate)
            for order, placement in enumerate(gate.placements)
            for angles in range(len(scope.angles) ** gate.angles)
        )
        self.kinds, self.angles, self.gates, self.placements = (
            np.array([variant[column] for variant in variants]) for column in (0, 3, 4, 5)
        )
        self.variants = len(variants)
        self.starts = starts_of(self._gaps_per_set())
        self.count = int(self.starts[-1])
        self.size = self.count * self.variants

    def gaps(self, qubit_set: int) -> Indices:
        return np.flatnonzero(self.opens[self.sets[qubit_set]].any(axis=0))

    @cached_property
    def sets_per_gap(self) -> Indices:
        qubits = len(self.opens)
        missing = np.array([math.comb(qubits - k, self.arity) for k in range(qubits + 1)])
        return len(self.sets) - missing[self.opens.sum(axis=0)]

    def indices_at(self, gaps: Indices, choices: Indices, variants: Indices) -> Indices:
        """The numbers of these variants, each on the `choice`-th qubit set open at its gap."""
        sets, ranks = np.empty_like(choices), np.empty_like(choices)
        for gap, rows in groups(gaps):
            sets[rows] = np.flatnonzero(self.opens[:, gap][self.sets].any(axis=1))[choices[rows]]
        for qubit_set, rows in groups(sets):
            ranks[rows] = np.searchsorted(self.gaps(qubit_set), gaps[rows])
        return (self.starts[sets] + ranks) * self.variants + variants

    def records(self, indices: Indices) -> NDArray[np.void]:
        site, variant = np.divmod(indices, self.variants)
        qubit_set, rank = locate(self.starts, site)
        records = np.zeros(len(indices), RECORD)
        records["gate"] = self.gates[variant]
        records["angles"] = self.angles[variant]
        records["qubits"] = NO_QUBIT
        records["qubits"][:, : self.arity] = self.qubits[
            self.sets[qubit_set[:, None], self.placements[variant]]
        ]
        for value, rows in groups(qubit_set):
            records["position"][rows] = self.gaps(value)[rank[rows]]
        return records

    def _gaps_per_set(self) -> Indices:
        # A set misses a gap when each of its qubits does: a sum of products of `closed` rows.
        closed = (~self.opens).astype(np.float32)
        if self.arity == 1:
            missed = closed.sum(axis=1)
        elif self.arity == 2:
            missed = closed @ closed.T
        else:
            missed = np.array([(closed * row) @ closed.T for row in closed])
        return self.opens.shape[1] - missed[tuple(self.sets.T)].astype(np.int64)


def open_gaps(circuit: Circuit, scope: Scope) -> Mask:
    """`[qubit, gap]` says whether every set of qubits with that one gets insertions at the gap."""
    blocks = scope.blocks_of(circuit)
    opens = np.zeros((circuit.num_qubits, blocks[-1].end + 1), bool)
    for block in blocks:
        opens[:, block.start : block.end + 1] = not scope.reduction
        opens[:, block.start] = True
        for gap, item in enumerate(block.body, block.start + 1):
            # No gate can be moved past a `break`, whatever its qubits.
            jumps = block.owner is not None and may_jump(item)
            opens[slice(None) if jumps else list(item.qubits), gap] = True
    return opens


class Insertions:
    def __init__(self, circuit: Circuit, scope: Scope) -> None:
        opens = open_gaps(circuit, scope)
        if scope.positions is not None:
            opens &= np.isin(np.arange(opens.shape[1]), scope.positions)
        qubits = np.array(scope.qubits_of(circuit.num_qubits), np.int64)
        self.by_arity = [
            InsertionsOfArity(arity, qubits, opens[qubits], scope) for arity in (1, 2, 3)
        ]
        self.starts = starts_of([sites.size for sites in self.by_arity])
        self.size = int(self.starts[-1])

    @cached_property
    def per_gap(self) -> Indices:
        return np.sum([sites.sets_per_gap * sites.variants for sites in self.by_arity], axis=0)

    def records(self, indices: Indices) -> NDArray[np.void]:
        records = np.zeros(len(indices), RECORD)
        block, inside = locate(self.starts, indices)
        for value, rows in groups(block):
            records[rows] = self.by_arity[value].records(inside[rows])
        return records
