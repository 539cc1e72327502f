"""The executors `branches` and `density`, which differ in how they hold a branch's state."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cache, partial
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.circuits.readout import may_loop, readout
from qcrmut_engine.execution.cache import CACHE_BYTES, Cache
from qcrmut_engine.execution.dynamic.branches import (
    Branches,
    DensityMatrices,
    Representation,
    Vectors,
)
from qcrmut_engine.execution.dynamic.compiler import Compiler
from qcrmut_engine.execution.dynamic.memory import memory_of
from qcrmut_engine.execution.dynamic.outcomes import OutcomeReader
from qcrmut_engine.execution.dynamic.runs import Detour, Runner
from qcrmut_engine.execution.dynamic.size import most_splits
from qcrmut_engine.execution.dynamic.steps import Step, run_steps
from qcrmut_engine.execution.exact import ExactExecutor, Outputs
from qcrmut_engine.execution.executor import AMPLITUDE_BYTES, Cost, Workload
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.programs import Programs
from qcrmut_engine.execution.states import input_state, rotation
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.test import Test

# Sizes are powers of two, and these are their exponents.
_MOST_BRANCHED_AMPLITUDES = 25  # of one test's branches together
_MOST_MATRIX_ELEMENTS = 23
_MOST_DENSITY_QUBITS = 10
_MOST_RECORDED_OUTCOME_BITS = 22
_GROUP_AT_START, _GROUP_AT_MOST = 15, 22  # amplitudes of the tests that run together
_BATCH_PROBABILITIES = 23

_LARGEST_BATCH = 256
_COPIES_IN_FLIGHT = 6
_WORTH_SCREENING = 3  # tests
_SAME = 1e-12  # what rounding and cut-off loops leave of the distance between equal distributions

# Rough seconds, fitted to the dynamic benchmark.
_MUTANT_SECONDS = 6e-4  # compiling its change, and judging it
_STEP_SECONDS = 2e-5
_AMPLITUDE_SECONDS = 3e-9  # for each instruction
_LOOP_TURNS = 40

Group = tuple[int, ...]
"""The numbers of tests that differ only in their inputs."""


class _Following(ExactExecutor):
    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        memory = memory_of(self.circuit)
        assert memory is not None
        self._memory, self._errors = memory, workload.noise.errors if workload.noise else None
        self.held_as = self._representation(self.width)
        self._compiler = Compiler(memory, self.held_as, self._errors)
        programs, checkpoints = Programs(self.circuit, workload.noise), Cache[Branches](CACHE_BYTES)
        self.runner = cache(
            lambda filling: Runner(programs, filling, self._compiler, self.held_as, checkpoints)
        )
        self._ending = cache(self._make_ending)
        self._originals: Cache[Floats] = Cache(CACHE_BYTES // 2)
        self.group_of = self._groups(self._group_size(workload))

    @staticmethod
    @abstractmethod
    def _representation(width: int) -> Representation: ...

    @staticmethod
    @abstractmethod
    def _sizes(workload: Workload) -> tuple[int, int]:
        """The exponents of one state's size, and of the most branches that a test may have."""

    @staticmethod
    def _can_follow(workload: Workload) -> bool:
        circuit = workload.circuit
        if workload.is_static or workload.test_file or memory_of(circuit) is None:
            return False
        return len(readout(circuit, None)) <= max(circuit.num_qubits, _MOST_RECORDED_OUTCOME_BITS)

    @classmethod
    def _group_size(cls, workload: Workload) -> int:
        state, branches = cls._sizes(workload)
        return 1 << max(0, min(_GROUP_AT_START - state, _GROUP_AT_MOST - state - branches))

    @classmethod
    def _runs_for_suite(cls, workload: Workload) -> float:
        """How many tests' worth of work a survivor takes."""
        return len(workload.tests)

    @classmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost:
        circuit, (state, branches) = workload.circuit, cls._sizes(workload)
        instructions = len(circuit.numbering.instructions) / 2 + 2
        instructions *= _LOOP_TURNS if may_loop(circuit) else 1
        # Many measurements have only one possible result, so the most branches are seldom seen.
        arithmetic = (
            instructions * 2 ** (state + min(branches, 2 + branches / 4)) * _AMPLITUDE_SECONDS
        )
        one_run, group = instructions * _STEP_SECONDS, cls._group_size(workload)
        one_test = _MUTANT_SECONDS + one_run + arithmetic
        each_other = one_run / group + arithmetic
        outcome_bits = max(circuit.num_qubits, len(readout(circuit, None)))
        in_flight = _COPIES_IN_FLIGHT * AMPLITUDE_BYTES * group << state + branches
        return Cost(
            one_test=one_test,
            whole_suite=one_test + one_run + cls._runs_for_suite(workload) * each_other,
            baseline=one_test + 2 * len(workload.tests) * each_other,
            largest_batch=max(
                1, min(_LARGEST_BATCH, (1 << _BATCH_PROBABILITIES >> outcome_bits) // group)
            ),
            memory=min(2 * CACHE_BYTES, in_flight * len(circuit.body) * len(workload.tests))
            + in_flight,
        )

    def original(self, test: int) -> Floats:
        group = self.group_of[test]
        return self.originals(group)[test - group[0]]

    def originals(self, group: Group, *, mixed: bool = False) -> Floats:
        if (group, mixed) in self._originals:
            return self._originals[group, mixed]
        detour = self.runner(self.tests[group[0]].filling).detour(None)
        found = self.distributions(None, detour, group, mixed=mixed)
        return self._originals.keep((group, mixed), found, found.nbytes)

    def outputs(self, space: Space, records: NDArray[np.void]) -> Outputs:
        return _FollowedOutputs(self, list(space.mutations(records)))

    def distributions(
        self, mutation: Mutation | None, detour: Detour, group: Group, *, mixed: bool = False
    ) -> Floats:
        """A row for each test of the group, or if `mixed` one for a mixture of their inputs."""
        test = self.tests[group[0]]
        inputs = tuple(self.tests[number].input for number in group)
        states = partial(self._mixture if mixed else self._states, inputs)
        end = self.runner(test.filling).run(detour, (test.filling, inputs, mixed), states)
        steps, reader = self._ending(test.basis, test.measured)
        end = run_steps(steps, end, self.held_as)
        found = reader.distributions(end, self.held_as, 1 if mixed else len(group))
        if mutation and mutation.deletes_final_measurement(self.circuit):
            return reader.without(mutation.qubits[0], found)
        return found

    def screened_with(self, test: int) -> Group | None:
        """The tests that one run on a mixture of their inputs can clear, this one among them."""
        return None

    def _states(self, inputs: Sequence[str]) -> Amplitudes:
        return self.held_as.of_vectors(np.array([input_state(letters) for letters in inputs]))

    def _mixture(self, inputs: Sequence[str]) -> Amplitudes:
        """Outputs are linear in ρ, and with random weights no change cancels another."""
        vectors = np.array([input_state(letters) for letters in inputs])
        weights = generator("screen").uniform(0.5, 1.5, len(inputs))
        return ((vectors.conj().T * weights) @ vectors).reshape(1, -1)

    def _make_ending(
        self, basis: str | None, measured: tuple[int, ...] | None
    ) -> tuple[list[Step], OutcomeReader]:
        reader = OutcomeReader(readout(self.circuit, measured), self._memory, self._errors)
        return self._compiler.ending(rotation(Test("", basis)), reader.qubits), reader

    def _groups(self, size: int) -> list[Group]:
        """For each test, those that run with it. The first goes alone: most mutants die there."""
        found: list[Group] = [(0,)]
        for _, alike in groupby(range(1, len(self.tests)), lambda at: _kind(self.tests[at])):
            numbers = tuple(alike)
            for start in range(0, len(numbers), size):
                group = numbers[start : start + size]
                found += [group] * len(group)
        return found


class BranchExecutor(_Following):
    name = "branches"
    summary = "exact, for dynamic circuits and misread bits"
    runs = "dynamic circuits with few enough measurements, and no noise but misread bits"

    @staticmethod
    def can_run(workload: Workload) -> bool:
        noise = workload.noise
        if not _Following._can_follow(workload) or (noise and noise.errors.disturb_states):
            return False
        state, branches = BranchExecutor._sizes(workload)
        return not branches or state + branches <= _MOST_BRANCHED_AMPLITUDES

    @staticmethod
    def _representation(width: int) -> Representation:
        return Vectors(width)

    @staticmethod
    def _sizes(workload: Workload) -> tuple[int, int]:
        width, recorded = workload.circuit.num_qubits, _recorded_bits(workload)
        splits = most_splits(workload.circuit)
        splits += min(splits, recorded) if workload.noise else 0  # a misreading splits it again
        return width, min(splits, recorded + width + 1)


class DensityExecutor(_Following):
    name = "density"
    summary = f"exact, for noisy circuits of up to {_MOST_DENSITY_QUBITS} qubits"
    runs = f"circuits with noisy gates and up to {_MOST_DENSITY_QUBITS} qubits"

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        alike: dict[object, list[int]] = {}
        for number, test in enumerate(self.tests[1:], 1):
            alike.setdefault(_kind(test), []).append(number)
        screens = [tuple(numbers) for numbers in alike.values() if len(numbers) >= _WORTH_SCREENING]
        self._screens = {number: screen for screen in screens for number in screen}

    @staticmethod
    def can_run(workload: Workload) -> bool:
        noisy = workload.noise is not None and workload.noise.errors.disturb_states
        if not noisy or workload.circuit.num_qubits > _MOST_DENSITY_QUBITS:
            return False
        can_follow = _Following._can_follow(workload)
        return can_follow and sum(DensityExecutor._sizes(workload)) <= _MOST_MATRIX_ELEMENTS

    @staticmethod
    def _representation(width: int) -> Representation:
        return DensityMatrices(width)

    @staticmethod
    def _sizes(workload: Workload) -> tuple[int, int]:
        return 2 * workload.circuit.num_qubits, _recorded_bits(workload)

    @classmethod
    def _runs_for_suite(cls, workload: Workload) -> float:
        unscreened = 0.1  # the share of survivors that change some test a little
        return workload.fillings + unscreened * len(workload.tests)

    def screened_with(self, test: int) -> Group | None:
        return self._screens.get(test)


class _FollowedOutputs(Outputs):
    def __init__(self, executor: _Following, mutations: Sequence[Mutation]) -> None:
        self._executor, self._mutations = executor, mutations
        self._filling: str | None = None
        self._detours: dict[int, Detour] = {}  # by row, for that filling
        self._group: Group = ()
        self._found: dict[int, tuple[Floats, list[bool]]] = {}  # by row, for that group
        self._cleared: dict[tuple[int, int], bool] = {}  # by row, and the first test of a screen

    def probabilities(self, rows: Indices, test: int) -> Floats:
        at = test - self._executor.group_of[test][0]
        return np.array([self._results(row, test)[0][at] for row in rows.tolist()])

    def may_differ(self, rows: Indices, test: int) -> Indices:
        if screen := self._executor.screened_with(test):
            rows = rows[
                np.array([not self._is_cleared(row, screen) for row in rows.tolist()], bool)
            ]
        at = test - self._executor.group_of[test][0]
        return rows[np.array([self._results(row, test)[1][at] for row in rows.tolist()], bool)]

    def _results(self, row: int, test: int) -> tuple[Floats, list[bool]]:
        """Under each test of this one's group: its distribution, and whether that is changed."""
        group = self._executor.group_of[test]
        if group is not self._group:
            self._group, self._found = group, {}
        if row not in self._found:
            self._found[row] = self._run(row, group, mixed=False)
        return self._found[row]

    def _is_cleared(self, row: int, screen: Group) -> bool:
        if (row, screen[0]) not in self._cleared:
            self._cleared[row, screen[0]] = not self._run(row, screen, mixed=True)[1][0]
        return self._cleared[row, screen[0]]

    def _run(self, row: int, group: Group, *, mixed: bool) -> tuple[Floats, list[bool]]:
        executor, mutation = self._executor, self._mutations[row]
        filling = executor.tests[group[0]].filling
        if filling != self._filling:
            self._filling, self._detours = filling, {}
        if row not in self._detours:
            self._detours[row] = executor.runner(filling).detour(mutation)
        found = executor.distributions(mutation, self._detours[row], group, mixed=mixed)
        distances = np.abs(found - executor.originals(group, mixed=mixed)).sum(axis=1)
        return found, (distances > _SAME).tolist()


def _kind(test: Test) -> object:
    return test.filling, test.basis, test.measured


def _recorded_bits(workload: Workload) -> int:
    memory = memory_of(workload.circuit)
    return memory.bits if memory else 0
