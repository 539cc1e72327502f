"""What a running script and the process that watches it tell each other."""

from __future__ import annotations

import mmap
import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple


class Omission(NamedTuple):
    """A line that the next attempt leaves out, when this top-level statement reaches it."""

    statement: int
    line: int
    cause: str  # what the line does, such as SLOW
    simulation: bool  # then the later simulations go too


SLOW = "takes long"


@dataclass(frozen=True)
class Attempt:
    """One run of a script. A `patient` one is never stopped for being slow."""

    beacon: str
    omissions: tuple[Omission, ...] = ()
    patient: bool = False


class NeedsPatience(Exception):
    """The circuit that is wanted depends on slow work that was left out."""


# The beacon's fields. A deadline of 0 is none.
PID, STATEMENT, LINE, SIMULATING, CPU_DEADLINE, CLOCK_DEADLINE = range(6)
_BYTES = 6 * 8


class Beacon:
    """Shared memory, so that it can still be read when the script has crashed or holds the GIL."""

    def __init__(self, path: str) -> None:
        with Path(path).open("r+b") as file:
            self._memory = mmap.mmap(file.fileno(), _BYTES)
        self.fields = memoryview(self._memory).cast("d")

    @classmethod
    def create(cls, path: str) -> Beacon:
        Path(path).write_bytes(bytes(_BYTES))
        return cls(path)

    @classmethod
    def join(cls, path: str) -> Beacon:
        beacon = cls(path)
        beacon.fields[PID] = os.getpid()
        return beacon

    def close(self) -> None:
        self.fields.release()
        self._memory.close()
