"""Running the passing tests again: which are flaky, which pass alone, and whether a fork serves."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from qcrmut_engine.project.interpreter import Interpreter
from qcrmut_engine.project.results import ProjectTest
from qcrmut_engine.project.runs import Run
from qcrmut_engine.project.suite import Suite
from qcrmut_engine.project.threads import in_parallel

_SAMPLING_RUNS = 8  # of a test that samples, to see whether it is flaky
_CHECKING_SECONDS = 2.0  # after which a test gets no more than two runs
_FRESH_SAMPLING_RUNS = 3


@dataclass(frozen=True)
class Rechecked:
    """`alone` has a traced run of each test that always passes by itself."""

    fork: str
    flaky: set[str]
    alone: dict[str, Run]


class Rechecker:
    """`texts` are the sources with their probes."""

    def __init__(
        self,
        interpreter: Interpreter,
        suite: Suite,
        texts: Mapping[str, str],
        jobs: int,
        cancel: threading.Event | None,
    ) -> None:
        self._interpreter, self._suite, self._texts = interpreter, suite, texts
        self._jobs, self._cancel = 1 if suite.writes else jobs, cancel

    def recheck(self, progress: Callable[[int, int], object]) -> Rechecked:
        """It leaves the interpreter in the way of forking that it returns."""
        suite = self._suite
        if suite.fork == "never":
            return Rechecked("never", self._failing_afresh(), {})
        self._interpreter.fork(suite.fork, suite.libraries)
        flaky, alone = set(), {}
        found = in_parallel(self._interpreter, self._alone, suite.tests, self._jobs, self._cancel)
        for done, (test, runs) in enumerate(found, 1):
            passes = [run.passed() for run in runs]
            if all(passes):
                alone[test.name] = runs[0]
            elif any(passes):
                flaky.add(test.name)
            progress(done, len(suite.tests))
        if len(alone) + len(flaky) == len(suite.tests):
            return Rechecked(suite.fork, flaky, alone)

        # The rest need other tests before them, or passed by luck, or do not survive a fork.
        (warm,) = self._whole_runs(1)
        if warm.passed((*suite.ignored, *flaky)):
            return Rechecked(suite.fork, flaky, alone)
        flaky |= self._failing_afresh()
        if not warm.passed((*suite.ignored, *flaky)):
            return Rechecked("never", flaky, {})
        self._interpreter.fork(suite.fork, suite.libraries)
        return Rechecked(suite.fork, flaky, alone)

    def _failing_afresh(self) -> set[str]:
        self._interpreter.fork("never")
        samples = any(test.samples for test in self._suite.tests)
        runs = self._whole_runs(_FRESH_SAMPLING_RUNS if samples else 1)
        return {name for run in runs for name in run.failed}

    def _whole_runs(self, count: int) -> list[Run]:
        interpreter, requests = self._interpreter, [self._suite.whole_request({})] * count
        runs = in_parallel(interpreter, interpreter.run, requests, self._jobs, self._cancel)
        return [run for _, run in runs]

    def _alone(self, test: ProjectTest) -> list[Run]:
        traced = replace(self._suite.request([test], self._texts), trace=True)
        runs = [self._interpreter.run(traced)]
        if not runs[0].finished:
            return runs
        seconds = sum(each.seconds for each in runs[0].tests)
        affordable = max(2, int(_CHECKING_SECONDS / max(seconds, 1e-3)))
        wanted = min(_SAMPLING_RUNS, affordable) if test.samples else 1 + (not runs[0].passed())
        while len(runs) < wanted:
            runs.append(self._interpreter.run(self._suite.request([test], {})))
        return runs
