"""A batch's mutants, grouped by site: the place and the qubits where they put their gate."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Indices, groups
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.execution.matrices import Amplitudes, gate_matrices, gate_matrix, on_qubits
from qcrmut_engine.mutation.operators import deletes, inserts
from qcrmut_engine.mutation.records import KEPT_ANGLES
from qcrmut_engine.mutation.space import Space


@dataclass(frozen=True)
class Site:
    """The circuit runs up to `gap`, then the mutant's gate, and then on from `resume`."""

    gap: int
    resume: int
    qubits: tuple[int, ...]


class Sites:
    """`of[row]` numbers a mutant's site, and `gates` gives matrices on the site's sorted qubits."""

    def __init__(self, space: Space, records: NDArray[np.void]) -> None:
        qubits = records["qubits"].astype(np.int64)
        ordered = np.sort(qubits, axis=1)  # the padding, -1, comes first
        places = records["position"].astype(np.int64) * 2 + ~inserts(records)
        base = space.circuit.num_qubits + 1
        keys = places * base**3 + (ordered + 1) @ (base**2, base, 1)
        _, first, self.of = np.unique(keys, return_index=True, return_inverse=True)
        self.sites = [
            Site(place // 2, place // 2 + place % 2, tuple(qubit for qubit in chosen if qubit >= 0))
            for place, chosen in zip(places[first].tolist(), ordered[first].tolist(), strict=True)
        ]
        arity = (qubits >= 0).sum(axis=1)
        self._slots = np.zeros(len(records), np.int64)
        self._matrices: dict[int, Amplitudes] = {}
        for width, rows in groups(arity):
            self._slots[rows] = np.arange(len(rows))
            ranks = qubits[rows, :width].argsort(axis=1).argsort(axis=1)
            self._matrices[width] = _matrices(space, records[rows], ranks).reshape(len(rows), -1)

    def gates(self, site: Site, rows: Indices) -> Amplitudes:
        """One flattened matrix for each of these rows of the site."""
        return self._matrices[len(site.qubits)][self._slots[rows]]


def _matrices(space: Space, records: NDArray[np.void], ranks: Indices) -> Amplitudes:
    width = ranks.shape[1]
    matrices = np.empty((len(records), 1 << width, 1 << width), complex)
    deleted, kept = deletes(records), records["angles"] == KEPT_ANGLES
    matrices[deleted] = np.eye(1 << width)
    for row in np.flatnonzero(kept & ~deleted).tolist():
        record = records[row]
        matrix = gate_matrix(GATES[record["gate"]], space.circuit.body[record["position"]].angles)
        matrices[row] = on_qubits(matrix, tuple(ranks[row].tolist()), tuple(range(width)))
    listed = np.flatnonzero(~kept)
    orders = 3**3  # a gate's qubits have ranks from 0 to 2, read as the digits of a number
    order = (ranks[listed] * 3 ** np.arange(width)).sum(axis=1)
    for kind, members in groups(records["gate"][listed].astype(np.int64) * orders + order):
        rows = listed[members]
        table = _placed(kind // orders, tuple(ranks[rows[0]].tolist()), space.scope.angles)
        matrices[rows] = table[records["angles"][rows]]
    return matrices


@lru_cache(maxsize=512)
def _placed(code: int, ranks: tuple[int, ...], angles: tuple[float, ...]) -> Amplitudes:
    return on_qubits(gate_matrices(code, angles), ranks, tuple(range(len(ranks))))
