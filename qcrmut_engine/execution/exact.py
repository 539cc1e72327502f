"""What the executors that give exact distributions have in common."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.execution.executor import Executor
from qcrmut_engine.mutation.space import Space


class Outputs(ABC):
    """What some mutants, numbered from 0, give under each test."""

    @abstractmethod
    def probabilities(self, rows: Indices, test: int) -> Floats:
        """The exact distribution of each of these mutants."""

    def may_differ(self, rows: Indices, test: int) -> Indices:
        """These rows, less any that are known to give the original's distribution."""
        return rows


class ExactExecutor(Executor):
    """A distribution adds up to less than 1 where a `while` loop may never end."""

    exact = True

    @abstractmethod
    def original(self, test: int) -> Floats: ...

    @abstractmethod
    def outputs(self, space: Space, records: NDArray[np.void]) -> Outputs: ...
