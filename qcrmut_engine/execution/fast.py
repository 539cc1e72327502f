"""The NumPy executor for static, noise-free circuits.

The mutants of a site share the state P before it and the operator S after it, and the output
S·G·P is linear in the gate G. So the products S·E_ab·P are computed once for a site, and all of
its mutants are then one matrix product. Narrow circuits hold S as a matrix; wide ones run it.
"""

import bisect
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices, groups
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.execution.evolution import Evolution
from qcrmut_engine.execution.executor import CACHE_BYTES, Batch, Cache, Executor
from qcrmut_engine.execution.matrices import Amplitudes, apply_matrix, places_of
from qcrmut_engine.execution.sites import Site, Sites
from qcrmut_engine.execution.states import (
    distributions,
    input_state,
    marginal,
    output_state,
    rotate,
)
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.test import Test

WIDEST_MATRIX = 8
_WORTH_SCREENING = 4  # tests
_NO_TRACE = 1e-13
Readout = tuple[str | None, str | None, tuple[int, ...]]  # filling, basis and measured qubits


def fast_executor(circuit: Circuit, tests: Sequence[Test]) -> Executor:
    return (_Narrow if circuit.num_qubits <= WIDEST_MATRIX else _Wide)(circuit, tests)


class _Fast(Executor):
    def __init__(self, circuit: Circuit, tests: Sequence[Test]) -> None:
        super().__init__(circuit, tests)
        self.readouts: list[Readout] = [(t.filling, t.basis, t.measured_on(circuit)) for t in tests]
        self._evolution = cache(lambda filling: Evolution(self.steps(filling)))
        self._cache: Cache[Amplitudes] = Cache(max(CACHE_BYTES // 4, 96 << self.width))
        self._gaps: dict[object, list[int]] = {}

    def original(self, test: int) -> Floats:
        _, basis, measured = self.readouts[test]
        return distributions(self.state(test, len(self.circuit.body))[None], basis, measured)[0]

    def batch(self, space: Space, records: NDArray[np.void]) -> Batch:
        return _FastBatch(self, Sites(space, records))

    @abstractmethod
    def state(self, test: int, gap: int) -> Amplitudes: ...

    @abstractmethod
    def outputs(self, site: Site, gates: Amplitudes, test: int) -> Amplitudes:
        """The final state for each flattened gate at the site."""

    def _reach(self, filling: str | None, letters: str | None, gap: int) -> Amplitudes:
        """An input's state at a gap as one row, or with no input every basis state's."""
        key = (filling, letters)
        if (key, gap) in self._cache:
            return self._cache[key, gap]
        gaps = self._gaps[key] = [at for at in self._gaps.get(key, ()) if (key, at) in self._cache]
        if earlier := bisect.bisect_left(gaps, gap):
            start, states = gaps[earlier - 1], self._cache[key, gaps[earlier - 1]]
        else:
            start = 0
            states = (
                np.eye(1 << self.width, dtype=complex)
                if letters is None
                else input_state(letters)[None]
            )
        gaps.insert(earlier, gap)
        states = self._evolution(filling).run(states, start, gap)
        return self._cache.keep((key, gap), states, states.nbytes)


class _Wide(_Fast):
    def state(self, test: int, gap: int) -> Amplitudes:
        return self._reach(self.tests[test].filling, self.tests[test].input, gap)[0]

    def outputs(self, site: Site, gates: Amplitudes, test: int) -> Amplitudes:
        before, size = self.state(test, site.gap)[None], 1 << len(site.qubits)
        linear = len(gates) > size**2
        tried = (np.eye(size**2, dtype=complex) if linear else gates).reshape(-1, size, size)
        states = np.concatenate([apply_matrix(gate, site.qubits, before) for gate in tried])
        states = self._evolution(self.tests[test].filling).run(states, site.resume)
        return gates @ states if linear else states


class _Narrow(_Fast):
    def __init__(self, circuit: Circuit, tests: Sequence[Test]) -> None:
        super().__init__(circuit, tests)
        self.sharers = Counter(self.readouts)
        self._weights = cache(self._draw_weights)

    def state(self, test: int, gap: int) -> Amplitudes:
        chosen = self.tests[test]
        return output_state(self._reach(chosen.filling, None, gap).T, chosen.input)

    def outputs(self, site: Site, gates: Amplitudes, test: int) -> Amplitudes:
        places, size = places_of(site.qubits, self.width), 1 << len(site.qubits)
        before, after = (
            self.state(test, site.gap)[places],
            self._after(self.tests[test].filling, site.resume),
        )
        if len(gates) <= 2 * size:  # too few for the products to pay
            states = np.empty((len(gates), len(after)), complex)
            states[:, places.ravel()] = (gates.reshape(-1, size) @ before).reshape(len(gates), -1)
            return states @ after
        return gates @ (before @ after[places]).reshape(size**2, -1)  # [a, b, output]

    def traces(self, site: Site, gates: Amplitudes, readout: Readout) -> Floats:
        """For each gate, a number that is zero just when it changes no test of this readout.

        With random weights u for the tests and v for the outcomes, Σ u_t v_x p(x | t) is
        Tr(O·G·ρ·G†), where ρ = Σ u_t P|t⟩⟨t|P† and O = S†·diag(v)·S. That is a quadratic form in
        G, so one small matrix for the site stands for every test and outcome.
        """
        places = places_of(site.qubits, self.width)
        size, flat = len(places), places.ravel()
        split = (size, -1, size, len(flat) // size)
        before = self._weighted(readout, site.gap, True)[flat][:, flat].reshape(split)  # [b r d s]
        after = self._weighted(readout, site.resume, False)[flat][:, flat].reshape(
            split
        )  # [a r c s]
        left, right = (part.transpose(0, 2, 1, 3).reshape(size**2, -1) for part in (after, before))
        form = (left @ right.T).reshape([size] * 4).transpose(0, 2, 1, 3).reshape(size**2, -1)
        return np.abs(((gates @ form) * gates.conj()).sum(axis=1) - self._weights(readout)[2])

    def _after(self, filling: str | None, gap: int) -> Amplitudes:
        """Where each basis state at the gap ends up: S transposed. The whole circuit is S·P."""
        if (key := ("after", filling, gap)) in self._cache:
            return self._cache[key]
        after = self._reach(filling, None, gap).conj().T @ self._reach(
            filling, None, len(self.circuit.body)
        )
        return self._cache.keep(key, after, after.nbytes)

    def _weighted(self, readout: Readout, gap: int, before: bool) -> Amplitudes:
        """ρ, or O transposed."""
        if (key := (readout, gap, before)) in self._cache:
            return self._cache[key]
        inputs, outcomes, _ = self._weights(readout)
        if before:
            states = self._reach(readout[0], None, gap)
            matrix = states.T @ inputs @ states.conj()
        else:
            states = rotate(self._after(readout[0], gap), readout[1])
            matrix = (states * outcomes) @ states.conj().T
        return self._cache.keep(key, matrix, matrix.nbytes)

    def _draw_weights(self, readout: Readout) -> tuple[Amplitudes, Amplitudes, complex]:
        """Σ u_t |t⟩⟨t|, v for each basis state, and the weighted sum for the original."""
        tests = [number for number, other in enumerate(self.readouts) if other == readout]
        random, measured = generator("screen"), readout[2]
        u, v = (
            np.exp(2j * np.pi * random.random(count)) for count in (len(tests), 1 << len(measured))
        )
        inputs = np.array([input_state(self.tests[test].input) for test in tests])
        total = u @ np.array([self.original(test) for test in tests]) @ v
        return (
            (inputs.T * u) @ inputs.conj(),
            marginal(np.eye(1 << self.width), measured) @ v,
            total,
        )


class _FastBatch(Batch):
    def __init__(self, executor: _Fast, sites: Sites) -> None:
        self._executor, self._sites = executor, sites
        self._changed: dict[Readout, NDArray[np.int8]] = {}  # -1 until a row is screened

    def probabilities(self, rows: Indices, test: int) -> Floats:
        _, basis, measured = self._executor.readouts[test]
        states = np.empty((len(rows), 1 << self._executor.width), complex)
        for number, members in groups(self._sites.of[rows]):
            site = self._sites.sites[number]
            states[members] = self._executor.outputs(
                site, self._sites.gates(site, rows[members]), test
            )
        return distributions(states, basis, measured)

    def suspects(self, rows: Indices, test: int) -> Indices:
        executor, readout = self._executor, self._executor.readouts[test]
        # Most mutants die at the first test, which is quicker to run than to screen for.
        if (
            not isinstance(executor, _Narrow)
            or not test
            or executor.sharers[readout] < _WORTH_SCREENING
        ):
            return rows
        if readout not in self._changed:
            self._changed[readout] = np.full(len(self._sites.of), -1, np.int8)
        changed = self._changed[readout]
        unknown = rows[changed[rows] < 0]
        for number, members in groups(self._sites.of[unknown]):
            site, chosen = self._sites.sites[number], unknown[members]
            changed[chosen] = (
                executor.traces(site, self._sites.gates(site, chosen), readout) > _NO_TRACE
            )
        return rows[changed[rows] > 0]
