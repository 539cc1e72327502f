"""What every executor says of itself: what it can run, and what that costs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.execution.cache import CACHE_BYTES
from qcrmut_engine.execution.noise import Noise
from qcrmut_engine.suite.test import Test

AMPLITUDE_BYTES = 16
KEPT_OUTCOMES = 1 << 24  # of all of a worker's expectations together
PAST_FIRST_TEST = 0.3  # the usual share of mutants that the first test does not kill
_STATES_IN_FLIGHT = 12  # checkpoints, and the copies that a simulation and a judge make


@dataclass(frozen=True)
class Workload:
    """What is to be run. With a `test_file`, the user's pytest tests are the suite."""

    circuit: Circuit
    tests: tuple[Test, ...] = ()
    noise: Noise | None = None
    shots: int | None = None
    test_file: str | None = None

    @property
    def is_static(self) -> bool:
        """Whether each test's output is that of one unitary, after any leading resets."""
        return not (self.test_file or self.noise or self.circuit.dynamic)

    @property
    def fillings(self) -> int:
        return len({test.filling for test in self.tests})

    @property
    def statevector_bytes(self) -> int:
        """The memory that it takes to run this on statevectors."""
        state = AMPLITUDE_BYTES << self.circuit.num_qubits
        checkpoints = state * len(self.tests) * (len(self.circuit.body) + 1)
        return min(2 * CACHE_BYTES, checkpoints) + state * _STATES_IN_FLIGHT


@dataclass(frozen=True, kw_only=True)
class Cost:
    """Rough seconds on one ordinary core, the mutants that a batch should hold, and bytes."""

    one_test: float  # for one mutant
    whole_suite: float  # for one mutant
    baseline: float
    largest_batch: int
    memory: int
    first_batch: int = 4
    past_first_test: float = PAST_FIRST_TEST

    @property
    def per_mutant(self) -> float:
        return self.one_test + self.past_first_test * (self.whole_suite - self.one_test)


class Executor(ABC):
    """What a mutant outputs is up to each kind: a distribution, counts, or a pytest failure."""

    name: ClassVar[str]  # what the user chooses; executors that share one are one to the user
    summary: ClassVar[str]
    runs: ClassVar[str]  # `can_run`, in words
    exact: ClassVar[bool] = False  # whether it knows the probabilities, and not only shots
    by_site: ClassVar[bool] = False  # whether it is quicker with a site's mutants in one batch
    holds_the_gil: ClassVar[bool] = False  # so that it would freeze a window in the same process
    one_by_one: ClassVar[bool] = False  # whether each mutant and test is a run of its own

    def __init__(self, workload: Workload) -> None:
        self.circuit, self.tests = workload.circuit, workload.tests
        self.width = workload.circuit.num_qubits

    @staticmethod
    @abstractmethod
    def can_run(workload: Workload) -> bool: ...

    @classmethod
    def suits(cls, workload: Workload) -> bool:
        """Whether `auto` may choose it, for a workload that it can run."""
        return True

    @classmethod
    def obstacle(cls, workload: Workload) -> str | None:
        """Why it would fail on a workload of a kind that it can run, if it would."""
        return None

    @classmethod
    @abstractmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost: ...

    @classmethod  # noqa: B027
    def warm_up(cls) -> None:
        """Pay for first calls as a worker starts. Most have nothing to do."""
