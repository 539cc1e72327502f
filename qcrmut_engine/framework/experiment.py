"""Running a framework with given parameters, once or many times."""

from typing import Any

from qcrmut_engine.campaign.settings import Settings, check_time_limit
from qcrmut_engine.errors import InputError
from qcrmut_engine.framework.framework import PARTS, Framework
from qcrmut_engine.framework.parameters import Part
from qcrmut_engine.framework.records import ExperimentResult
from qcrmut_engine.framework.repetition import Repetition, small_seed
from qcrmut_engine.seeds import Seed
from qcrmut_engine.workers.local import Workers


class Experiment:
    """A framework with values for its parameters. Each goes to the parts that name it.

    `mutants` and `inputs` are how many to generate. `alpha` is shared between the inputs.
    `time_limit` is in seconds, for one run of a circuit with a while loop on the default executor.
    """

    def __init__(
        self,
        framework: Framework,
        *,
        seed: Seed = 1,
        mutants: int | None = None,
        inputs: int | None = None,
        shots: int | None = None,
        alpha: float = 0.05,
        time_limit: float = 30,
        **parameters: Any,
    ) -> None:
        checked = Settings(seed=seed, mutants=mutants, shots=shots, alpha=alpha)
        if inputs is not None:
            _check_count("inputs", inputs)
        check_time_limit(time_limit)
        numbers = {"mutants": checked.mutants, "inputs": inputs, "shots": checked.shots}
        given = parameters | {name: value for name, value in numbers.items() if value is not None}
        self._parts = {name: Part(name, getattr(framework, name), n) for name, n in PARTS.items()}
        for name in given:
            if not any(part.takes(name) for part in self._parts.values()):
                raise InputError(
                    f"No part of the framework takes '{name}'. "
                    "Correct the name, or add it to a part's parameters."
                )
        self._parameters = given | {"alpha": checked.alpha}
        for name, part in self._parts.items():
            part.check({*self._parameters, "seed", *(["shots"] if name == "executor" else [])})
        self._framework, self._seed, self._time_limit = framework, checked.seed, time_limit

    def run(self) -> ExperimentResult:
        """Run the original, which must pass, and then each mutant up to its first failure."""
        return self._run([self._seed])[0]

    def repeat(self, times: int) -> tuple[ExperimentResult, ...]:
        """Run it that many times, each with a seed of its own that is derived from `seed`."""
        _check_count("repetitions", times)
        return self._run([small_seed(self._seed, "repetition", number) for number in range(times)])

    def _run(self, seeds: list[Seed]) -> tuple[ExperimentResult, ...]:
        results = []
        with Workers() as workers:
            for seed in seeds:
                parameters = self._parameters | {"seed": seed}
                one = Repetition(
                    self._framework, self._parts, parameters, workers, self._time_limit
                )
                results.append(one.result())
        return tuple(results)


def _check_count(what: str, count: int) -> None:
    if not isinstance(count, int) or count < 1:
        raise InputError(f"The number of {what} must be a whole number from 1, not {count}.")
