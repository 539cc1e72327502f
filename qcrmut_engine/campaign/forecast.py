"""The time and memory that a campaign would take on this machine, known before anything runs."""

from dataclasses import dataclass, replace
from functools import cached_property

import loky
import psutil

from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.execution.executor import (
    KEPT_OUTCOMES,
    PAST_FIRST_TEST,
    Cost,
    Executor,
    Workload,
)
from qcrmut_engine.execution.table import choose_executor, exact_executor, executor_refusal
from qcrmut_engine.execution.tensors.executor import MpsExecutor

_NO_EXACT_JUDGE = (
    "The exact judge needs exact distributions, and this circuit is too wide for its noise, "
    "or has too many measurements to follow. Use the chi2 judge."
)
_QUICK_SECONDS = 30
_WORTH_SAVING_SECONDS = 5  # for `auto` to leave the executor that it prefers
_MUTANTS_AT_A_SITE = 60  # on average, in the whole space
_PROCESS_BYTES = 200 << 20
_MUTANT_BYTES = 120
_OUTCOME_BYTES = 40
_USABLE_MEMORY = 0.9


@dataclass(frozen=True)
class Forecast:
    settings: Settings
    workload: Workload
    executor: type[Executor]
    mutants_per_site: float = 1

    @cached_property
    def cost(self) -> Cost:
        return self.executor.cost(self.workload, self.mutants_per_site)

    @cached_property
    def exact(self) -> type[Executor] | None:
        """What gives exact distributions: the executor itself, or another beside real shots."""
        if self.executor.exact:
            return self.executor
        return exact_executor(self.workload)

    @cached_property
    def worker_bytes(self) -> int:
        circuit, tests = self.workload.circuit, self.workload.tests
        outcomes = sum(2 ** test.outcome_bits(circuit) for test in tests)
        return _PROCESS_BYTES + self.cost.memory + _OUTCOME_BYTES * min(outcomes, KEPT_OUTCOMES)

    def workers_that_fit(self) -> int:
        # Idle workers of ours hold some of what is not available, so never less than half counts.
        memory = psutil.virtual_memory()
        return int(max(memory.available, memory.total / 2) * _USABLE_MEMORY // self.worker_bytes)

    def workers(self) -> int:
        cores: int = loky.cpu_count()
        return max(1, min(self.settings.jobs or cores, cores, self.workers_that_fit()))

    def seconds(self, mutants: int) -> float:
        return float(self.cost.baseline + mutants * self.cost.per_mutant / self.workers())

    def explaining_is_quick(self, survivors: int, verdict_seconds: float) -> bool:
        if self.exact is None:  # nothing more is tried
            return True
        like_mutants = int(survivors / PAST_FIRST_TEST)
        seconds = replace(self, executor=self.exact).seconds(like_mutants)
        return seconds < max(_QUICK_SECONDS, verdict_seconds)

    def refusal(self, mutants: int) -> str | None:
        """Why this machine cannot run so many mutants of the circuit, if it cannot."""
        settings, workload = self.settings, self.workload
        if refusal := executor_refusal(settings.executor, workload):
            return refusal
        if settings.judge == "exact" and not self.exact and not settings.test_file:
            return _NO_EXACT_JUDGE
        if mutants and (obstacle := self.executor.obstacle(workload)):
            return f"{obstacle} Choose the auto executor, or a part of the circuit."
        total = psutil.virtual_memory().total
        machine = f"of memory, and this machine has {format_bytes(total)} in all."
        if not settings.scheduler and not self.workers_that_fit():
            return (
                f"Simulating {workload.circuit.num_qubits} qubits needs about "
                f"{format_bytes(self.worker_bytes)} {machine} {self._way_to_fit()}"
            )
        most = total // 2 // _MUTANT_BYTES
        if mutants > most:
            needed = format_bytes(mutants * _MUTANT_BYTES)
            return (
                f"The verdicts of {mutants:,} mutants need about {needed} {machine} "
                f"Run at most {most:,} mutants."
            )
        return None

    def _way_to_fit(self) -> str:
        smaller = "Use fewer qubits (each one less halves it), or a scheduler with larger workers."
        if not MpsExecutor.can_run(self.workload):
            return f"Only static, noise-free circuits run on matrix product states. {smaller}"
        obstacle = MpsExecutor.obstacle(self.workload)
        return f"{obstacle} {smaller}" if obstacle else f"Choose the {MpsExecutor.name} executor."


def forecast_for(settings: Settings, workload: Workload, mutants: int, space: int) -> Forecast:
    """With the executor chosen, for so many mutants out of a space of that size."""
    per_site = max(1, _MUTANTS_AT_A_SITE * mutants / max(space, 1))
    worth_saving = 0 if settings.exhaustive else _WORTH_SAVING_SECONDS
    executor = choose_executor(settings.executor, workload, mutants, per_site, worth_saving)
    return Forecast(settings, workload, executor, per_site)


def format_bytes(count: float) -> str:
    return f"{count / 2**30:,.1f} GiB" if count < 2**50 else f"{count / 2**30:.0e} GiB"
