"""Linear maps on a few wires of many states at once, and their fusing into fewer."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from qiskit.circuit.library import MCXGate

from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.matrices import Amplitudes, apply_matrix, matrix_of, on_qubits

WIDEST_FUSED = 5  # wires: up to here, a pass over the states costs more than the arithmetic


@dataclass(frozen=True)
class Transform:
    """Without a matrix it is an X on the last wire, with too many controls for one."""

    matrix: Amplitudes | None
    wires: tuple[int, ...]

    def apply(self, states: Amplitudes) -> Amplitudes:
        if self.matrix is not None:
            return apply_matrix(self.matrix, self.wires, states)
        *controls, target = self.wires
        indices, mask = np.arange(states.shape[1]), sum(1 << wire for wire in controls)
        return states[:, indices ^ (indices & mask == mask) << target]


def transform_of(item: Instruction) -> Transform:
    too_wide = isinstance(item.operation, MCXGate) and len(item.qubits) > WIDEST_FUSED
    return Transform(None if too_wide else matrix_of(item), item.qubits)


def fused(transforms: Iterable[Transform]) -> list[Transform]:
    found: list[Transform] = []
    for later in transforms:
        both = _product(found[-1], later) if found else None
        if both:
            found[-1] = both
        else:
            found.append(later)
    return found


def _product(first: Transform, second: Transform) -> Transform | None:
    wires = tuple(sorted({*first.wires, *second.wires}))
    if len(wires) > WIDEST_FUSED or first.matrix is None or second.matrix is None:
        return None
    later = on_qubits(second.matrix, second.wires, wires)
    return Transform(later @ on_qubits(first.matrix, first.wires, wires), wires)
