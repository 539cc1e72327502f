"""Gates as matrices. As in Qiskit, a gate's first qubit is the lowest bit of its indices."""

import itertools
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from qiskit.quantum_info import Operator

from qcrmut_engine.circuits.gates import GATES, GateType
from qcrmut_engine.circuits.instruction import Instruction

Amplitudes = NDArray[np.complex128]
Local = tuple[Amplitudes, tuple[int, ...]]  # a matrix, and its qubits


def matrix_of(item: Instruction) -> Amplitudes:
    return gate_matrix(item.gate, item.angles) if item.gate else Operator(item.operation).data


@lru_cache(maxsize=1 << 16)
def gate_matrix(gate: GateType, angles: tuple[float, ...]) -> Amplitudes:
    return gate.build(angles).to_matrix()


@lru_cache(maxsize=4 * len(GATES))
def gate_matrices(code: int, angles: tuple[float, ...]) -> Amplitudes:
    """A gate's matrix for each tuple of these angles, in the order that the space numbers them."""
    gate = GATES[code]
    return np.array(
        [gate_matrix(gate, chosen) for chosen in itertools.product(angles, repeat=gate.angles)]
    )


def on_qubits(matrices: Amplitudes, qubits: tuple[int, ...], wider: tuple[int, ...]) -> Amplitudes:
    """The same gate, or stack of gates, as matrices on `wider`, which holds its qubits."""
    inner, same_elsewhere = _embedding(tuple(map(wider.index, qubits)), len(wider))
    return matrices[..., inner[:, None], inner] * same_elsewhere


@lru_cache(maxsize=1024)
def _embedding(places: tuple[int, ...], width: int) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    states = np.arange(1 << width)
    inner = np.sum([(states >> place & 1) << bit for bit, place in enumerate(places)], axis=0)
    elsewhere = states & ~sum(1 << place for place in places)
    return inner, elsewhere[:, None] == elsewhere


@lru_cache(maxsize=4096)
def places_of(qubits: tuple[int, ...], width: int) -> NDArray[np.intp]:
    """The index of each basis state, by [the value of these qubits, the value of the others]."""
    others = [qubit for qubit in range(width) if qubit not in qubits]
    axes = [width - 1 - qubit for qubit in reversed((*others, *qubits))]
    return np.arange(1 << width).reshape([2] * width).transpose(axes).reshape(1 << len(qubits), -1)


def by_value_of(qubits: tuple[int, ...], state: Amplitudes) -> Amplitudes:
    """The amplitudes by [the value of these qubits, the value of the others]."""
    width = len(state).bit_length() - 1
    front = [width - 1 - qubit for qubit in reversed(qubits)]
    axes = [*front, *(axis for axis in range(width) if axis not in front)]
    return state.reshape([2] * width).transpose(axes).reshape(1 << len(qubits), -1)


def apply_matrix(matrix: Amplitudes, qubits: tuple[int, ...], states: Amplitudes) -> Amplitudes:
    """The gate applied to each row of `states`."""
    count, size = states.shape
    width = size.bit_length() - 1
    front = [width - qubit for qubit in reversed(qubits)]
    axes = [*front, *(axis for axis in range(width + 1) if axis not in front)]
    moved = states.reshape(count, *[2] * width).transpose(axes)
    result = (matrix @ moved.reshape(len(matrix), -1)).reshape(moved.shape)
    return result.transpose(np.argsort(axes)).reshape(count, size)


def change_between(
    old: Instruction | None, new: Instruction | None, *, before: bool = False
) -> Local:
    """D with G′ = D·G, or with G′ = G·D if it is to act `before`."""
    qubits = tuple({qubit: None for item in (old, new) if item for qubit in item.qubits})
    was, now = (
        on_qubits(matrix_of(item), item.qubits, qubits)
        if item
        else np.eye(2 ** len(qubits), dtype=complex)
        for item in (old, new)
    )
    return (was.conj().T @ now if before else now @ was.conj().T), qubits
