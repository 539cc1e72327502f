"""A pytest plugin that runs the tests of one request, and writes down what happens."""

from __future__ import annotations

import builtins
import contextlib
import fnmatch
import json
import os
import sys
import time
import traceback
from pathlib import Path
from typing import Any, Callable, Generator

import pytest

_LONGEST_MESSAGE = 300
_PACKAGE_FOLDERS = {"site-packages", "dist-packages"}


class Plugin:
    """A request has `texts` to import in place of files, and `tests` to run, or None for all."""

    def __init__(
        self,
        setup: dict[str, Any],
        sources: Any,
        probes: Any,
        watching: Any,
        files: Any,
        capturing: Any,
    ) -> None:
        self.next_request: Callable[[], dict[str, Any]] | None = None
        self._sources, self._probes = sources, probes
        self._watching, self._files, self._capturing = watching, files, capturing
        self._importer, self._scratch = sources.Importer(), setup["scratch"]
        self._source_names = {sources.real(path): path for path in setup["sources"]}
        self._request: dict[str, Any] = {}
        self._tracers: list[Any] = []
        self._capturer: Any = None
        self._file_watcher: Any = None
        self._reached: list[dict[str, Any]] = []
        self._failures: list[dict[str, Any]] = []
        self._raised: BaseException | None = None
        self._skipped = self._uncollected = False
        self._plugins: set[str] = set()

    def start(self, request: dict[str, Any]) -> None:
        self._request, self._started = request, time.perf_counter()
        self._events = Path(request["events"]).open("w", encoding="utf-8")  # noqa: SIM115
        if self._loaded_sources():  # by a library, before the fork: no patch would take hold
            self.leave("too late")
        self._importer.texts = {
            self._sources.real(path): text for path, text in request["texts"].items()
        }
        if request["trace"] or request["tidy"]:
            self._file_watcher = self._files.FileWatcher(self._scratch)
        if request["trace"]:
            self._tracers = [self._probes.Probes(), self._watching.Watcher(), self._file_watcher]
            setattr(builtins, "__qcrmut__", self._tracers[0])  # noqa: B010
        if request["capture"]:
            self._capturer = self._capturing.Capturer(*request["capture"])

    def leave(self, code: object = None) -> None:
        """At once, so that no plugin writes a report into the project."""
        if self._file_watcher:
            self._file_watcher.tidy()
        if self._request:
            self._tell("finished" if code is None else "refused")
        for stream in (sys.stdout, sys.stderr):
            stream.flush()
        os._exit(0)

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_load_initial_conftests(self, early_config: Any) -> Generator[None, Any, None]:
        early_config.known_args_namespace.cov_source = []  # pytest-cov would write its data
        self._plugins = set(sys.modules)
        yield

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_cmdline_main(self, config: Any) -> Generator[None, Any, None]:
        option = config.option
        # Mutants are what runs in parallel, so each run needs a temporary folder of its own.
        option.numprocesses, option.dist, option.tx, option.basetemp = 0, "no", [], None
        option.log_file = os.devnull
        option.usepdb, option.tbstyle = False, "short"
        yield

    @pytest.hookimpl(hookwrapper=True, tryfirst=True)
    def pytest_collection(self, session: Any) -> Generator[None, Any, None]:
        if self.next_request:
            for name in ("norecursedirs", "python_files"):
                for pattern in session.config.getini(name):
                    fnmatch.fnmatch("", pattern)  # compiled once, and not in every fork
            self.start(self.next_request())
        self._tell("started", sources=self._loaded_sources())
        arguments = session.config.args
        # Whole files would bring back the tests that the user left out by naming others.
        if self._request["files"] and not any("::" in str(each) for each in arguments):
            arguments = self._request["files"]
        session.config.args = [_without_folder(str(each)) for each in arguments]
        yield

    def pytest_exception_interact(self, node: Any, call: Any, report: Any) -> None:
        if report.when == "collect":
            self._uncollected = True
            error = call.excinfo.value
            failure = self._describe(error.__cause__ or error)
            self._tell("uncollected", file=node.nodeid, words=report.longreprtext, failure=failure)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: Any) -> None:
        stop = self._uncollected and not session.config.option.continue_on_collection_errors
        seconds = time.perf_counter() - self._started
        self._tell(
            "collected",
            seconds=seconds,
            reached=self._take(),
            circuits=self._circuits(),
            stopped=stop,
            test_sources=self._test_sources(session.items) if self._tracers else [],
        )
        items = [] if stop else self._chosen(session.items)
        for at, item in enumerate(items):
            failed = self._run(item, items[at + 1] if at + 1 < len(items) else None)
            if failed and self._request["stop"] and item.nodeid not in self._request["ignored"]:
                with contextlib.suppress(Exception):
                    session._setupstate.teardown_exact(None)
                break
        if self._tracers and self._request["tests"] is None:
            self._tell(
                "imported",
                libraries=self._libraries(),
                plugins=sorted(self._plugins),
                versions=_versions(),
            )
        self.leave()

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, Any, None]:
        shared = self._tracers and fixturedef.scope != "function"
        if shared:
            self._reached.append(self._take())
        yield
        if shared:
            self._reached.append(self._take())  # the test may not name the fixture that it asks for
            self._tell("fixture", name=fixturedef.argname, reached=self._reached[-1])

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, call: Any) -> Generator[None, Any, None]:
        yield
        self._raised = call.excinfo and call.excinfo.value

    def pytest_runtest_logreport(self, report: Any) -> None:
        self._skipped |= report.skipped and not hasattr(report, "context")  # a subtest has one
        if report.failed:
            self._failures.append(
                self._describe(self._raised or AssertionError(report.longreprtext))
            )

    def _chosen(self, items: list[Any]) -> list[Any]:
        wanted, by_name = self._request["tests"], {item.nodeid: item for item in items}
        if wanted is None or not set(wanted) <= set(by_name):  # a mutant may rename its own cases
            return list(items)
        return [by_name[name] for name in wanted]

    def _run(self, item: Any, next_item: Any) -> bool:
        self._failures, self._skipped, self._reached = [], False, []
        # Writing a traceback takes longer than a quick test, and it is never shown.
        item.repr_failure = item._repr_failure_py = lambda *_, **__: "failed"
        self._tell("running", name=item.nodeid)
        started = time.perf_counter()
        item.ihook.pytest_runtest_protocol(item=item, nextitem=next_item)
        self._tell(
            "test",
            name=item.nodeid,
            file=_file_of(item),
            seconds=time.perf_counter() - started,
            skipped=self._skipped,
            failure=self._failures[0] if self._failures else None,
            fixtures=list(getattr(item, "fixturenames", ())),
            reached=[*self._reached, self._take()],
            circuits=self._circuits(),
        )
        return bool(self._failures)

    def _describe(self, error: BaseException) -> dict[str, Any]:
        places = (
            (self._source_names.get(self._sources.real(frame.f_code.co_filename)), line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if not frame.f_globals.get("__name__", "").startswith(("_pytest.", "pluggy."))
        )
        lines = "".join(traceback.format_exception_only(type(error), error)).splitlines()
        headline = next((line for line in lines if line[:1].strip()), "")  # not a quoted line
        return {
            "kinds": [kind.__name__ for kind in type(error).__mro__],
            "message": headline[:_LONGEST_MESSAGE],
            "places": [place for place in places if place[0]],
        }

    def _take(self) -> dict[str, Any]:
        if self._tracers:
            self._tracers[1].watch_aer()
        return {site: facts for tracer in self._tracers for site, facts in tracer.take().items()}

    def _circuits(self) -> dict[str, Any]:
        return self._capturer.take() if self._capturer else {}

    def _loaded_sources(self) -> list[str]:
        return [name for path, name in self._source_names.items() if path in self._importer.loaded]

    def _test_sources(self, items: list[Any]) -> list[str]:
        """The sources that hold tests, other than doctests."""
        files = {_file_of(item) for item in items if isinstance(item, pytest.Function)}
        paths = {self._sources.real(file) for file in files}
        return [name for path, name in self._source_names.items() if path in paths]

    def _libraries(self) -> list[str]:
        """The modules that are Python's own or installed, in the order of their import."""
        homes = {Path(self._sources.real(home)) for home in (sys.prefix, sys.base_prefix)}
        folder = Path(self._sources.real("."))

        def is_library(path: Path) -> bool:
            if not _PACKAGE_FOLDERS.isdisjoint(path.parts):
                return True
            return folder not in path.parents and not homes.isdisjoint(path.parents)

        return [
            name
            for name, path in self._module_files()
            if is_library(Path(path))
            if path not in self._source_names and not name.startswith(("_qcrmut", "__main__"))
        ]

    def _module_files(self) -> list[tuple[str, str]]:
        files = (
            (n, getattr(m, "__dict__", {}).get("__file__")) for n, m in list(sys.modules.items())
        )
        return [(name, self._sources.real(file)) for name, file in files if isinstance(file, str)]

    def _tell(self, kind: str, **fields: Any) -> None:
        self._events.write(json.dumps({"kind": kind, **fields}) + "\n")
        self._events.flush()


def _file_of(item: Any) -> str:
    return str(getattr(item, "path", None) or item.fspath)


def _without_folder(argument: str) -> str:
    """pytest would take a bracket in the folder's name for the start of a test's parameters."""
    folder = str(Path.cwd())
    inside = f"{argument}{os.sep}".startswith(f"{folder}{os.sep}")
    return f".{argument[len(folder) :]}" if inside else argument


def _versions() -> dict[str, str]:
    found = {"python": sys.version.split()[0], "pytest": pytest.__version__}
    for name in ("qiskit", "qiskit_aer", "numpy"):
        if name in sys.modules:
            found[name.replace("_", "-")] = str(getattr(sys.modules[name], "__version__", "?"))
    return found
