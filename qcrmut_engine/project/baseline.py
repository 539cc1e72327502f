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
from qcrmut_engine.processes import CAN_FORK
from qcrmut_engine.project.agent.files import WRITES
from qcrmut_engine.project.agent.watching import SAMPLES, SPAWNS
from qcrmut_engine.project.interpreter import Interpreter
from qcrmut_engine.project.operators import merged_facts
from qcrmut_engine.project.patch import SourceFile
from qcrmut_engine.project.rechecking import Rechecker
from qcrmut_engine.project.results import ProjectTest
from qcrmut_engine.project.runs import Facts, Request, Run, TestRun
from qcrmut_engine.project.sites import instrumented
from qcrmut_engine.project.suite import Suite
from qcrmut_engine.project.threads import in_parallel

_FIRST_RUN_SECONDS = 3600.0
_WARM_SPEED_UP = 5  # of collecting: most of it is importing libraries, which a fork is spared
_MARKS = (SAMPLES, SPAWNS, WRITES)
FAILING = "Not every test passes on the code as it is"
_MOST_NAMED = 8
_SHOWN_LINES = 25

Takes = dict[str, list[Facts]]
"""What each test depends on: first all imports, then its wider fixtures, and its own run."""


@dataclass(frozen=True)
class Baseline:
    """`reach` has the names of the tests that reach each site. `test_sources` hold tests."""

    suite: Suite
    facts: Facts
    reach: dict[str, set[str]]
    notices: list[str]
    test_sources: tuple[str, ...] = ()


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
    suite = _suite_of(whole, takes, interpreter.folder)
    checked = Rechecker(interpreter, suite, texts, jobs, cancel).recheck(progress)

    left_out = {run.name: f"fails ({run.failure.message})" for run in whole.tests if run.failure}
    left_out |= {test.name: "is flaky" for test in suite.tests if test.name in checked.flaky}
    left_out |= {run.name: "is skipped" for run in whole.tests if run.skipped and not run.failure}
    tests = []
    for test in (test for test in suite.tests if test.name not in left_out):
        alone = checked.alone.get(test.name)
        if alone and test.name in (own_takes := _takes_by_test(alone)):
            # Alone, it imports only what it needs, and finds no cache filled.
            takes[test.name] = [*takes[test.name][1:], *own_takes[test.name]]
            seconds = sum(run.seconds for run in alone.tests)
            test = replace(test, seconds=seconds, passes_alone=True)
        tests.append(replace(test, samples=_shows(takes[test.name], SAMPLES)))
    if not tests:
        raise BaselineError(
            f"No test passes on the original. {_named(left_out)} Mend the tests first."
        )
    suite = replace(suite, tests=tuple(tests), ignored=tuple(left_out), fork=checked.fork)
    facts = merged_facts(
        {site: facts for site, facts in take.items() if site not in _MARKS}
        for test in takes.values()
        for take in test
    )
    notices = _notices(whole, suite, left_out, takes, jobs)
    test_sources = (whole.first("collected") or {})["test_sources"]
    return Baseline(suite, facts, _reach(tests, takes), notices, tuple(test_sources))


def _reach(tests: Sequence[ProjectTest], takes: Takes) -> dict[str, set[str]]:
    reach = defaultdict(set)
    for test in tests:
        for site in (site for take in takes[test.name] for site in take):
            reach[site].add(test.name)
    # What only a test that is left out reaches, a later one may take from a cache or a module.
    later = {test.name for test in tests if not test.passes_alone}
    for name, own_takes in takes.items():
        later.discard(name)
        for site in (site for take in own_takes for site in take):
            if later and site not in reach:
                reach[site] = set(later)
    return dict(reach)


def _shows(takes: Sequence[Facts], mark: str) -> bool:
    return any(mark in take for take in takes)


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


def _takes_by_test(run: Run) -> Takes:
    imports = (run.first("collected") or {}).get("reached", {})
    fixtures = defaultdict(list)
    for event in run.all("fixture"):
        fixtures[event["name"]].append(event["reached"])
    return {
        test.name: [
            imports,
            *(take for name in test.fixtures for take in fixtures[name]),
            *test.reached,
        ]
        for test in run.tests
    }


def _suite_of(run: Run, takes: Takes, folder: Path) -> Suite:
    def relative(file: str) -> str:
        with contextlib.suppress(ValueError):  # on another drive
            return os.path.relpath(file, folder)
        return file

    def passes(test: TestRun) -> bool:
        return not test.failure and not test.skipped

    imported, early = run.first("imported") or {}, (run.first("started") or {})["sources"]
    libraries, fork = imported["libraries"], "before-collection"
    if early:  # a conftest.py imports a source, so pytest must start anew for each mutant
        plugins = {name.partition(".")[0] for name in imported["plugins"] if "pytest" in name}
        plugins.discard("_pytest")
        libraries = [name for name in libraries if name.partition(".")[0] not in plugins]
        fork = "before-pytest"
    collecting = (run.first("collected") or {})["seconds"]
    return Suite(
        tests=tuple(
            ProjectTest(t.name, relative(t.file), t.seconds, _shows(takes[t.name], SAMPLES))
            for t in filter(passes, run.tests)
        ),
        ignored=tuple(test.name for test in run.tests if not passes(test)),
        collection_seconds=collecting / _WARM_SPEED_UP if CAN_FORK else collecting,
        seconds=sum(test.seconds for test in run.tests),
        fork=fork if CAN_FORK else "never",
        libraries=tuple(libraries),
        writes=any(_shows(own_takes, WRITES) for own_takes in takes.values()),
        versions=imported["versions"],
    )


def _notices(
    run: Run, suite: Suite, left_out: dict[str, str], takes: Takes, jobs: int
) -> list[str]:
    notices = [
        f"pytest cannot collect {event['file']}, so it is left out."
        for event in run.all("uncollected")
    ]
    failing = {name: why for name, why in left_out.items() if why.startswith("fails")}
    others = {name: why for name, why in left_out.items() if name not in failing}
    if failing:
        count = plural(len(failing), "test")
        notices.insert(0, f"{FAILING}, so the score leaves out {count}: {_named(failing)}")
    if others:
        notices.append(f"Left out, on the original's results: {_named(others)}")
    if suite.writes and jobs > 1:
        notices.append("The tests write files of fixed names, so mutants run one at a time.")
    if spawning := [test.name for test in suite.tests if _shows(takes[test.name], SPAWNS)]:
        notices.append(
            f"{spawning[0]} starts another Python process. What runs there is not followed, "
            "so a mutant that only it would kill is given as not covered, or as a survivor."
        )
    return notices


def _named(left_out: dict[str, str]) -> str:
    listed = "; ".join(f"{name} {why}" for name, why in list(left_out.items())[:_MOST_NAMED])
    return listed + (
        f"; and {len(left_out) - _MOST_NAMED:,} more." if len(left_out) > _MOST_NAMED else "."
    )


def _last_lines(text: str) -> str:
    return "\n".join(text.strip().splitlines()[-_SHOWN_LINES:]) or "(nothing)"
