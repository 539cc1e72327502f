"""The insertions of a circuit, counted and numbered without being listed.

A site is a set of qubits and a gap; a variant is a gate, its angles and its placement. The
numbering runs by arity, qubit set, gap and variant, so the mutants of a site are neighbours.
"""

import math
from functools import cache, cached_property, partial

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, groups, locate, starts_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.mutation.openings import Openings
from qcrmut_engine.mutation.qubit_sets import choose, sets_numbered
from qcrmut_engine.mutation.records import NO_QUBIT, RECORD
from qcrmut_engine.mutation.scope import Scope
from qcrmut_engine.mutation.site_numbers import SiteNumbers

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


class InsertionsOfArity:
    def __init__(self, arity: int, openings: Openings, sites: SiteNumbers, scope: Scope) -> None:
        self.arity = arity
        self._openings, self._sites = openings, sites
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
        closed = openings.width - openings.qubits_per_gap
        self.sets_per_gap = math.comb(openings.width, arity) - choose(closed, arity)
        self.count = int(self.sets_per_gap.sum())
        self.size = self.count * self.variants

    def qubits_at(self, gaps: Indices, choices: Indices) -> Indices:
        """The `choice`-th qubit set that is open at each gap."""
        return self._openings.qubits[self._sets_at(gaps, choices)]

    def indices_at(self, gaps: Indices, choices: Indices, variants: Indices) -> Indices:
        """The numbers of these variants, each on the `choice`-th qubit set open at its gap."""
        return self._sites.numbers(self._sets_at(gaps, choices), gaps) * self.variants + variants

    def records(self, indices: Indices) -> NDArray[np.void]:
        numbers, variant = np.divmod(indices, self.variants)
        distinct, site = np.unique(numbers, return_inverse=True)
        sets, gaps = self._sites.sites(self.arity, distinct)
        records = np.zeros(len(indices), RECORD)
        records["gate"] = self.gates[variant]
        records["angles"] = self.angles[variant]
        records["position"] = gaps[site]
        records["qubits"] = NO_QUBIT
        qubits = self._openings.qubits[sets]
        records["qubits"][:, : self.arity] = qubits[site[:, None], self.placements[variant]]
        return records

    def _sets_at(self, gaps: Indices, choices: Indices) -> Indices:
        open_from = partial(self._openings.open_from, gaps)
        return sets_numbered(self._openings.width, self.arity, choices, open_from)


class Insertions:
    def __init__(self, circuit: Circuit, scope: Scope) -> None:
        openings = Openings(circuit, scope)
        numbers = SiteNumbers(openings)
        self.by_arity = [InsertionsOfArity(arity, openings, numbers, scope) for arity in (1, 2, 3)]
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
