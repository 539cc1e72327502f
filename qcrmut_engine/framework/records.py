"""What an analysis is given, and what an experiment gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from qiskit import QuantumCircuit

from qcrmut_engine.analysis.scores import percent
from qcrmut_engine.seeds import Seed


@dataclass(frozen=True)
class Run:
    """One input on the original or a mutant: the builder's circuits, and the counts of each."""

    input: Any
    circuits: tuple[QuantumCircuit, ...]
    counts: tuple[Mapping[str, int], ...]


@dataclass(frozen=True)
class MutantResult:
    """`killed_by` is the first input that the mutant failed, and `error` says what went wrong."""

    name: str
    status: Literal["killed", "survived", "error"]
    killed_by: Any = None
    error: str | None = None


@dataclass(frozen=True)
class ExperimentResult:
    """An experiment with this `seed` gives this result again.

    `notices` say which files of a folder of mutants were run, and which were left out.
    """

    seed: Seed
    inputs: tuple[Any, ...]
    mutants: tuple[MutantResult, ...]
    notices: tuple[str, ...] = ()

    @property
    def killed(self) -> int:
        return sum(mutant.status == "killed" for mutant in self.mutants)

    @property
    def survived(self) -> int:
        return sum(mutant.status == "survived" for mutant in self.mutants)

    @property
    def errors(self) -> int:
        return sum(mutant.status == "error" for mutant in self.mutants)

    @property
    def score(self) -> float | None:
        """Killed out of killed and survived, in percent. None if there are neither."""
        return percent(self.killed, self.killed + self.survived)
