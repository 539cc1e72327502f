"""The states of several tests as one matrix product state, with a first axis for the test.

A qubit that no test entangles is `loose`: a vector outside the chain, so that a gate on it costs
the same however far away its other qubits are. Nothing but rounding is ever cut from a bond.
"""

import bisect
import copy
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.execution.matrices import Amplitudes, on_qubits
from qcrmut_engine.execution.states import MATRICES
from qcrmut_engine.execution.tensors.factoring import (
    NO_AMPLITUDE,
    as_product,
    cores_of,
    fewer_rows,
    split,
)
from qcrmut_engine.execution.tensors.gates import ChainGate, Gate, TensorGate

STATE_BYTES = 256 << 20
_WORTH_RULING_OUT = 12  # bond: above it, finding that a gate is idle costs more than the run


class TooEntangled(Exception):
    """Its message is a clause: what the state would need."""


@dataclass
class Work:
    """What a run took. `products` are multiplications for one test, in its decompositions."""

    gates: int = 0
    moves: int = 0
    products: int = 0
    bond: int = 1


class Chain:
    """`tensors` are [test, left bond, bit, right bond], in the order of `linked`.

    Those before the qubit `centre` have orthonormal columns, and those after it rows. Arrays are
    never changed in place, so copies share them. Each test's global phase is arbitrary.
    """

    def __init__(self, inputs: Sequence[str], most_bond: int) -> None:
        self.tests, self.most_bond, self.work = len(inputs), most_bond, Work()
        vectors = np.array([[MATRICES[letter][:, 0] for letter in text[::-1]] for text in inputs])
        self.loose: dict[int, Amplitudes] = dict(enumerate(vectors.transpose(1, 0, 2)))
        self.tensors: dict[int, Amplitudes] = {}
        self.linked: list[int] = []
        self.centre = 0

    def copy(self, tests: Indices | None = None) -> Self:
        """With only these tests, or all."""
        twin, chosen = copy.copy(self), slice(None) if tests is None else tests
        twin.linked, twin.loose, twin.tensors = [*self.linked], {**self.loose}, {**self.tensors}
        if tests is not None and len(tests) < self.tests:
            twin.tests = len(tests)
            twin.loose = {qubit: vector[chosen] for qubit, vector in self.loose.items()}
            twin.tensors = {qubit: tensor[chosen] for qubit, tensor in self.tensors.items()}
        return twin

    def add_qubit(self) -> int:
        """One more, in |0⟩, after all the others."""
        qubit = len(self.loose) + len(self.linked)
        self.loose[qubit] = np.tile(np.array([1, 0], complex), (self.tests, 1))
        return qubit

    def run(self, gates: Iterable[Gate]) -> Self:
        for gate in gates:
            self.work.gates += 1
            if isinstance(gate, ChainGate):
                for qubit in gate.cores.keys() & self.loose.keys():
                    self._link(qubit, self.loose[qubit])
                self._apply_cores(gate.cores)
            elif len(gate.qubits) == 1:
                self.turn(gate.qubits[0], gate.tensor.reshape(1, 2, 2))
            else:
                self._apply(gate)
        return self

    def turn(self, qubit: int, matrices: Amplitudes) -> None:
        """Apply a gate on one qubit: [test or 1, output, input]."""
        if qubit in self.loose:
            self.loose[qubit] = (matrices @ self.loose[qubit][:, :, None])[:, :, 0]
        else:
            self.tensors[qubit] = matrices[:, None] @ self.tensors[qubit]

    def changed_by(self, matrix: Amplitudes, qubits: tuple[int, ...]) -> Mask:
        """The tests whose state the gate may change by more than a phase."""
        linked = sorted(self.tensors.keys() & set(qubits))
        span = self._span(linked[0], linked[-1]) if linked else []
        if any(self.tensors[qubit].shape[1] > _WORTH_RULING_OUT for qubit in span[1:]):
            return np.ones(self.tests, bool)
        loose = [qubit for qubit in qubits if qubit in self.loose]
        part = self._purified(linked, span) if linked else np.ones((self.tests, 1, 1), complex)
        for qubit in loose:
            part = part[:, :, None] * self.loose[qubit][:, None, :, None]
            part = part.reshape(self.tests, -1, part.shape[3])
        # |Tr ρG| = 1 says the same, but only to half the digits.
        after = on_qubits(matrix, qubits, (*linked, *loose)[::-1]) @ part
        phases = (part.conj() * after).sum(axis=(1, 2), keepdims=True)
        return np.abs(after - phases * part).max(axis=(1, 2)) > NO_AMPLITUDE

    def centre_within(self, first: int, last: int) -> None:
        while self.centre < first:
            self._move(+1)
        while self.centre > last:
            self._move(-1)

    def _purified(self, qubits: list[int], span: list[int]) -> Amplitudes:
        """F[test, value, rest], where F·F† is their density matrix. The first is the top bit."""
        self.centre_within(span[0], span[-1])
        tests, bond = self.tensors[span[0]].shape[:2]
        part: Amplitudes = np.broadcast_to(
            np.eye(bond, dtype=complex)[:, None], (tests, bond, 1, bond)
        )
        for qubit in span:
            _, rest, values, bond = part.shape
            grown = part.reshape(tests, -1, bond) @ self.tensors[qubit].reshape(tests, bond, -1)
            if qubit in qubits:
                part = grown.reshape(tests, rest, 2 * values, -1)
            else:
                rows = grown.reshape(tests, rest, values, 2, -1).swapaxes(2, 3)
                rows = fewer_rows(rows.reshape(tests, 2 * rest, -1))
                part = rows.reshape(tests, rows.shape[1], values, -1)
        return part.swapaxes(1, 2).reshape(tests, part.shape[2], -1)

    def _apply(self, gate: TensorGate) -> None:
        """Only the qubits that the gate entangles, given its loose inputs, reach the chain."""
        tensor = gate.tensor
        for qubit in gate.qubits:  # each in turn goes from the first axis to the last
            rows = tensor.reshape(len(tensor), 4, -1).swapaxes(1, 2)
            if qubit in self.loose:
                rows = rows.reshape(len(rows), -1, 2) @ self.loose[qubit][:, :, None]
            tensor = rows
        entangled, sizes = [], []
        for qubit in gate.qubits:
            size = 2 if qubit in self.loose else 4
            rows = tensor.reshape(len(tensor), size, -1)
            if (factors := as_product(rows)) is None:
                tensor = rows.swapaxes(1, 2)
                entangled.append(qubit)
                sizes.append(size)
            elif qubit in self.loose:
                self.loose[qubit], tensor = factors
            else:
                own, tensor = factors
                self.turn(qubit, own.reshape(-1, 2, 2) * math.sqrt(2))
        if entangled:
            for qubit in self.loose.keys() & entangled:
                self._link(qubit, np.ones((self.tests, 1), complex))
            cores = cores_of(tensor.reshape(len(tensor), *sizes))
            self._apply_cores(dict(zip(entangled, cores, strict=True)))

    def _link(self, qubit: int, vector: Amplitudes) -> None:
        """The vector has one entry where a gate has already taken in the qubit's input."""
        place = bisect.bisect(self.linked, qubit)
        bond = self.tensors[self.linked[place - 1]].shape[3] if place else 1
        self.tensors[qubit] = np.eye(bond)[:, None] * vector[:, None, :, None]
        if not self.linked:
            self.centre = qubit
        self.linked.insert(place, qubit)
        del self.loose[qubit]

    def _apply_cores(self, cores: dict[int, Amplitudes]) -> None:
        """Multiply out, and then sweep twice: to make the tensors orthonormal, and to cut bonds."""
        first, last = min(cores), max(cores)
        step = +1 if self.centre <= first else -1  # the next gate is likely to be further on
        self.centre_within(first, last)
        span, passing, size = self._span(first, last), 1, 0
        for qubit in span:
            if qubit in cores:
                grown, passing = (
                    _with_core(self.tensors[qubit], cores[qubit]),
                    cores[qubit].shape[4],
                )
            else:
                grown = _passed_by(self.tensors[qubit], passing)
            self.tensors[qubit], size = grown, size + grown.nbytes
            if size > STATE_BYTES:
                raise TooEntangled(f"its tensors need more than {STATE_BYTES >> 20} MiB")
        span = span[::step]
        self.centre = span[-1]
        for _ in span[1:]:
            self._move(-step)
        start = self.tensors[self.centre]
        norms = np.sqrt(np.square(np.abs(start)).sum(axis=(1, 2, 3), keepdims=True))
        self.tensors[self.centre] = start / norms
        for qubit in span:
            if not (qubit in cores and self._release(step)) and qubit != span[-1]:
                self._move(step, cutting=True)

    def _span(self, first: int, last: int) -> list[int]:
        return self.linked[
            bisect.bisect_left(self.linked, first) : bisect.bisect(self.linked, last)
        ]

    def _move(self, step: int, *, cutting: bool = False) -> None:
        """Move the centre to the next linked qubit on that side."""
        tensor = self.tensors[self.centre] if step > 0 else _mirrored(self.tensors[self.centre])
        tests, behind, _, ahead = tensor.shape
        matrices = tensor.reshape(tests, 2 * behind, ahead)
        kept, rest = split(matrices) if cutting else np.linalg.qr(matrices)
        self.work.moves += 1
        self.work.products += 2 * behind * ahead * min(2 * behind, ahead)
        if cutting:
            self.work.bond = max(self.work.bond, kept.shape[2])
            if kept.shape[2] > self.most_bond:
                raise TooEntangled(f"it needs a bond dimension of more than {self.most_bond}")
        kept = kept.reshape(tests, behind, 2, -1)
        self.tensors[self.centre] = kept if step > 0 else _mirrored(kept)
        self._hand_on(rest, bisect.bisect_left(self.linked, self.centre) + step, step)

    def _hand_on(self, rest: Amplitudes, place: int, step: int) -> None:
        """Multiply the tensor at that place by `rest`, from behind, and make it the centre."""
        self.centre = self.linked[place]
        tensor = self.tensors[self.centre]
        tests, left, bit, right = tensor.shape
        if step > 0:
            product = (rest @ tensor.reshape(tests, left, -1)).reshape(tests, -1, bit, right)
        else:
            product = tensor.reshape(tests, -1, right) @ rest.swapaxes(1, 2)
            product = product.reshape(tests, left, bit, -1)
        self.tensors[self.centre] = product

    def _release(self, step: int) -> bool:
        """Make the centre loose, if it is entangled no more. The centre moves on that way."""
        tensor = self.tensors[self.centre]
        tests, left, _, right = tensor.shape
        if (factors := as_product(tensor.swapaxes(1, 2).reshape(tests, 2, -1))) is None:
            return False
        qubit, place = self.centre, bisect.bisect_left(self.linked, self.centre)
        self.loose[qubit], rest = factors[0], factors[1].reshape(tests, left, right)
        if len(self.linked) > 1:
            step = step if 0 <= place + step < len(self.linked) else -step
            self._hand_on(rest if step > 0 else rest.swapaxes(1, 2), place + step, step)
        del self.linked[place], self.tensors[qubit]
        return True


def _mirrored(tensor: Amplitudes) -> Amplitudes:
    return tensor.swapaxes(1, 3)


def _with_core(tensor: Amplitudes, core: Amplitudes) -> Amplitudes:
    tests, left, bit, right = tensor.shape
    _, before, _, _, after = core.shape
    rows = core.swapaxes(3, 4).reshape(len(core), -1, bit)
    grown = rows @ tensor.swapaxes(1, 2).reshape(tests, bit, -1)
    grown = grown.reshape(tests, before, 2, after, left, right).transpose(0, 1, 4, 2, 3, 5)
    return grown.reshape(tests, before * left, 2, after * right)


def _passed_by(tensor: Amplitudes, bond: int) -> Amplitudes:
    """With a gate's bond running past it."""
    tests, left, _, right = tensor.shape
    grown = np.zeros((tests, bond, left, 2, bond, right), complex)
    for value in range(bond):
        grown[:, value, :, :, value] = tensor
    return grown.reshape(tests, bond * left, 2, bond * right)
