"""Running the suite on the original: which tests can be trusted, and which sites each reaches."""

import contextlib
import os
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import BaselineError, InputError
from qcrmut_engine.project.agent.watching import SAMPLES, WRITES
from qcrmut_engine.project.interpreter import CAN_FORK, Interpreter
from qcrmut_engine.project.operators import merged_facts
from qcrmut_engine.project.patch import SourceFile
from qcrmut_engine.project.results import ProjectTest
from qcrmut_engine.project.runs import Facts, Request, Run, TestRun
from qcrmut_engine.project.sites import instrumented
from qcrmut_engine.project.threads import in_parallel

_FIRST_RUN_SECONDS = 3600.0
_PATIENCE_SECONDS, _SLOWDOWN = 5.0, 10
_SAMPLING_RUNS = 8  # of a test that samples, to see whether it is flaky
_CHECKING_SECONDS = 2.0  # after which a test gets no more than two runs
_FRESH_SAMPLING_RUNS = 3
_QUICK_SECONDS = 1.0
_MOST_NAMED = 8
_SHOWN_LINES = 25


@dataclass(frozen=True)
class Suite:
    """`tests` pass on the original, in their own order. `ignored` are the names of the others."""

    tests: tuple[ProjectTest, ...]
    ignored: tuple[str, ...]
    collection_seconds: float
    fork: str
    libraries: tuple[str, ...]
    writes: bool
    versions: dict[str, str]

    def limit(self, tests: Sequence[ProjectTest]) -> float:
        """The seconds after which a run of these is taken to hang."""
        seconds = self.collection_seconds + sum(test.seconds for test in tests)
        return _PATIENCE_SECONDS + _SLOWDOWN * seconds

    def request(self, tests: Sequence[ProjectTest], texts: dict[str, str]) -> Request:
        files = tuple(dict.fromkeys(test.file for test in tests))
        # pytest would take a bracket in a path for the start of a test's parameters.
        files = () if any("[" in file for file in files) else files
        names = tuple(test.name for test in tests)
        return Request(self.limit(tests), texts, names, files, ignored=self.ignored)


@dataclass(frozen=True)
class Baseline:
    """`reach` has the names of the tests that reach each site."""

    suite: Suite
    facts: Facts
    reach: dict[str, set[str]]
    notices: list[str]


def run_baseline(
    interpreter: Interpreter,
    sources: Sequence[SourceFile],
    jobs: int,
    cancel: threading.Event | None,
    progress: Callable[[int, int], object],
) -> Baseline:
    texts = {source.path: instrumented(source) for source in sources}
    request = Request(_FIRST_RUN_SECONDS, texts, trace=True)
    ((_, whole),) = in_parallel(interpreter, interpreter.run, [request], 1, cancel)
    _check_usable(whole, interpreter.python)
    takes = _takes_by_test(whole)
    left_out = {run.name: f"fails ({run.failure.message})" for run in whole.tests if run.failure}
    passing = [run for run in whole.tests if not run.failure and not run.skipped]
    suite = _suite_of(whole, passing, takes, interpreter.folder)
    interpreter.fork(suite.fork, suite.libraries)
    checker = _Checker(interpreter, suite, texts, 1 if suite.writes else jobs, cancel)
    alone = checker.each_alone(takes, progress) if interpreter.forks else {}
    if alone and not any(run.passed() for runs in alone.values() for run in runs):
        suite, alone = replace(suite, fork="never"), {}  # its libraries do not survive a fork
        interpreter.fork(suite.fork)
    tests, flaky = [], set[str]() if interpreter.forks else checker.flaky_together()
    for test in suite.tests:
        passes = [run.passed() for run in alone.get(test.name, ())]
        if test.name in flaky or (any(passes) and not all(passes)):
            left_out[test.name] = "is flaky"
            continue
        if any(passes):  # alone, it imports only what it needs, and finds no cache filled
            takes[test.name] = [
                *takes[test.name][1:],
                *_takes_by_test(alone[test.name][0])[test.name],
            ]
        samples = any(SAMPLES in take for take in takes[test.name])
        tests.append(replace(test, samples=samples, passes_alone=any(passes)))
    if not tests:
        raise BaselineError(
            f"No test passes on the original. {_named(left_out)} Mend the tests first."
        )
    reach = defaultdict(set)
    for test in tests:
        for site in (site for take in takes[test.name] for site in take):
            reach[site].add(test.name)
    every_take = (take for test in takes.values() for take in test)
    facts = merged_facts(
        {k: v for k, v in take.items() if k not in (SAMPLES, WRITES)} for take in every_take
    )
    ignored = tuple(left_out)
    suite = replace(suite, tests=tuple(tests), ignored=ignored)
    return Baseline(suite, facts, dict(reach), _notices(whole, suite, left_out, jobs))


class _Checker:
    """Runs the passing tests again, to find those that do not always pass."""

    def __init__(
        self,
        interpreter: Interpreter,
        suite: Suite,
        texts: dict[str, str],
        jobs: int,
        cancel: threading.Event | None,
    ) -> None:
        self._interpreter, self._suite, self._texts = interpreter, suite, texts
        self._jobs, self._cancel = jobs, cancel

    def each_alone(
        self, takes: dict[str, list[Facts]], progress: Callable[[int, int], object]
    ) -> dict[str, list[Run]]:
        """The first run of each is traced. A slow test that reaches no site is spared."""

        def reaches(test: ProjectTest) -> bool:
            return any(take.keys() - {SAMPLES, WRITES} for take in takes[test.name])

        tests = [
            test for test in self._suite.tests if test.seconds < _QUICK_SECONDS or reaches(test)
        ]
        found = {}
        for test, runs in in_parallel(
            self._interpreter, self._alone, tests, self._jobs, self._cancel
        ):
            found[test.name] = runs
            progress(len(found), len(tests))
        return found

    def flaky_together(self) -> set[str]:
        """Where each run starts Python anew, the whole suite is run again instead."""
        samples = any(test.samples for test in self._suite.tests)
        requests = [Request(self._suite.limit(self._suite.tests))] * (
            _FRESH_SAMPLING_RUNS if samples else 1
        )
        runs = in_parallel(
            self._interpreter, self._interpreter.run, requests, self._jobs, self._cancel
        )
        return {test.name for _, run in runs for test in run.tests if test.failure}

    def _alone(self, test: ProjectTest) -> list[Run]:
        traced = replace(self._suite.request([test], self._texts), trace=True)
        runs = [self._interpreter.run(traced)]
        affordable = max(2, int(_CHECKING_SECONDS / max(test.seconds, 1e-3)))
        wanted = min(_SAMPLING_RUNS, affordable) if test.samples else 1 + (not runs[0].passed())
        while len(runs) < wanted:
            runs.append(self._interpreter.run(self._suite.request([test], {})))
        return runs


def _check_usable(run: Run, python: Path) -> None:
    uncollected = [event["words"] for event in run.all("uncollected")]
    if uncollected and not run.collected:
        words = _last_lines(uncollected[0])
        more = (
            f" {plural(len(uncollected) - 1, 'more file')} failed too." if uncollected[1:] else ""
        )
        raise InputError(
            f"pytest cannot collect the tests, with {python}. It says:\n\n{words}\n\n"
            f"If a package is missing, name the project's Python with --python.{more} "
            "To choose other tests, give pytest's arguments after --."
        )
    if not run.collected:
        raise InputError(
            f"pytest cannot start, with {python}. It says:\n\n{_last_lines(run.log)}\n\n"
            "Check pytest's arguments and settings, or name the project's Python with --python."
        )
    if not run.finished:
        how = "was still running after an hour" if run.timed_out else "ended the process"
        raise BaselineError(
            f"On the original, {run.unfinished_test or 'a test'} {how}. "
            "Mend it, or leave it out with -- --deselect and its name."
        )
    if not run.tests:
        raise InputError(
            "pytest found no tests. If their files are not named test_*.py, "
            "give them after --, as in: qcrmut project . -- tests/circuits.py"
        )


def _takes_by_test(run: Run) -> dict[str, list[Facts]]:
    """What each test depends on: first all imports, then its wider fixtures, and its own run."""
    imports = (run.first("collected") or {}).get("reached", {})
    fixtures = defaultdict(list)
    for event in run.all("fixture"):
        fixtures[event["name"]].append(event["reached"])
    found: dict[str, list[Facts]] = defaultdict(list)
    for test in run.tests:
        found[test.name] = [
            imports,
            *(take for name in test.fixtures for take in fixtures[name]),
            *test.reached,
        ]
    return found


def _suite_of(
    run: Run, passing: Sequence[TestRun], takes: dict[str, list[Facts]], folder: Path
) -> Suite:
    def relative(file: str) -> str:
        with contextlib.suppress(ValueError):  # on another drive
            return os.path.relpath(file, folder)
        return file

    def shows(test: TestRun, mark: str) -> bool:
        return any(mark in take for take in takes[test.name])

    tests = tuple(
        ProjectTest(t.name, relative(t.file), t.seconds, shows(t, SAMPLES)) for t in passing
    )
    imported, early = run.first("imported") or {}, (run.first("started") or {})["sources"]
    libraries, fork = imported["libraries"], "before-collection"
    if early:  # a conftest.py imports a source, so pytest must start anew for each mutant
        plugins = {name.partition(".")[0] for name in imported["plugins"] if "pytest" in name} - {
            "_pytest"
        }
        libraries = [name for name in libraries if name.partition(".")[0] not in plugins]
        fork = "before-pytest"
    writes = any(shows(test, WRITES) for test in run.tests)
    # Most of it was importing libraries, which a warm process is spared.
    seconds = (run.first("collected") or {})["seconds"] / (_SLOWDOWN / 2 if CAN_FORK else 1)
    return Suite(
        tests,
        (),
        seconds,
        fork if CAN_FORK else "never",
        tuple(libraries),
        writes,
        imported["versions"],
    )


def _notices(run: Run, suite: Suite, left_out: dict[str, str], jobs: int) -> list[str]:
    notices = [
        f"pytest cannot collect {event['file']}, so it is left out."
        for event in run.all("uncollected")
    ]
    if left_out:
        notices.append(f"Left out, on the original's results: {_named(left_out)}")
    if suite.writes and jobs > 1:
        notices.append(
            "The tests write files in the project's folder, so mutants run one at a time."
        )
    return notices


def _named(left_out: dict[str, str]) -> str:
    if not left_out:
        return "All are skipped."
    listed = "; ".join(f"{name} {why}" for name, why in list(left_out.items())[:_MOST_NAMED])
    return listed + (
        f"; and {len(left_out) - _MOST_NAMED:,} more." if len(left_out) > _MOST_NAMED else "."
    )


def _last_lines(text: str) -> str:
    return "\n".join(text.strip().splitlines()[-_SHOWN_LINES:]) or "(nothing)"
