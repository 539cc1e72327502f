"""One pass of an experiment: the baseline, and then each mutant against the inputs."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from numbers import Real
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES

from qcrmut_engine.analysis.expectation import FEWEST_SHOTS, shots_for
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.readout import may_loop
from qcrmut_engine.errors import BaselineError, InputError, QCRMutError
from qcrmut_engine.framework.executor import CountsWithProbabilities, run_on_aer
from qcrmut_engine.framework.folder import MutantFiles
from qcrmut_engine.framework.framework import Framework
from qcrmut_engine.framework.mutants import as_mutant, named_mutants
from qcrmut_engine.framework.parameters import Part
from qcrmut_engine.framework.records import ExperimentResult, MutantResult, Run
from qcrmut_engine.seeds import Seed, key_of
from qcrmut_engine.suite.test import Test
from qcrmut_engine.workers.local import Workers


def small_seed(*parts: str | Seed) -> int:
    """A hash of 31 bits, which every simulator and random generator accepts as a seed."""
    return key_of(*parts) >> (64 - 31)


@dataclass(frozen=True)
class _Reference:
    run: Run
    shots: tuple[int, ...]


class Repetition:
    """An experiment under one seed. `Experiment.repeat` makes several."""

    def __init__(
        self,
        framework: Framework,
        parts: Mapping[str, Part],
        parameters: Mapping[str, Any],
        workers: Workers,
        time_limit: float,
    ) -> None:
        self._framework, self._parts, self._parameters = framework, parts, parameters
        self._workers, self._time_limit = workers, time_limit
        self._seed = parameters["seed"]
        self._inputs = tuple(parts["input_generator"](parameters, framework.algorithm))
        if not self._inputs:
            raise InputError("The input generator gave no inputs. Have it give at least one.")

    def result(self) -> ExperimentResult:
        references = [self._baseline(number) for number in range(len(self._inputs))]
        mutants = self._parts["mutant_generator"](self._parameters, self._framework.algorithm)
        with contextlib.closing(named_mutants(mutants, self._framework.algorithm)) as named:
            results = tuple(self._test(name, mutant, references) for name, mutant in named)
        notices = mutants.notices if isinstance(mutants, MutantFiles) else ()
        return ExperimentResult(self._seed, self._inputs, results, notices)

    def _baseline(self, number: int) -> _Reference:
        given = self._inputs[number]
        name = given.name if isinstance(given, Test) else f"input {given!r}"
        chosen = (given.shots if isinstance(given, Test) else None) or self._parameters.get("shots")
        try:
            circuits = self._build(self._framework.algorithm, number)
            counts, shots = [], []
            for at, circuit in enumerate(circuits):
                times = chosen or FEWEST_SHOTS
                found = self._execute(circuit, times, "original", number, at)
                if not chosen and isinstance(found, CountsWithProbabilities):
                    times = shots_for(min(found.probabilities.values()))
                    if times > FEWEST_SHOTS:
                        found = self._execute(circuit, times, "original", number, at)
                counts.append(found)
                shots.append(times)
            run = Run(given, circuits, tuple(counts))
            passed = self._passes(run, run, "original", number)
        except Exception as error:
            raise BaselineError(
                f"The original could not be tested with {name}: {_message(error)}"
            ) from error
        if not passed:
            raise BaselineError(
                f"The original fails the test with {name}. Correct the algorithm or the test."
            )
        return _Reference(run, tuple(shots))

    def _test(self, name: str, given: object, references: list[_Reference]) -> MutantResult:
        try:
            mutant = as_mutant(given, self._framework.algorithm)
            for number, reference in enumerate(references):
                circuits, original = self._build(mutant, number), reference.run
                if circuits == original.circuits:
                    continue  # the baseline passed these, so only chance could fail them
                shots = cycle(reference.shots)  # a mutant may give more circuits than the original
                counts = tuple(
                    self._execute(circuit, next(shots), name, number, at)
                    for at, circuit in enumerate(circuits)
                )
                if not self._passes(Run(original.input, circuits, counts), original, name, number):
                    return MutantResult(name, "killed", killed_by=original.input)
        except Exception as error:
            return MutantResult(name, "error", error=_message(error))
        return MutantResult(name, "survived")

    def _build(self, circuit: Circuit, number: int) -> tuple[QuantumCircuit, ...]:
        # The seed leaves out the mutant, so that a random builder gives each one the same test.
        parameters = {**self._parameters, "seed": small_seed(self._seed, "build", number)}
        built = self._parts["builder"](parameters, circuit, self._inputs[number])
        circuits = (built,) if isinstance(built, QuantumCircuit) else tuple(built or ())
        if not circuits or not all(isinstance(each, QuantumCircuit) for each in circuits):
            raise InputError("The builder must return a QuantumCircuit, or a list of them.")
        return circuits

    def _execute(self, circuit: QuantumCircuit, shots: int, *run: str | int) -> Mapping[str, int]:
        seed = small_seed(self._seed, "run", *run)
        if self._framework.executor is run_on_aer and _may_hang(circuit):
            return self._execute_in_worker(circuit, shots, seed)
        parameters = {**self._parameters, "shots": shots, "seed": seed}
        counts = self._parts["executor"](parameters, circuit)
        numbers = isinstance(counts, Mapping) and all(isinstance(n, Real) for n in counts.values())
        if not numbers or not sum(counts.values()):
            raise InputError("The executor must return counts, such as {'00': 500, '11': 524}.")
        return counts

    def _execute_in_worker(
        self, circuit: QuantumCircuit, shots: int, seed: int
    ) -> Mapping[str, int]:
        """Aer cannot be interrupted, but its process can be ended."""
        self._workers.warm(1)
        try:
            task = partial(run_on_aer, shots=shots, seed=seed)
            return self._workers.call(task, circuit, limit=self._time_limit)
        except TimeoutError:
            raise QCRMutError(
                f"A loop was still running after {self._time_limit:g} s. "
                "If it does end, raise time_limit."
            ) from None

    def _passes(self, run: Run, original: Run, name: str, number: int) -> bool:
        parameters = {
            **self._parameters,
            "seed": small_seed(self._seed, "analysis", name, number),
            "alpha": self._parameters["alpha"] / len(self._inputs),
        }
        passed = self._parts["analysis"](parameters, run, original)
        if not isinstance(passed, bool | np.bool_):
            raise InputError(f"The analysis must return True (a pass) or False, not {passed!r}.")
        return bool(passed)


def _may_hang(circuit: QuantumCircuit) -> bool:
    branches = not CONTROL_FLOW_OP_NAMES.isdisjoint(circuit.count_ops())
    return branches and may_loop(Circuit.from_qiskit(circuit))


def _message(error: Exception) -> str:
    return str(error) if isinstance(error, QCRMutError) else f"{type(error).__name__}: {error}"
