"""Running stretches of a circuit on NumPy arrays of states, one state a row."""

import bisect
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from qiskit.circuit.library import MCXGate

from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.matrices import Amplitudes, apply_matrix, matrix_of, on_qubits

Action = Callable[[Amplitudes], Amplitudes]
_WIDEST_BLOCK = 5  # up to here, a pass over the states costs more than the arithmetic
_KEPT_PER_CUT, _KEPT_AT_LEAST = 4, 256  # merged stretches


class Evolution:
    """Neighbouring positions are merged into blocks, so that a long stretch takes few passes."""

    def __init__(self, steps: Sequence[Sequence[Instruction]]) -> None:
        self._steps = steps
        self._merged: dict[tuple[int, int], list[Action]] = {}

    @cached_property
    def cuts(self) -> list[int]:
        """The gaps between blocks, with the first gap and the last."""
        cuts, touched = [0], set[int]()
        for position, step in enumerate(self._steps):
            qubits = {qubit for item in step for qubit in item.qubits}
            touched |= qubits
            if len(touched) > _WIDEST_BLOCK and position:
                cuts.append(position)
                touched = qubits
        return [*cuts, len(self._steps)]

    def run(self, states: Amplitudes, start: int, end: int | None = None) -> Amplitudes:
        """From one gap to another, by default the last."""
        end = len(self._steps) if end is None else end
        first, last = bisect.bisect_right(self.cuts, start), bisect.bisect_left(self.cuts, end)
        for stretch in pairwise([start, *self.cuts[first:last], end]):
            if stretch not in self._merged:
                if len(self._merged) > _KEPT_PER_CUT * len(self.cuts) + _KEPT_AT_LEAST:
                    self._merged.clear()
                items = [item for step in self._steps[slice(*stretch)] for item in step]
                self._merged[stretch] = list(_merge(items))
            for action in self._merged[stretch]:
                states = action(states)
        return states


def _merge(items: Sequence[Instruction]) -> Iterator[Action]:
    matrix, qubits = np.eye(1, dtype=complex), tuple[int, ...]()
    for item in items:
        wider = tuple(sorted({*qubits, *item.qubits}))
        if len(wider) > _WIDEST_BLOCK and qubits:
            yield partial(apply_matrix, matrix, qubits)
            qubits, wider = (), tuple(sorted(item.qubits))
        if len(wider) <= _WIDEST_BLOCK:
            gate = on_qubits(matrix_of(item), item.qubits, wider)
            matrix, qubits = gate @ on_qubits(matrix, qubits, wider) if qubits else gate, wider
        elif isinstance(item.operation, MCXGate):  # too wide for a matrix
            yield partial(_flip, item.qubits[:-1], item.qubits[-1])
        else:
            yield partial(apply_matrix, matrix_of(item), item.qubits)
    if qubits:
        yield partial(apply_matrix, matrix, qubits)


def _flip(controls: tuple[int, ...], target: int, states: Amplitudes) -> Amplitudes:
    indices, mask = np.arange(states.shape[1]), sum(1 << qubit for qubit in controls)
    return states[:, indices ^ (indices & mask == mask) << target]
