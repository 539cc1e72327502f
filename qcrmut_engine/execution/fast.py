"""The NumPy executor for static, noise-free circuits.

The mutants of a site share the state P before it and the operator S after it, and the output
S·G·P is linear in the gate G. So the products S·E_ab·P are computed once for a site, and all of
its mutants are then one matrix product. Narrow circuits hold S as a matrix; wide ones run it.
"""

import bisect
from abc import abstractmethod
from collections import Counter
from functools import cache

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices, Mask, groups
from qcrmut_engine.execution.cache import CACHE_BYTES, Cache
from qcrmut_engine.execution.evolution import Evolution
from qcrmut_engine.execution.exact import Outputs
from qcrmut_engine.execution.executor import AMPLITUDE_BYTES, Cost, Workload
from qcrmut_engine.execution.matrices import Amplitudes, apply_matrix, by_value_of, places_of
from qcrmut_engine.execution.sites import Site, Sites
from qcrmut_engine.execution.states import (
    distributions,
    input_state,
    marginal,
    output_state,
    rotate,
)
from qcrmut_engine.execution.unitary import UnitaryExecutor
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import generator

_WIDEST_MATRIX = 8  # qubits
_WORTH_SCREENING = 4  # tests
_WORTH_PRODUCTS = 24  # mutants of one site
_NO_TRACE = 1e-13  # what rounding leaves of a trace that is zero
_NEARLY_ONE = 1 - 1e-9
_SAME_STATE = 1e-11  # a distance that bounds the total variation, far below what a judge sees
_FEWEST_CACHED_STATES = 6
_LARGEST_BATCH = 8192
_BATCH_AMPLITUDES = 1 << 20

# Rough seconds, fitted to the executor and scale benchmarks.
_MUTANT_SECONDS = 8e-6  # its row of a site's product, and judging it
_SITE_SECONDS = 1e-4
_ELEMENT_SECONDS = 1e-8  # of a site's matrix, or of a distribution
_BLOCK_SECONDS = 2e-5
_AMPLITUDE_SECONDS = 5e-9  # for each block
_GATES_IN_A_BLOCK = 4
_MOST_WIDE_SHARING = 8  # mutants that share the work of one

TestKind = tuple[str | None, str | None, tuple[int, ...]]
"""All of a test but its input: the filling, the basis and the measured qubits."""


class _Fast(UnitaryExecutor):
    name = "fast"
    summary = "NumPy, for large campaigns; the same verdicts"
    by_site = True

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        self.kinds: list[TestKind] = [
            (test.filling, test.basis, test.measured_on(self.circuit)) for test in self.tests
        ]
        self._evolution = cache(lambda filling: Evolution(self.steps(filling)))
        a_few_states = _FEWEST_CACHED_STATES * AMPLITUDE_BYTES << self.width
        self._cache: Cache[Amplitudes] = Cache(max(CACHE_BYTES // 4, a_few_states))
        self._gaps: dict[object, list[int]] = {}

    @classmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost:
        one_test, whole_suite = cls._seconds(workload, mutants_per_site)
        width = workload.circuit.num_qubits
        return Cost(
            one_test=one_test,
            whole_suite=whole_suite,
            baseline=2 * cls._seconds(workload, 1)[1],
            first_batch=_LARGEST_BATCH // 4 if width <= _WIDEST_MATRIX else Cost.first_batch,
            largest_batch=max(1, min(_LARGEST_BATCH, _BATCH_AMPLITUDES >> width)),
            memory=workload.statevector_bytes,
        )

    @staticmethod
    @abstractmethod
    def _seconds(workload: Workload, mutants_per_site: float) -> tuple[float, float]:
        """For a mutant under one test, and under all."""

    def original(self, test: int) -> Floats:
        _, basis, measured = self.kinds[test]
        return distributions(self.state(test, len(self.circuit.body))[None], basis, measured)[0]

    @abstractmethod
    def state(self, test: int, gap: int) -> Amplitudes: ...

    @abstractmethod
    def final_states(self, site: Site, gates: Amplitudes, test: int) -> Amplitudes:
        """The final state for each flattened gate at the site."""

    def _reach(self, filling: str | None, letters: str | None, gap: int) -> Amplitudes:
        """An input's state at a gap as one row, or with no input every basis state's."""
        key = (filling, letters)
        if (key, gap) in self._cache:
            return self._cache[key, gap]
        gaps = self._gaps[key] = [at for at in self._gaps.get(key, ()) if (key, at) in self._cache]
        earlier = bisect.bisect_left(gaps, gap)
        if earlier:
            start, states = gaps[earlier - 1], self._cache[key, gaps[earlier - 1]]
        elif letters is None:
            start, states = 0, np.eye(1 << self.width, dtype=complex)
        else:
            start, states = 0, input_state(letters)[None]
        gaps.insert(earlier, gap)
        states = self._evolution(filling).run(states, start, gap)
        return self._cache.keep((key, gap), states, states.nbytes)


class WideFastExecutor(_Fast):
    @staticmethod
    def can_run(workload: Workload) -> bool:
        return workload.is_static and workload.circuit.num_qubits > _WIDEST_MATRIX

    @staticmethod
    def _seconds(workload: Workload, mutants_per_site: float) -> tuple[float, float]:
        size = 2**workload.circuit.num_qubits
        blocks_after = len(workload.circuit.body) / 2 / _GATES_IN_A_BLOCK + 2
        site = 2 * _SITE_SECONDS + blocks_after * (_BLOCK_SECONDS + size * _AMPLITUDE_SECONDS)
        one_test = site / min(mutants_per_site, _MOST_WIDE_SHARING) + size * _ELEMENT_SECONDS
        return one_test, len(workload.tests) * one_test

    def gate_outputs(self, space: Space, records: NDArray[np.void]) -> Outputs:
        return _WideOutputs(self, Sites(space, records))

    def state(self, test: int, gap: int) -> Amplitudes:
        return self._reach(self.tests[test].filling, self.tests[test].input, gap)[0]

    def final_states(self, site: Site, gates: Amplitudes, test: int) -> Amplitudes:
        before, size = self.state(test, site.gap)[None], 1 << len(site.qubits)
        linear = len(gates) > size**2
        tried = (np.eye(size**2, dtype=complex) if linear else gates).reshape(-1, size, size)
        states = np.concatenate([apply_matrix(gate, site.qubits, before) for gate in tried])
        states = self._evolution(self.tests[test].filling).run(states, site.resume)
        return gates @ states if linear else states

    def changes(self, site: Site, gates: Amplitudes, test: int) -> Mask:
        """Which gates may leave another state than the original has there, beyond a phase."""
        before, wanted = (
            by_value_of(site.qubits, self.state(test, gap)) for gap in (site.gap, site.resume)
        )
        overlaps = gates @ (wanted.conj() @ before.T).ravel()  # ⟨wanted|G|before⟩
        changed = np.abs(overlaps) < _NEARLY_ONE
        # An overlap of 1 says that they are equal, but only to half the digits.
        for row in np.flatnonzero(~changed).tolist():
            error = gates[row].reshape(len(before), -1) @ before - overlaps[row] * wanted
            changed[row] = np.linalg.norm(error) > _SAME_STATE
        return changed


class NarrowFastExecutor(_Fast):
    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        self.sharers = Counter(self.kinds)
        self._weights = cache(self._draw_weights)

    @staticmethod
    def can_run(workload: Workload) -> bool:
        return workload.is_static and workload.circuit.num_qubits <= _WIDEST_MATRIX

    @staticmethod
    def _seconds(workload: Workload, mutants_per_site: float) -> tuple[float, float]:
        site = _SITE_SECONDS + 4**workload.circuit.num_qubits * _ELEMENT_SECONDS
        one_test = _MUTANT_SECONDS + site / mutants_per_site
        screening = 2 * workload.fillings  # in tests' worth of time
        return one_test, one_test * (1 + min(len(workload.tests) - 1, screening))

    def gate_outputs(self, space: Space, records: NDArray[np.void]) -> Outputs:
        return _NarrowOutputs(self, Sites(space, records))

    def state(self, test: int, gap: int) -> Amplitudes:
        chosen = self.tests[test]
        return output_state(self._reach(chosen.filling, None, gap).T, chosen.input)

    def final_states(self, site: Site, gates: Amplitudes, test: int) -> Amplitudes:
        places, size = places_of(site.qubits, self.width), 1 << len(site.qubits)
        before, after = (
            self.state(test, site.gap)[places],
            self.after(self.tests[test].filling, site.resume),
        )
        return gates @ (before @ after[places]).reshape(size**2, -1)  # [a, b, output]

    def traces(self, site: Site, gates: Amplitudes, kind: TestKind) -> Floats:
        """For each gate, a number that is zero just when it changes no test of this kind.

        With random weights u for the tests and v for the outcomes, Σ u_t v_x p(x | t) is
        Tr(O·G·ρ·G†), where ρ = Σ u_t P|t⟩⟨t|P† and O = S†·diag(v)·S. That is a quadratic form in
        G, so one small matrix for the site stands for every test and outcome.
        """
        places = places_of(site.qubits, self.width)
        size, flat = len(places), places.ravel()
        split = (size, -1, size, len(flat) // size)
        rho, observable = (
            self._weighted(kind, site.gap, True),
            self._weighted(kind, site.resume, False),
        )
        before = rho[flat][:, flat].reshape(split)  # [b r d s]
        after = observable[flat][:, flat].reshape(split)  # [a r c s]
        left, right = (part.transpose(0, 2, 1, 3).reshape(size**2, -1) for part in (after, before))
        form = (left @ right.T).reshape([size] * 4).transpose(0, 2, 1, 3).reshape(size**2, -1)
        return np.abs(((gates @ form) * gates.conj()).sum(axis=1) - self._weights(kind)[2])

    def after(self, filling: str | None, gap: int) -> Amplitudes:
        """Where each basis state at the gap ends up: S transposed. The whole circuit is S·P."""
        key = ("after", filling, gap)
        if key in self._cache:
            return self._cache[key]
        before = self._reach(filling, None, gap)
        after = before.conj().T @ self._reach(filling, None, len(self.circuit.body))
        return self._cache.keep(key, after, after.nbytes)

    def _weighted(self, kind: TestKind, gap: int, before: bool) -> Amplitudes:
        """ρ, or O transposed."""
        key = (kind, gap, before)
        if key in self._cache:
            return self._cache[key]
        inputs, outcomes, _ = self._weights(kind)
        if before:
            states = self._reach(kind[0], None, gap)
            matrix = states.T @ inputs @ states.conj()
        else:
            states = rotate(self.after(kind[0], gap), kind[1])
            matrix = (states * outcomes) @ states.conj().T
        return self._cache.keep(key, matrix, matrix.nbytes)

    def _draw_weights(self, kind: TestKind) -> tuple[Amplitudes, Amplitudes, complex]:
        """Σ u_t |t⟩⟨t|, v for each basis state, and the weighted sum for the original."""
        tests = [number for number, other in enumerate(self.kinds) if other == kind]
        random, measured = generator("screen"), kind[2]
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


class _FastOutputs(Outputs):
    def __init__(self, executor: _Fast, sites: Sites) -> None:
        self._executor, self._sites = executor, sites

    def probabilities(self, rows: Indices, test: int) -> Floats:
        _, basis, measured = self._executor.kinds[test]
        return distributions(self._final_states(rows, test), basis, measured)

    def _final_states(self, rows: Indices, test: int) -> Amplitudes:
        states = np.empty((len(rows), 1 << self._executor.width), complex)
        for number, members in groups(self._sites.of[rows]):
            site = self._sites.sites[number]
            states[members] = self._executor.final_states(
                site, self._sites.gates(site, rows[members]), test
            )
        return states


class _WideOutputs(_FastOutputs):
    _executor: WideFastExecutor

    def may_differ(self, rows: Indices, test: int) -> Indices:
        changed = np.ones(len(rows), bool)
        for number, members in groups(self._sites.of[rows]):
            site = self._sites.sites[number]
            gates = self._sites.gates(site, rows[members])
            changed[members] = self._executor.changes(site, gates, test)
        return rows[changed]


class _NarrowOutputs(_FastOutputs):
    _executor: NarrowFastExecutor

    def __init__(self, executor: NarrowFastExecutor, sites: Sites) -> None:
        super().__init__(executor, sites)
        self._changed: dict[TestKind, NDArray[np.int8]] = {}  # -1 until a row is screened
        self._gaps = np.array([site.gap for site in sites.sites])
        self._resumes = np.array([site.resume for site in sites.sites])
        self._arities = np.array([len(site.qubits) for site in sites.sites])
        self._places = np.array([places_of(s.qubits, executor.width).ravel() for s in sites.sites])

    def _final_states(self, rows: Indices, test: int) -> Amplitudes:
        numbers = self._sites.of[rows]
        many = np.bincount(numbers)[numbers] >= _WORTH_PRODUCTS
        if not many.any():
            return self._across_sites(rows, test)
        states = np.empty((len(rows), 1 << self._executor.width), complex)
        states[many] = super()._final_states(rows[many], test)
        states[~many] = self._across_sites(rows[~many], test)
        return states

    def _across_sites(self, rows: Indices, test: int) -> Amplitudes:
        """After the first test few mutants of a site are left, so those of all go together."""
        executor, numbers = self._executor, self._sites.of[rows]
        states = np.empty((len(rows), 1 << executor.width), complex)
        for gap, members in groups(self._gaps[numbers]):
            states[members] = executor.state(test, gap)
        for arity, members in groups(self._arities[numbers]):
            any_site, size = self._sites.sites[numbers[members[0]]], 1 << arity
            gates = self._sites.gates(any_site, rows[members]).reshape(-1, size, size)
            places = members[:, None], self._places[numbers[members]]
            before = states[places].reshape(len(members), size, -1)
            states[places] = (gates @ before).reshape(len(members), -1)
        for resume, members in groups(self._resumes[numbers]):
            states[members] = states[members] @ executor.after(executor.tests[test].filling, resume)
        return states

    def may_differ(self, rows: Indices, test: int) -> Indices:
        executor, kind = self._executor, self._executor.kinds[test]
        if executor.sharers[kind] < _WORTH_SCREENING:
            return rows
        if test == 0:  # most mutants die here, which is quicker to run than to screen for
            return rows
        if kind not in self._changed:
            self._changed[kind] = np.full(len(self._sites.of), -1, np.int8)
        changed = self._changed[kind]
        unknown = rows[changed[rows] < 0]
        for number, members in groups(self._sites.of[unknown]):
            site, chosen = self._sites.sites[number], unknown[members]
            changed[chosen] = (
                executor.traces(site, self._sites.gates(site, chosen), kind) > _NO_TRACE
            )
        return rows[changed[rows] > 0]
