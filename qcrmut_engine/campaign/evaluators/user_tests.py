"""Evaluating mutants by the user's own pytest tests."""

import time
from typing import TYPE_CHECKING

import numpy as np

from qcrmut_engine.analysis.verdicts import KILLED, SURVIVED, Verdicts, verdicts_of
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.evaluators.evaluator import Evaluator, EvaluatorSetup
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.errors import BaselineError, InputError
from qcrmut_engine.execution.user_tests import PytestExecutor
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.seeds import key_of

if TYPE_CHECKING:
    from qcrmut_engine.execution.pytest_session import Session


class PytestEvaluator(Evaluator):
    def __init__(self, setup: EvaluatorSetup, executor: PytestExecutor) -> None:
        super().__init__(setup)
        self.executor = executor

    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        """For every test of the file, since only running it tells how many there are."""

        def work(session: "Session") -> list[Baseline]:
            results = []
            for number, name in enumerate(session.names):
                started = time.perf_counter()
                if failure := self._failure(session, None, number):
                    raise BaselineError(
                        f"The original circuit fails {name}: {failure} Mend the test or the "
                        "circuit."
                    )
                results.append(Baseline(name, 0, 0, {}, time.perf_counter() - started))
            return results

        return self.executor.in_session(work)

    def verdicts(self, indices: Indices, verdicts: Verdicts) -> Verdicts:
        def work(session: "Session") -> Verdicts:
            found, numbers = verdicts_of(len(indices), SURVIVED), range(len(session.names))
            for row, mutation in enumerate(self.space.mutations(self.space.records(indices))):
                killer = next((n for n in numbers if self._failure(session, mutation, n)), None)
                if killer is not None:
                    found["status"][row], found["test"][row] = KILLED, killer
            return found

        return self.executor.in_session(work)

    def kills(self, indices: Indices) -> Mask:
        def work(session: "Session") -> Mask:
            kills = np.zeros((len(indices), len(session.names)), bool)
            for row, mutation in enumerate(self.space.mutations(self.space.records(indices))):
                kills[row] = [
                    bool(self._failure(session, mutation, n)) for n in range(len(session.names))
                ]
            return kills

        return self.executor.in_session(work)

    def observe(self, indices: Indices, test: int) -> list[Observation]:
        raise InputError(
            "A pytest test has no histogram to show. Save the mutant, and run the test on it."
        )

    def _failure(self, session: "Session", mutation: Mutation | None, number: int) -> str | None:
        seed = key_of(self.settings.seed, mutation.id if mutation else "", session.names[number])
        return session.failure(number, self.executor.built(mutation), seed)
