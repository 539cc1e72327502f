"""Everything that decides a project's campaign."""

import os
from dataclasses import dataclass

from qcrmut_engine.campaign.settings import Settings, check_time_limit
from qcrmut_engine.errors import InputError
from qcrmut_engine.project.patch import PROJECT_OPERATORS


@dataclass(frozen=True, kw_only=True)
class ProjectSettings:
    """The fields are the options of `qcrmut project`. Paths are relative to the project's folder.

    `time` is the seconds after which no more mutants are started.
    """

    sources: tuple[str, ...] = ()
    python: str | None = None
    changed_since: str | None = None
    pytest_arguments: tuple[str, ...] = ()
    seed: int | float = 1
    mutants: int | None = None
    exhaustive: bool = False
    operators: tuple[str, ...] = tuple(PROJECT_OPERATORS)
    jobs: int | None = None
    time: float | None = None

    def __post_init__(self) -> None:
        Settings(seed=self.seed, mutants=self.mutants, exhaustive=self.exhaustive, jobs=self.jobs)
        for name in ("sources", "pytest_arguments", "operators"):
            value = getattr(self, name)
            listed = [value] if isinstance(value, str | os.PathLike) else value
            object.__setattr__(self, name, tuple(map(os.fspath, listed)))
        if self.python is not None:
            object.__setattr__(self, "python", os.fspath(self.python))
        if not self.operators:
            raise InputError("No operator is chosen. Choose at least one.")
        for operator in self.operators:
            if operator not in PROJECT_OPERATORS:
                known = ", ".join(PROJECT_OPERATORS)
                raise InputError(f"A project has no operator '{operator}'. Choose from {known}.")
        in_order = tuple(name for name in PROJECT_OPERATORS if name in self.operators)
        object.__setattr__(self, "operators", in_order)
        if self.time is not None:
            check_time_limit(self.time)
