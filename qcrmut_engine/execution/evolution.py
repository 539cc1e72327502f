"""Running stretches of a circuit on NumPy arrays of states, one state a row."""

import bisect
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.transforms import WIDEST_FUSED, Transform, fused, transform_of

_KEPT_PER_CUT, _KEPT_AT_LEAST = 4, 256  # merged stretches


class Evolution:
    """Neighbouring positions are merged into blocks, so that a long stretch takes few passes."""

    def __init__(self, steps: Sequence[Sequence[Instruction]]) -> None:
        self._steps = steps
        self._merged: dict[tuple[int, int], list[Transform]] = {}

    @cached_property
    def cuts(self) -> list[int]:
        """The gaps between blocks, with the first gap and the last."""
        cuts, touched = [0], set[int]()
        for position, step in enumerate(self._steps):
            qubits = {qubit for item in step for qubit in item.qubits}
            touched |= qubits
            if len(touched) > WIDEST_FUSED and position:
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
                self._merged[stretch] = fused(map(transform_of, items))
            for transform in self._merged[stretch]:
                states = transform.apply(states)
        return states
