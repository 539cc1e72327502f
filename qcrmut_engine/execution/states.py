"""Preparing a test's input and reading its outcome: as gates for Aer, and on arrays of states."""

from functools import reduce

import numpy as np
from qiskit.circuit import Gate
from qiskit.circuit.library import HGate, SdgGate, SGate, UGate, XGate

from qcrmut_engine.arrays import Floats
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.test import Test

_PREPARE: dict[str, tuple[Gate, ...]] = {
    "0": (),
    "1": (XGate(),),
    "+": (HGate(),),
    "-": (XGate(), HGate()),
    "r": (HGate(), SGate()),
    "l": (HGate(), SdgGate()),
}
_ROTATE: dict[str, tuple[Gate, ...]] = {"Z": (), "X": (HGate(),), "Y": (SdgGate(), HGate())}
GENERIC_LETTERS = "".join(map(chr, range(0xE000, 0xE040)))  # from Unicode's private use area
"""Each is an input or a basis in no special direction. Users' tests cannot have them."""
for _letter in GENERIC_LETTERS:
    _angles = generator("generic", _letter).uniform(0.7, 2.4, 3)
    _PREPARE[_letter] = _ROTATE[_letter] = (UGate(*_angles),)
MATRICES = {
    letter: reduce(lambda done, gate: gate.to_matrix() @ done, gates, np.eye(2, dtype=complex))
    for letter, gates in (_PREPARE | _ROTATE).items()
}
"""For an input letter, what makes it from |0⟩; for a basis, what turns it into Z."""


def preparation(test: Test) -> list[Instruction]:
    return [
        Instruction(gate, (qubit,))
        for qubit, letter in enumerate(reversed(test.input))
        for gate in _PREPARE[letter]
    ]


def rotation(test: Test) -> list[Instruction]:
    return [
        Instruction(gate, (qubit,))
        for qubit, letter in enumerate(reversed(test.basis or ""))
        for gate in _ROTATE[letter]
    ]


def input_state(letters: str) -> Amplitudes:
    state = np.ones(1, complex)
    for letter in letters:
        state = np.outer(state, MATRICES[letter][:, 0]).ravel()
    return state


def output_state(unitary: Amplitudes, letters: str) -> Amplitudes:
    return unitary @ input_state(letters) if letters.strip("01") else unitary[:, int(letters, 2)]


def rotate(states: Amplitudes, basis: str | None) -> Amplitudes:
    """Turn the measurement basis into Z, for states that run along the last axis."""
    shape = states.shape
    for qubit, letter in enumerate(reversed(basis or "")):
        if letter != "Z":
            pairs = states.reshape(-1, 2, 1 << qubit)
            zero, one = pairs[:, 0], pairs[:, 1]
            (a, b), (c, d) = MATRICES[letter]
            states = np.stack([a * zero + b * one, c * zero + d * one], axis=1)
    return states.reshape(shape)


def marginal(probabilities: Floats, measured: tuple[int, ...]) -> Floats:
    """Rows over all qubits → rows over the measured ones, with `measured[0]` as bit 0."""
    count, size = probabilities.shape
    width = size.bit_length() - 1
    if measured == tuple(range(len(measured))):
        if len(measured) == width:
            return probabilities
        return probabilities.reshape(count, -1, 1 << len(measured)).sum(axis=1)
    rest = [qubit for qubit in range(width) if qubit not in measured]
    axes = [width - qubit for qubit in (*rest, *reversed(measured))]
    moved = probabilities.reshape(count, *[2] * width).transpose(0, *axes)
    return moved.reshape(count, -1, 1 << len(measured)).sum(axis=1)


def distributions(states: Amplitudes, basis: str | None, measured: tuple[int, ...]) -> Floats:
    rotated = rotate(states, basis)
    return marginal(rotated.real**2 + rotated.imag**2, measured)


def with_bit_cleared(distributions: Floats, bit: int) -> Floats:
    """What they become if that bit of the outcome always reads 0."""
    halves = distributions.reshape(-1, 2, 1 << bit)
    moved = np.stack([halves.sum(axis=1), np.zeros_like(halves[:, 0])], axis=1)
    return moved.reshape(distributions.shape)
