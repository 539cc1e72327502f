"""Which gaps are open to which qubits. A set of qubits gets insertions where one of them does."""

from collections.abc import Iterator, Sequence

import numpy as np

from qcrmut_engine.arrays import Indices, Mask, starts_of
from qcrmut_engine.circuits.blocks import may_jump
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.mutation.scope import Scope


class Lists:
    """Ascending lists of numbers, end to end: `values[k]` is in the list numbered `owners[k]`."""

    def __init__(self, owners: Indices, values: Indices, count: int) -> None:
        order = np.lexsort((values, owners))
        self.owners, self.values = owners[order], values[order]
        self.sizes = np.bincount(owners, minlength=count)
        self.starts = starts_of(self.sizes)

    def __getitem__(self, owner: int) -> Indices:
        return self.values[self.starts[owner] : self.starts[owner + 1]]

    def places(self, owners: Indices) -> Indices:
        """The places in `values` of these lists, one list after another."""
        sizes = self.sizes[owners]
        starts = starts_of(sizes)
        return np.arange(starts[-1]) + np.repeat(self.starts[owners] - starts[:-1], sizes)


class Openings:
    """Qubits are numbered by their place in `qubits`, which are those of the scope.

    The `common` gaps are open to all. `gaps_of` each qubit and `qubits_at` each gap have the rest.
    """

    def __init__(self, circuit: Circuit, scope: Scope) -> None:
        self.qubits = np.array(scope.qubits_of(circuit.num_qubits), np.int64)
        self.width = len(self.qubits)
        self.gaps = scope.blocks_of(circuit)[-1].end + 1
        place_of = {qubit: place for place, qubit in enumerate(self.qubits.tolist())}
        allowed = range(self.gaps) if scope.positions is None else set(scope.positions)
        common, gaps, places = [], [], []
        for gap, qubits in _opened(circuit, scope):
            if gap not in allowed:
                continue
            inside = [place_of[qubit] for qubit in qubits or () if qubit in place_of]
            if qubits is None or len(inside) == self.width:
                common.append(gap)
            else:
                gaps += [gap] * len(inside)
                places += inside
        self.common = np.array(common, np.int64)
        at, on = np.array(gaps, np.int64), np.array(places, np.int64)
        self.gaps_of, self.qubits_at = Lists(on, at, self.width), Lists(at, on, self.gaps)
        self.qubits_per_gap = self.qubits_at.sizes.copy()
        self.qubits_per_gap[self.common] = self.width
        self._keys = self.qubits_at.owners * self.width + self.qubits_at.values

    def open_from(self, gaps: Indices, qubits: Indices) -> Indices:
        """To how many qubits, from this one up, each gap is open."""
        first = np.searchsorted(self._keys, gaps * self.width + qubits)
        is_common = self.qubits_per_gap[gaps] == self.width
        return np.where(is_common, self.width - qubits, self.qubits_at.starts[gaps + 1] - first)

    def gaps_of_sets(self, sets: Indices) -> Indices:
        """`row * self.gaps + gap` for each gap that is open to the set in each row, ascending."""
        rows = np.arange(len(sets)) * self.gaps
        own = np.repeat(rows, self.gaps_of.sizes[sets].sum(axis=1))
        own += self.gaps_of.values[self.gaps_of.places(sets.ravel())]
        keys = np.sort(np.concatenate([own, (rows[:, None] + self.common).ravel()]))
        return keys[np.diff(keys, prepend=-1) > 0]


def open_gaps(circuit: Circuit, scope: Scope) -> Mask:
    """As a table of `[qubit, gap]`, for small circuits, and for all qubits and positions."""
    opens = np.zeros((circuit.num_qubits, scope.blocks_of(circuit)[-1].end + 1), bool)
    for gap, qubits in _opened(circuit, scope):
        opens[slice(None) if qubits is None else list(qubits), gap] = True
    return opens


def _opened(circuit: Circuit, scope: Scope) -> Iterator[tuple[int, Sequence[int] | None]]:
    """Each gap in order, with the qubits that it is open to, or None for all."""
    for block in scope.blocks_of(circuit):
        yield block.start, None
        for gap, item in enumerate(block.body, block.start + 1):
            # No gate can be moved past a `break`, whatever its qubits.
            jumps = block.owner is not None and may_jump(item)
            yield gap, None if jumps or not scope.reduction else item.qubits
