"""What the executors of static, noise-free circuits have in common."""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Hashable, Sequence
from functools import cache
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Floats, Indices
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.execution.lowering import lower_body
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.suite.test import Test

T = TypeVar("T")
CACHE_BYTES = 256 << 20
"""What an executor may keep of the original's states, unless a few of them are larger."""


class Batch(ABC):
    """Some mutants, numbered from 0."""

    @abstractmethod
    def probabilities(self, rows: Indices, test: int) -> Floats:
        """The exact distribution of each of these mutants."""

    def suspects(self, rows: Indices, test: int) -> Indices:
        """These rows, less any that are known to give the original's distribution."""
        return rows


class Executor(ABC):
    def __init__(self, circuit: Circuit, tests: Sequence[Test]) -> None:
        self.circuit = circuit
        self.tests = tests
        self.width = circuit.num_qubits
        self.steps = cache(lambda filling: lower_body(circuit, filling))

    @abstractmethod
    def original(self, test: int) -> Floats: ...

    @abstractmethod
    def batch(self, space: Space, records: NDArray[np.void]) -> Batch: ...


class Cache(Generic[T]):
    """Keeps the most recently used values that fit in so many bytes."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._values: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()

    def __contains__(self, key: Hashable) -> bool:
        return key in self._values

    def __getitem__(self, key: Hashable) -> T:
        self._values.move_to_end(key)
        return self._values[key][0]

    def keep(self, key: Hashable, value: T, size: int) -> T:
        self._room += self._values.pop(key, (None, 0))[1] - size
        self._values[key] = value, size
        while self._room < 0 and len(self._values) > 1:
            self._room += self._values.popitem(last=False)[1][1]
        return value
