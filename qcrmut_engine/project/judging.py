"""The verdict of one patch: its tests, quickest first, up to a failure that can be trusted."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from qcrmut_engine.project.baseline import Suite
from qcrmut_engine.project.interpreter import Interpreter
from qcrmut_engine.project.patch import Patch, SourceFile
from qcrmut_engine.project.results import ProjectTest, Verdict
from qcrmut_engine.project.runs import Failure, Request, Run
from qcrmut_engine.project.sites import building_lines

_CONFIRMATIONS = 2
_ASSERTIONS = {"AssertionError", "Failed"}  # the second is pytest's own


class PatchJudge:
    """It may be used from several threads."""

    def __init__(
        self, interpreter: Interpreter, suite: Suite, sources: Sequence[SourceFile]
    ) -> None:
        self._interpreter, self._suite = interpreter, suite
        self._sources = {source.path: source for source in sources}
        self._tests = {test.name: test for test in suite.tests}
        self._original_passes = cache(self._run_original)

    def verdict(self, patch: Patch, tests: Sequence[ProjectTest]) -> Verdict:
        texts = {patch.file: patch.apply(self._sources[patch.file])}
        left = sorted(tests, key=lambda test: test.seconds)
        ignored, broken = self._suite.ignored, None
        while left:
            request = replace(self._suite.request(left, texts), stop=True, ignored=ignored)
            found = self._first_failure(request, patch)
            if found and not self._original_passes(self._up_to(request, found.test)):
                # These tests need others before them, or disturb each other in this order.
                request = replace(
                    request, tests=None, files=(), limit=self._suite.limit(self._suite.tests)
                )
                found = self._first_failure(request, patch)
            if found is None:
                break
            if found.status != "error" and self._is_confirmed(found, request, patch):
                return found
            if found.status == "error":
                broken = broken or found
            if found.test is None:
                break
            ignored += (found.test,)  # another test may yet kill it
            left = [test for test in left if test.name not in ignored]
        return broken or Verdict("survived")

    def _first_failure(self, request: Request, patch: Patch) -> Verdict | None:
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
        test = self._tests.get(found.test or "")
        if found.status == "timeout" or test is None or not test.samples:
            return True
        if test.passes_alone:
            request = replace(self._suite.request([test], dict(request.texts)), stop=True)
        return all(self._first_failure(request, patch) for _ in range(_CONFIRMATIONS))

    def _up_to(self, request: Request, last: str | None) -> tuple[str, ...]:
        names = request.tests or ()
        return names[: names.index(last) + 1] if last in names else names

    def _run_original(self, names: tuple[str, ...]) -> bool:
        tests = [self._tests[name] for name in names]
        if len(tests) == 1 and tests[0].passes_alone:
            return True
        return self._interpreter.run(self._suite.request(tests, {})).passed()


def _last_words(run: Run) -> str:
    lines = [line for line in run.log.splitlines() if line.startswith(("E ", "Fatal"))]
    return lines[-1].removeprefix("E").strip() if lines else "The process that ran its tests died."
