"""One pytest session, in which the same tests run again and again on different circuits."""

import contextlib
import io
import random
import shlex
import sys
from collections.abc import Callable, Generator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pytest
from qiskit import QuantumCircuit

from qcrmut_engine.loading.reading import refusal, sentence

T = TypeVar("T")
_FIXTURE = "circuit"
_OPTIONS = shlex.split(
    "-q --tb=line -o addopts= -p no:cacheprovider -p no:pytest-qt -p no:faulthandler"
)


def in_session(path: Path, work: "Callable[[Session], T]") -> T:
    if not path.is_file():
        raise refusal(path, f"There is no such file in {path.parent}. Check the path.")
    sys.dont_write_bytecode = True
    session = Session(work)
    # pytest would take a bracket in a folder's name for the start of a test's parameters.
    folder = path.parent if "[" in str(path.parent) else Path.cwd()
    with contextlib.chdir(folder), contextlib.redirect_stderr(io.StringIO()) as words:
        target = path.name if folder == path.parent else str(path)
        pytest.main([target, *_OPTIONS], plugins=[session])
    if isinstance(session.result, Exception):
        raise session.result
    if session.problem or not session.collected:
        said = session.problem or sentence(words.getvalue() or "it did not start")
        raise refusal(path, f"pytest cannot collect it: {said} Run pytest on it to see more.")
    if not session.names:
        raise refusal(
            path,
            "No test takes a `circuit` argument. To score tests that build their own circuits, "
            "use qcrmut project. Or write one like `def test_bell(circuit):`.",
        )
    return session.result


class Session:
    """A pytest plugin that does `work` in place of pytest's own loop over the tests."""

    def __init__(self, work: "Callable[[Session], Any]") -> None:
        self.names: list[str] = []
        self.result: Any = None
        self.problem: str | None = None
        self.collected = False
        self._work = work
        self._items: list[pytest.Item] = []
        self._circuit = QuantumCircuit()
        self._failure: str | None = None

    def failure(self, number: int, circuit: QuantumCircuit, seed: int) -> str | None:
        """Why the test fails on this circuit, or None if it passes or is skipped."""
        self._circuit, self._failure, item = circuit, None, self._items[number]
        random.seed(seed)
        np.random.seed(seed >> 32)  # noqa: NPY002 - the stream that users' tests draw from
        # With no next item every fixture is torn down, so none carries a circuit over.
        item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
        return self._failure

    @pytest.fixture(name=_FIXTURE, scope="session")
    def _given_circuit(self) -> QuantumCircuit:
        return self._circuit

    @pytest.hookimpl(tryfirst=True)
    def pytest_fixture_setup(self, fixturedef: Any, request: Any) -> QuantumCircuit | None:
        """Stands in for the file's own `circuit` fixture, which lets it run without QCRMut."""
        if fixturedef.argname != _FIXTURE:
            return None
        fixturedef.cached_result = (self._circuit, fixturedef.cache_key(request), None)
        return self._circuit

    def pytest_addoption(self, parser: pytest.Parser) -> None:
        """The settings of the plugin that is turned off, which pytest would call unknown."""
        for name in ("faulthandler_timeout", "faulthandler_exit_on_timeout"):
            parser.addini(name, "Not used.")

    def pytest_internalerror(self, excinfo: pytest.ExceptionInfo[BaseException]) -> None:
        self.problem = sentence(excinfo.exconly())

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if report.failed:
            self.problem = sentence(report.longreprtext.strip().splitlines()[-1].removeprefix("E"))

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Generator[None, Any, Any]:
        report = yield
        if report.failed and not self._failure:
            self._failure = sentence(
                call.excinfo.exconly().splitlines()[0] if call.excinfo else report.longreprtext
            )
        return report

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self._items = [
            item for item in session.items if _FIXTURE in getattr(item, "fixturenames", ())
        ]
        self.collected = True
        self.names = [item.nodeid.partition("::")[2] for item in self._items]
        if self.names and not self.problem:
            try:
                self.result = self._work(self)
            except Exception as error:  # or pytest would report it as a bug of its own
                self.result = error
        return True
