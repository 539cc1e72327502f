"""The verdict of one patch: its tests, quickest first, up to a failure that can be trusted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from qcrmut_engine.errors import BaselineError
from qcrmut_engine.project.interpreter import Interpreter
from qcrmut_engine.project.patch import Patch, SourceFile
from qcrmut_engine.project.results import ProjectTest, Verdict
from qcrmut_engine.project.runs import Failure, Request, Run
from qcrmut_engine.project.sites import building_lines
from qcrmut_engine.project.suite import Suite

_CONFIRMATIONS = 2
_ORIGINAL_RUNS = 3  # that a test must fail, before the original is said to fail it
_WHOLE_RUN = "pytest's run"
_ASSERTIONS = {"AssertionError", "Failed"}  # the second is pytest's own


class PatchJudge:
    """It may be used from several threads."""

    def __init__(
        self, interpreter: Interpreter, suite: Suite, sources: Sequence[SourceFile]
    ) -> None:
        self._interpreter, self._suite = interpreter, suite
        self._sources = {source.path: source for source in sources}
        self._tests = {test.name: test for test in suite.tests}
        # Files outlast a run, so with them the original may stop passing at any time.
        self._original_fails = self._run_original if suite.writes else cache(self._run_original)

    def verdict(self, patch: Patch, tests: Sequence[ProjectTest]) -> Verdict:
        """`tests` are those that reach the patch."""
        texts = {patch.file: patch.apply(self._sources[patch.file])}
        found = None
        # One that needs others before it may check what they built, and so reach nothing itself.
        needs_whole = not all(test.passes_alone for test in self._suite.tests)
        if first := self._worth_running_first(tests):
            try:
                found = self._judged(self._suite.request(first, texts), patch)
            except BaselineError:  # they disturb each other in this order
                needs_whole = True
        if needs_whole and (found is None or found.status == "error"):
            found = self._judged(self._suite.whole_request(texts), patch) or found
        return found or Verdict("survived")

    def _worth_running_first(self, tests: Sequence[ProjectTest]) -> list[ProjectTest]:
        if self._interpreter.forks:
            quickest_first = sorted(tests, key=lambda test: test.seconds)
            return [test for test in quickest_first if test.passes_alone]
        # Each run starts Python anew, which a few quick tests more do not add much to.
        spared = self._suite.seconds - sum(test.seconds for test in tests)
        return list(tests) if spared > self._suite.collection_seconds else []

    def _judged(self, request: Request, patch: Patch) -> Verdict | None:
        """The first kill that can be trusted, or else the first error."""
        request, broken = replace(request, stop=True), None
        while found := self._first_failure(request, patch):
            if found.status == "error":
                self._check_original(request, found)
                broken = broken or found
            elif self._is_confirmed(found, request, patch):
                self._check_original(request, found)
                return found
            if found.test is None or found.test in request.ignored:
                break
            request = _without(request, found.test)  # another test may yet kill it
            if request.tests == ():
                break
        return broken

    def _first_failure(self, request: Request, patch: Patch) -> Verdict | None:
        run = self._interpreter.run(request)
        if run.timed_out:  # once may be the machine's doing
            run = self._interpreter.run(request)
        if run.timed_out:
            message = f"It was still running after {request.limit:.0f} seconds, and was stopped."
            return Verdict("timeout", run.unfinished_test, message)
        failures: list[tuple[str | None, Failure]] = [
            (test.name, test.failure)
            for test in run.tests
            if test.failure and test.name not in request.ignored
        ]
        if not run.collected:
            failures += [(None, Failure(**event["failure"])) for event in run.all("uncollected")]
        for name, failure in failures:
            building = self._raised_while_building(failure, request, patch)
            return Verdict("error" if building else "killed", name, failure.message)
        return (
            None
            if run.passed(request.ignored)
            else Verdict("error", run.unfinished_test, _last_words(run))
        )

    def _raised_while_building(self, failure: Failure, request: Request, patch: Patch) -> bool:
        if not failure.places or not _ASSERTIONS.isdisjoint(failure.kinds):
            return False
        file, line = failure.places[-1]
        patched = range(patch.line, patch.line + patch.replacement.count("\n") + 1)
        if "CircuitError" in failure.kinds or (file == patch.file and line in patched):
            return True
        return line in building_lines(request.texts.get(file) or self._sources[file].text)

    def _is_confirmed(self, found: Verdict, request: Request, patch: Patch) -> bool:
        """A test that samples may fail by chance, so it must fail again, and again."""
        if found.test is None or found.status == "timeout":
            return True
        test = self._tests.get(found.test)
        cases = [test] if test else self._cases_like(found.test)
        if not any(case.samples for case in cases):
            return bool(cases)
        if test and test.passes_alone and request.tests:
            request = replace(self._suite.request([test], request.texts), stop=True)
        return all(self._first_failure(request, patch) for _ in range(_CONFIRMATIONS))

    def _cases_like(self, name: str) -> list[ProjectTest]:
        """For a case whose parameters the mutant changed: the trusted cases of its function."""
        function = name.partition("[")[0]
        return [test for test in self._suite.tests if test.name.partition("[")[0] == function]

    def _check_original(self, request: Request, found: Verdict) -> None:
        """A failure is the mutant's only if the original passes the same tests, here and now."""
        names = request.tests
        if names and found.test in names:
            names = names[: names.index(found.test) + 1]
        if failing := self._original_fails(names):
            raise BaselineError(
                f"{min(failing)} no longer passes on the original. The tests or their packages "
                "have changed, or a test has left a file behind. Mend that, and run again."
            )

    def _run_original(self, names: tuple[str, ...] | None) -> set[str]:
        """Of these tests, or of all, those that fail each time."""
        suite = self._suite
        request = suite.whole_request({})
        if names is not None:
            request = suite.request([self._tests[name] for name in names], {})
        always = {*self._tests, _WHOLE_RUN}
        for _ in range(_ORIGINAL_RUNS):
            run = self._interpreter.run(request)
            always &= run.failed if run.finished and run.collected else {_WHOLE_RUN}
            if not always:
                break
        return always


def _without(request: Request, name: str) -> Request:
    """The request for what is left, after this test has failed."""
    tests = request.tests and tuple(other for other in request.tests if other != name)
    return replace(request, tests=tests, ignored=(*request.ignored, name))


def _last_words(run: Run) -> str:
    lines = [line for line in run.log.splitlines() if line.startswith(("E ", "Fatal"))]
    return lines[-1].removeprefix("E").strip() if lines else "The process that ran its tests died."
