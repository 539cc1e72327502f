"""Handing a campaign's tasks to workers."""

import math
import threading
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import loky

from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.batches import run_batches
from qcrmut_engine.campaign.trial import Terms, on_trial
from qcrmut_engine.execution.workers import Workers

T = TypeVar("T")
Progress = Callable[[int, int], object]
"""Is told how much is done, and out of how much."""

_BATCH_AMPLITUDES = 1 << 22
_LARGEST_BATCH = 256
_WORTH_A_WORKER = 16  # mutants


@dataclass(frozen=True)
class Dispatch:
    """A task is a function of a worker's `Trial`. Setting `cancel` raises `Cancelled`."""

    terms: Terms
    workers: Workers
    cancel: threading.Event | None

    def jobs(self, mutants: int) -> int:
        wanted = self.terms.settings.jobs or loky.cpu_count()
        return max(1, min(wanted, math.ceil(mutants / _WORTH_A_WORKER)))

    def call(self, task: Callable[..., T], *arguments: Any) -> T:
        return self.workers.call(on_trial, self.terms.packed, task, *arguments, cancel=self.cancel)

    def batches(
        self, task: Callable[..., Any], rows: Indices, columns: Sequence[Any]
    ) -> Generator[tuple[Indices, Any], None, None]:
        """Call the task with each batch's part of the arrays in `columns`."""
        width = self.terms.circuit.num_qubits
        amplitudes = max(2**width, min(4**width, 1 << 16))  # a state, or a small unitary
        return run_batches(
            self.workers,
            self.jobs(len(rows)),
            rows,
            lambda batch: self.workers.submit(
                on_trial, self.terms.packed, task, *(column[batch] for column in columns)
            ),
            max(1, min(_LARGEST_BATCH, _BATCH_AMPLITUDES // amplitudes)),
            self.cancel,
        )
