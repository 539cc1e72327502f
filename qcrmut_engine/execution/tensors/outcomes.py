"""What measuring a chain gives, found without going through its 2ⁿ outcomes."""

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices, Mask
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.states import MATRICES
from qcrmut_engine.execution.tensors.chain import Chain
from qcrmut_engine.execution.tensors.factoring import fewer_rows
from qcrmut_engine.seeds import generator

_TINY = 1e-300
_SCREENING_DRAWS = 32
_WALKED_AMPLITUDES = 1 << 21  # at once


class Outcomes:
    """The distributions of some tests. A column is a bit of the outcome, and 0 is the rightmost.

    Shots are arrays of [column, test, shot]. `marginal` and `listed` are for one test: see `only`.
    """

    def __init__(self, state: Chain, basis: str | None, measured: Sequence[int]) -> None:
        state = state.copy()
        column_of = {qubit: column for column, qubit in enumerate(measured)}
        for qubit, letter in enumerate(reversed(basis or "")):
            if letter != "Z" and qubit in column_of:
                state.turn(qubit, MATRICES[letter][None])
        self.tests, self.bits = state.tests, len(measured)
        self._loose = [column for column, qubit in enumerate(measured) if qubit in state.loose]
        vectors = np.array([state.loose[measured[column]] for column in self._loose])
        weights = np.square(np.abs(vectors.reshape(-1, self.tests, 2)))
        self._loose_chances = weights / weights.sum(axis=2, keepdims=True)  # [column, test, bit]
        places = [place for place, qubit in enumerate(state.linked) if qubit in column_of]
        span = state.linked[places[0] : places[-1] + 1] if places else []
        if span:  # then what lies outside the span sums to the identity
            state.centre_within(span[0], span[0])
        self._tensors = [state.tensors[qubit] for qubit in span]
        self._columns = [column_of.get(qubit) for qubit in span]

    def only(self, tests: Indices | list[int]) -> Self:
        if len(tests) == self.tests:
            return self
        part = copy.copy(self)
        part.tests, part._loose_chances = len(tests), self._loose_chances[:, tests]
        part._tensors = [tensor[tests] for tensor in self._tensors]
        return part

    def draw(self, uniforms: Floats) -> tuple[Mask, Floats]:
        """Shots, from [column, shot] numbers below 1. With the chance of each bit, as `chances`."""
        shots = np.zeros((self.bits, self.tests, uniforms.shape[1]), bool)
        shots[self._loose] = uniforms[self._loose, None] < self._loose_chances[:, :, 1:]
        return shots, self._walk(shots, uniforms)

    def chances(self, shots: Mask) -> Floats:
        """For each bit, its probability given some of the others. Their product is the shot's."""
        return self._walk(shots, None)

    def gap(self, other: "Outcomes") -> Floats:
        """For each test, how far apart the two look. It is rounding if they are equal.

        Draws see any change that is widespread. The mean of a phase, to which each bit adds an
        angle of its own, sees a rare one too, unless it is only in the parity of many bits.
        """
        random = generator("screen")
        shots, own = self.draw(random.random((self.bits, _SCREENING_DRAWS)))
        ratios = np.log(np.maximum(other.chances(shots), _TINY) / own).sum(axis=0)
        angles = random.uniform(1, 2, self.bits) * random.choice((-1, 1), self.bits)
        phases = np.exp(1j * angles * min(1, 2 / self.bits**0.5))
        means = np.abs(self.mean_phase(phases) - other.mean_phase(phases))
        return np.maximum(np.tanh(np.abs(ratios) / 2).mean(axis=1), means)

    def marginal(self, columns: Sequence[int]) -> Floats:
        """The distribution of these columns, with the first as bit 0."""
        places = sorted(self._places[column] for column in columns if column in self._places)
        values, order = np.ones(1), []  # the order of its bits, from the highest
        if places:  # from both ends to the middle, so that only the result is large
            middle = places[len(places) // 2]
            left = self._before[places[0]]
            right = np.eye(self._tensors[places[-1]].shape[3], dtype=complex)[None]
            for place in range(places[0], middle):
                left = _grown(left, self._tensors[place][0], apart=place in places)
            for place in range(places[-1], middle - 1, -1):
                right = _grown(right, self._tensors[place][0].T, apart=place in places)
            rows, others = (
                side.reshape(len(side), -1).view(float) for side in (left, right.conj())
            )
            values = np.maximum(rows @ others.T, 0).ravel()
            halves = places[: len(places) // 2], places[len(places) // 2 :][::-1]
            order = [self._columns[place] for half in halves for place in half]
        for column in reversed(columns):
            if column not in self._places:
                values = np.outer(values, self._loose_chances[self._loose.index(column), 0]).ravel()
                order.append(column)
        axes = [order.index(column) for column in reversed(columns)]
        return values.reshape([2] * len(columns)).transpose(axes).ravel()

    def listed(self, least: float, most: int) -> dict[int, float] | None:
        """The outcomes with at least that probability, ascending. None if there are too many."""
        loose = dict(zip(self._loose, self._loose_chances[:, 0], strict=True))
        certain = {column for column, chances in loose.items() if chances.min() < least}
        ones = sum(1 << column for column in certain if loose[column][0] < least)
        sites = [
            (tensor[0], column) for tensor, column in zip(self._tensors, self._columns, strict=True)
        ]
        names, partial = np.array([ones], object), self._before[0]
        for tensor, column in sites:
            partial = _grown(partial, tensor, apart=column is not None)
            if column is not None:
                possible = np.trace(partial, axis1=1, axis2=2).real >= least
                names, partial = _branched(names, column)[possible], partial[possible]
                if len(names) > most:
                    return None
        values = np.trace(partial, axis1=1, axis2=2).real
        for column in sorted(loose.keys() - certain):
            values = np.outer(values, loose[column]).ravel()
            names, values = _branched(names, column)[values >= least], values[values >= least]
            if len(names) > most:
                return None
        return dict(sorted(zip(names.tolist(), values.tolist(), strict=True)))

    @cached_property
    def _places(self) -> dict[int, int]:
        return {column: place for place, column in enumerate(self._columns) if column is not None}

    @cached_property
    def _before(self) -> list[Amplitudes]:
        """For each place, the density matrix of its left bond."""
        found = [np.eye(self._tensors[0].shape[1] if self._tensors else 1, dtype=complex)[None]]
        for tensor in self._tensors[:-1]:
            found.append(_grown(found[-1], tensor[0], apart=False))
        return found

    def mean_phase(self, phases: Amplitudes) -> Amplitudes:
        zeros, ones = self._loose_chances.transpose(2, 0, 1)
        means = (zeros + ones * phases[self._loose, None]).prod(axis=0)
        partial = np.eye(self._tensors[0].shape[1] if self._tensors else 1, dtype=complex)[None]
        for tensor, column in zip(self._tensors, self._columns, strict=True):
            _, left, _, right = tensor.shape
            half = (partial @ tensor.conj().reshape(-1, left, 2 * right)).reshape(tensor.shape)
            half[:, :, 1] *= 1 if column is None else phases[column]
            partial = tensor.reshape(-1, 2 * left, right).swapaxes(1, 2) @ half.reshape(
                -1, 2 * left, right
            )
        return means * np.trace(partial, axis1=1, axis2=2)

    def _walk(self, shots: Mask, uniforms: Floats | None) -> Floats:
        """Fix one bit after another. With `uniforms`, it draws them into `shots` as it goes."""
        chances = np.empty(shots.shape)
        zeros, ones = self._loose_chances.transpose(2, 0, 1)[..., None]
        chances[self._loose] = np.where(shots[self._loose], ones, zeros)
        if self._tensors:
            bond = max(tensor.shape[3] for tensor in self._tensors)
            count = max(1, _WALKED_AMPLITUDES // (self.tests * bond**2))
            for part in (np.s_[..., at : at + count] for at in range(0, shots.shape[2], count)):
                self._walk_links(
                    shots[part], None if uniforms is None else uniforms[part], chances[part]
                )
        return chances

    def _walk_links(self, shots: Mask, uniforms: Floats | None, chances: Floats) -> None:
        _, tests, count = shots.shape
        bond = self._tensors[0].shape[1]
        # [test, bond, what is summed over, shot]
        state = np.broadcast_to(np.eye(bond, dtype=complex)[:, :, None], (tests, bond, bond, count))
        for tensor, column in zip(self._tensors, self._columns, strict=True):
            _, left, _, right = tensor.shape
            grown = tensor.reshape(tests, left, -1).swapaxes(1, 2) @ state.reshape(tests, left, -1)
            grown = grown.reshape(tests, 2, right, -1, count)
            if column is None:
                rows = grown.transpose(0, 4, 1, 3, 2).reshape(tests, count, -1, right)
                state = fewer_rows(rows).transpose(0, 3, 2, 1)
                continue
            weights = (np.square(grown.real) + np.square(grown.imag)).sum(axis=(2, 3))
            total = np.maximum(weights[:, 0] + weights[:, 1], _TINY)
            if uniforms is not None:
                shots[column] = uniforms[column] * total < weights[:, 1]
            weight = np.where(shots[column], weights[:, 1], weights[:, 0])
            chances[column] = weight / total
            state = np.where(shots[column][:, None, None], grown[:, 1], grown[:, 0])
            state *= np.maximum(weight, _TINY)[:, None, None] ** -0.5


def _grown(partial: Amplitudes, tensor: Amplitudes, *, apart: bool) -> Amplitudes:
    """Density matrices of a bond, one site on: one for each value of its bit, or their sum."""
    count, left, _ = partial.shape
    half = (partial.reshape(-1, left) @ tensor.conj().reshape(left, -1)).reshape(count, left, 2, -1)
    both = tensor.transpose(1, 2, 0) @ half.swapaxes(1, 2)
    return both.reshape(2 * count, *both.shape[2:]) if apart else both.sum(axis=1)


def _branched(names: NDArray[np.object_], column: int) -> NDArray[np.object_]:
    return np.stack([names, names + (1 << column)], axis=1).ravel()
