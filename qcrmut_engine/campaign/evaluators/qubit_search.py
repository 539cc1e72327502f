"""Searching, in a worker, for the qubits on which the original meets a specification."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain

import numpy as np

from qcrmut_engine.arrays import Floats, Mask
from qcrmut_engine.campaign.evaluators.evaluator import EvaluatorSetup
from qcrmut_engine.campaign.evaluators.kinds import evaluator_for
from qcrmut_engine.campaign.plan import plan
from qcrmut_engine.campaign.settings import Settings, with_suite, workload_of
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import BaselineError, InputError
from qcrmut_engine.execution.executor import Workload
from qcrmut_engine.execution.table import exact_executor
from qcrmut_engine.seeds import generator
from qcrmut_engine.suite.inputs import widen
from qcrmut_engine.suite.specification import Specification
from qcrmut_engine.suite.specification_qubits import (
    QubitChoice,
    Qubits,
    natural_choices,
    other_choices,
    pairs_by_rank,
)
from qcrmut_engine.suite.test import Test

_SECONDS_FOR_MORE = 2.0  # once one choice has passed
_PROBES = 16  # inputs on which a choice is tried before it gets them all
_WIDEST_SCREENED = 16  # qubits
_SCREEN_SLACK = 0.1  # in a bit's chance of 1: six standard errors at the fewest shots by default


class _OutOfTime(Exception):
    pass


def search_qubits(
    specification: Specification,
    widths: Sequence[tuple[int, int]],
    circuit: Circuit,
    settings: Settings,
    given: QubitChoice,
    wanted: int,
    seconds: float,
) -> tuple[list[QubitChoice], bool]:
    """Up to `wanted` choices that pass, and whether the time ran out."""
    search = _Search(specification, widths, circuit, settings, time.monotonic() + seconds)
    found: list[QubitChoice] = []
    try:
        for choice in search.candidates(given):
            if search.passes(choice):
                found.append(choice)
                search.deadline = min(search.deadline, time.monotonic() + _SECONDS_FOR_MORE)
            if len(found) == wanted:
                break
    except _OutOfTime:
        return found, True
    return found, False


class _Search:
    """A screen rules out most choices, by each output bit's chance of 1. The judge has the rest."""

    def __init__(
        self,
        specification: Specification,
        widths: Sequence[tuple[int, int]],
        circuit: Circuit,
        settings: Settings,
        deadline: float,
    ) -> None:
        self.deadline = deadline
        self._specification, self._circuit, self._settings = specification, circuit, settings
        self._input_widths, self._output_widths = (
            sorted(set(side)) for side in zip(*widths, strict=True)
        )
        self._cases = cache(lambda *widths: specification.cases(*widths) or ())
        self._probes = cache(self._some_cases)
        self._expected_ones = cache(self._ones_of_probes)
        self._ones = cache(self._simulated_ones)
        self._bits_used = cache(self._input_bits_used)
        self._tried: set[object] = set()
        self._executor: str | None = None
        zeros = self._workload_for("0" * circuit.num_qubits)
        is_narrow = circuit.num_qubits <= _WIDEST_SCREENED
        self._screen = exact_executor(zeros, in_this_process=True) if is_narrow else None

    def candidates(self, given: QubitChoice) -> Iterator[QubitChoice]:
        circuit, numbers = self._circuit, self._circuit.wires.numbers
        own = circuit.wires.numbers_of(circuit.measured)
        inputs = natural_choices(circuit, self._input_widths, (given.input_qubits, numbers))
        outputs: list[Qubits | None] = [
            *[None] * circuit.dynamic,  # no list of qubits gives the bits recorded on the way
            *natural_choices(circuit, self._output_widths, (given.measure, own)),
        ]
        for row, column in pairs_by_rank(len(inputs), len(outputs)):
            yield QubitChoice(inputs[row], outputs[column])
        if self._screen is None:
            return
        others = (other_choices(numbers, width) for width in self._input_widths)
        for qubits in chain(inputs, *others):
            yield from self._with_any_outputs(qubits)

    def passes(self, choice: QubitChoice) -> bool:
        """False too if it gives the same tests as an earlier choice."""
        self._check_time()
        circuit, inputs, measure = self._circuit, choice.input_qubits, choice.measure
        assert inputs is not None
        bits = Test("", measured=measure).outcome_bits(circuit)
        if not (probes := self._probes(len(inputs), bits)):
            return False
        key = tuple(inputs[at] for at in self._bits_used(len(inputs), bits)), measure
        if key in self._tried:
            return False
        self._tried.add(key)
        if self._screen and measure:
            fits = self._fitting(inputs, bits)
            if not fits[np.arange(bits), circuit.wires.qubits_of(measure)].all():
                return False
        try:
            some = [replace(t, input=self._state(t, inputs), measured=measure) for t in probes]
            self._judge(some, len(self._cases(len(inputs), bits)))
            tests = self._specification.tests(circuit, inputs, measure)
            self._judge(tests, len(tests))
        except (BaselineError, InputError):
            return False
        return True

    def _judge(self, tests: Sequence[Test], suite_size: int) -> None:
        """As a campaign's baseline does, with its judge, noise and executor."""
        settings = with_suite(self._settings, tests)
        self._executor = self._executor or plan(self._circuit, settings).executor
        setup = EvaluatorSetup(self._circuit, settings, self._executor, judged_as=suite_size)
        if refusal := setup.forecast.refusal(0):
            raise InputError(refusal)
        evaluator = evaluator_for(setup)
        for number in range(len(tests)):
            self._check_time()
            evaluator.baselines(np.array([number]), 1)

    def _with_any_outputs(self, inputs: Qubits) -> Iterator[QubitChoice]:
        self._check_time()
        for bits in self._output_widths:
            if self._probes(len(inputs), bits):
                fits = self._fitting(inputs, bits)
                for qubits in self._distinct(fits, ()) if fits.any(axis=1).all() else ():
                    yield QubitChoice(inputs, self._circuit.wires.numbers_of(qubits))

    def _distinct(self, fits: Mask, lower: Qubits) -> Iterator[Qubits]:
        """Each way to give the bits above `lower` a qubit that fits."""
        self._check_time()
        if len(lower) == len(fits):
            yield lower
            return
        for qubit in np.flatnonzero(fits[len(lower)]).tolist():
            if qubit not in lower:
                yield from self._distinct(fits, (*lower, qubit))

    def _fitting(self, inputs: Qubits, bits: int) -> Mask:
        """For each output bit and qubit, whether they are 1 about as often under every probe."""
        fits = np.ones((bits, self._circuit.num_qubits), bool)
        probes = self._probes(len(inputs), bits)
        for probe, expected in zip(probes, self._expected_ones(len(inputs), bits), strict=True):
            slack = _SCREEN_SLACK + (probe.rounding or 0) * len(probe.expected or ())
            fits &= np.abs(expected[:, None] - self._ones(self._state(probe, inputs))) <= slack
            if not fits.any(axis=1).all():
                break
        return fits

    def _simulated_ones(self, state: str) -> Floats:
        self._check_time()
        assert self._screen is not None
        distribution = self._screen(self._workload_for(state)).original(0)
        outcomes, qubits = np.arange(len(distribution)), np.arange(self._circuit.num_qubits)
        return np.asarray(distribution @ (outcomes[:, None] >> qubits & 1), np.float64)

    def _workload_for(self, state: str) -> Workload:
        test = Test(state, measured=self._circuit.wires.numbers)
        return workload_of(self._circuit, with_suite(self._settings, [test]), (test,))

    def _some_cases(self, input_bits: int, output_bits: int) -> list[Test]:
        cases = self._cases(input_bits, output_bits)
        return [cases[at] for at in generator(0, "probes").permutation(len(cases))[:_PROBES]]

    def _ones_of_probes(self, input_bits: int, output_bits: int) -> list[Floats]:
        return [_chances_of_one(probe) for probe in self._probes(input_bits, output_bits)]

    def _input_bits_used(self, input_bits: int, output_bits: int) -> list[int]:
        cases = self._cases(input_bits, output_bits)
        return [at for at in range(input_bits) if any(case.input[~at] == "1" for case in cases)]

    def _state(self, case: Test, inputs: Qubits) -> str:
        return widen(case.input, self._circuit.wires.qubits_of(inputs), self._circuit.num_qubits)

    def _check_time(self) -> None:
        if time.monotonic() > self.deadline:
            raise _OutOfTime


def _chances_of_one(case: Test) -> Floats:
    """For each bit of the expected outcomes, from the right."""
    assert case.expected is not None
    ones = np.array([[bit == "1" for bit in reversed(outcome)] for outcome in case.expected])
    return np.asarray(np.array(list(case.expected.values())) @ ones, np.float64)
