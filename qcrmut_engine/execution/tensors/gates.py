"""Gates in the form that a chain takes them, with neighbours on the same qubits merged."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.lowering import is_wide_mcx
from qcrmut_engine.execution.matrices import Amplitudes, Local, matrix_of, on_qubits

_ONE, _IDENTITY = np.diag([0, 1]), np.eye(2)
_X_LESS_IDENTITY = np.array([[-1, 1], [1, -1]])


@dataclass(frozen=True)
class TensorGate:
    """`tensor` has an axis of 1 for the tests, and one of (output, input) for each qubit."""

    qubits: tuple[int, ...]  # ascending
    tensor: Amplitudes


@dataclass(frozen=True)
class ChainGate:
    """One too wide for a matrix. Each core is [test, left bond, output, input, right bond]."""

    cores: dict[int, Amplitudes]  # by qubit, ascending


Gate = TensorGate | ChainGate


def tensor_gate(matrix: Amplitudes, qubits: tuple[int, ...]) -> TensorGate:
    count = len(qubits)
    order = sorted(range(count), key=qubits.__getitem__)
    axes = [side - 1 - place for place in order for side in (count, 2 * count)]
    tensor = np.asarray(matrix, complex).reshape([2] * 2 * count).transpose(axes)
    return TensorGate(tuple(sorted(qubits)), tensor.reshape(1, *[4] * count))


def merged_gates(instructions: Iterable[Instruction]) -> list[Gate]:
    """A gate joins the one before it, if either has all the qubits of the other."""
    done: dict[int, Local | ChainGate] = {}
    last: dict[int, int] = {}  # the place in `done` of what acted last on each qubit
    for place, item in enumerate(instructions):
        if is_wide_mcx(item.operation):
            done[place] = _many_controlled_x(item.qubits)
            last |= dict.fromkeys(item.qubits, place)
            continue
        matrix, qubits = matrix_of(item), item.qubits
        for earlier in {last[qubit] for qubit in qubits if qubit in last}:
            if isinstance(before := done[earlier], ChainGate):
                continue
            if all(last.get(qubit) == earlier for qubit in qubits):
                done[earlier] = on_qubits(matrix, qubits, before[1]) @ before[0], before[1]
                break
            if all(qubit in qubits and last[qubit] == earlier for qubit in before[1]):
                matrix = matrix @ on_qubits(*before, qubits)
                del done[earlier]
        else:
            done[place] = matrix, qubits
            last |= dict.fromkeys(qubits, place)
    return [gate if isinstance(gate, ChainGate) else tensor_gate(*gate) for gate in done.values()]


def _many_controlled_x(qubits: tuple[int, ...]) -> ChainGate:
    """It is the sum of two products: the identity, and X − 1 where every control is 1."""
    cores = {}
    for qubit in sorted(qubits):
        core = cores[qubit] = np.zeros((1, 2, 2, 2, 2), complex)
        core[0, 0, :, :, 0] = _IDENTITY
        core[0, 1, :, :, 1] = _X_LESS_IDENTITY if qubit == qubits[-1] else _ONE
    cores[min(qubits)] = cores[min(qubits)].sum(axis=1, keepdims=True)
    cores[max(qubits)] = cores[max(qubits)].sum(axis=4, keepdims=True)
    return ChainGate(cores)
