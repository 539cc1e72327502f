"""Rough time and memory, known before anything runs. The figures are for one ordinary core."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import loky
import psutil

from qcrmut_engine.campaign.settings import Settings, is_noisy, needs_shots
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.readout import may_loop
from qcrmut_engine.execution.executor import CACHE_BYTES
from qcrmut_engine.execution.fast import WIDEST_MATRIX
from qcrmut_engine.suite.test import Test

KEPT_OUTCOMES = 1 << 24  # of all of a worker's expectations together
REFERENCE_SHOTS = 8192
NO_EXACT_JUDGE = (
    "The exact judge cannot follow noise, loops or this many measurements. Use the chi2 judge."
)
_PYTEST_SECONDS = 0.03
_SURVIVING = 0.3  # the share of mutants that go on past the first test
_QUICK_SECONDS = 30
_WORTH_LEAVING_AER = 5  # seconds
_PROCESS_BYTES = 200 << 20
_BYTES_A_MUTANT = 120
_STATES_IN_FLIGHT = 12  # checkpoints, and the copies that a simulation and a judge make


@dataclass(frozen=True)
class Cost:
    """`density` is the number of mutants that share a site."""

    circuit: Circuit
    settings: Settings
    tests: Sequence[Test]
    executor: str
    density: float = 1

    @cached_property
    def one_by_one(self) -> bool:
        """Whether each mutant and test is a run of its own, on real shots or in pytest."""
        return bool(self.settings.test_file) or needs_shots(self.circuit, self.settings)

    @cached_property
    def _run(self) -> float:
        """Seconds for one mutant under one test."""
        size, gates = 2 ** min(self.circuit.num_qubits, 64), len(self.circuit.body)
        if self.settings.test_file:
            return _PYTEST_SECONDS
        if is_noisy(self.circuit, self.settings):
            shots = self.settings.shots or REFERENCE_SHOTS / 2
            return (
                5e-3
                + shots * 2e-6
                + gates * 3 * min(size**2 * 1e-8 + 5e-5, shots * (size * 2e-9 + 1e-6))
            )
        if self.circuit.dynamic:
            return (self.settings.shots or 1024) * (2.5e-5 + gates * size * 8e-9)
        if self.executor == "aer":
            return 3e-4 + gates / 2 * (2e-5 + size * 1e-9) + size * 2e-8
        if self.circuit.num_qubits <= WIDEST_MATRIX:
            return 8e-6 + (1e-4 + size**2 * 1e-8) / self.density
        return (2e-4 + (gates / 8 + 2) * (2e-5 + size * 5e-9)) / min(self.density, 8) + size * 1e-8

    @cached_property
    def per_survivor(self) -> float:
        size, fillings = 2**self.circuit.num_qubits, len({test.filling for test in self.tests})
        if self.one_by_one or self.circuit.num_qubits > WIDEST_MATRIX:
            return max(len(self.tests), 1) * self._run
        at_once = 4e-4 + size**3 * 3e-9 if self.executor == "aer" else 2 * self._run
        return self._run + min((len(self.tests) - 1) * self._run, fillings * at_once)

    @property
    def per_mutant(self) -> float:
        screened = (
            self.circuit.dynamic
            and not is_noisy(self.circuit, self.settings)
            and not may_loop(self.circuit)
        )
        return self._run + _SURVIVING / (30 if screened else 1) * (self.per_survivor - self._run)

    @property
    def baseline(self) -> float:
        return (8 if self.one_by_one else 2) * replace(self, density=1).per_survivor

    @property
    def smallest_batch(self) -> int:
        narrow = self.executor == "fast" and self.circuit.num_qubits <= WIDEST_MATRIX
        return min(self.largest_batch, 2048 if narrow else 4, int(1 / self._run) + 1)

    @property
    def largest_batch(self) -> int:
        size = 2**self.circuit.num_qubits
        if self.executor == "fast":
            return max(1, min(8192, (1 << 20) // size))
        return max(1, min(256, (1 << 22) // max(size, min(size**2, 1 << 16))))

    @property
    def worker_bytes(self) -> int:
        size = 2**self.circuit.num_qubits
        caches = min(2 * CACHE_BYTES, 16 * size * len(self.tests) * (len(self.circuit.body) + 1))
        outcomes = sum(2 ** len(test.measured_on(self.circuit)) for test in self.tests)
        return (
            _PROCESS_BYTES
            + caches
            + 16 * size * _STATES_IN_FLIGHT
            + 40 * min(outcomes, KEPT_OUTCOMES)
        )

    def workers_that_fit(self) -> int:
        # Idle workers of ours hold some of what is not available, so never less than half counts.
        memory = psutil.virtual_memory()
        return int(max(memory.available, memory.total / 2) * 0.9 // self.worker_bytes)

    def seconds(self, mutants: int) -> float:
        cores = max(
            1,
            min(self.settings.jobs or loky.cpu_count(), loky.cpu_count(), self.workers_that_fit()),
        )
        return float(self.baseline + mutants * self.per_mutant / cores)

    def explaining_is_quick(self, survivors: int, verdict_seconds: float) -> bool:
        return self.one_by_one or self.seconds(int(survivors / _SURVIVING)) < max(
            _QUICK_SECONDS, verdict_seconds
        )

    def refusal(self, mutants: int) -> str | None:
        """Why this machine cannot run so many mutants of the circuit, if it cannot."""
        total, settings = psutil.virtual_memory().total, self.settings
        if self.one_by_one and self.executor == "fast":
            return (
                "The fast executor runs only static, noise-free circuits against a suite. "
                "Choose aer or auto."
            )
        if (
            settings.judge == "exact"
            and not settings.test_file
            and (is_noisy(self.circuit, settings) or may_loop(self.circuit))
        ):
            return NO_EXACT_JUDGE
        if not self.settings.scheduler and not self.workers_that_fit():
            return (
                f"Simulating {self.circuit.num_qubits} qubits needs about "
                f"{format_bytes(self.worker_bytes)} "
                f"of memory, and this machine has {format_bytes(total)} in all. Use fewer "
                "qubits (each "
                "one less halves it), or a scheduler with larger workers."
            )
        if mutants * _BYTES_A_MUTANT > total / 2:
            return (
                f"The verdicts of {mutants:,} mutants need about "
                f"{format_bytes(mutants * _BYTES_A_MUTANT)} of "
                f"memory, and this machine has {format_bytes(total)} in all. Run at most "
                f"{total // 2 // _BYTES_A_MUTANT:,} mutants."
            )
        return None


def cost_of(
    circuit: Circuit, settings: Settings, tests: Sequence[Test], mutants: int, space: int
) -> Cost:
    """With the executor chosen: `auto` leaves Aer where that saves more than a few seconds."""
    density = max(1, 60 * mutants / max(space, 1))  # a whole site has some 60 mutants on average
    aer, fast = (Cost(circuit, settings, tests, name, density) for name in ("aer", "fast"))
    if settings.executor != "auto":
        return aer if settings.executor == "aer" else fast
    if aer.one_by_one:
        return aer
    gain = mutants * (aer.per_mutant - fast.per_mutant)
    return fast if gain > (0 if settings.exhaustive else _WORTH_LEAVING_AER) else aer


def format_bytes(count: float) -> str:
    return f"{count / 2**30:,.1f} GiB" if count < 2**50 else f"{count / 2**30:.0e} GiB"
