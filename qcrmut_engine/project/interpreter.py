"""The project's own Python: finding it, and running the agent in it, fresh or warm."""

import contextlib
import itertools
import json
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Self

import psutil

from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.processes import ONE_THREAD
from qcrmut_engine.project.runs import Request, Run
from qcrmut_engine.pythons import IN_AN_ENVIRONMENT, environment_for_another_python, named_python

_AGENT = Path(__file__).with_name("agent") / "main.py"
_ENVIRONMENTS = (".venv", "venv")
_START_SECONDS = 120.0
_POLL_SECONDS = 0.01
_LOG_BYTES = 6000


def find_python(folder: Path, chosen: str | None) -> Path:
    """The one that the user has chosen, or else the project's environment, or else our own."""
    if chosen is None:
        own = (folder / name / python for name in _ENVIRONMENTS for python in IN_AN_ENVIRONMENT)
        if found := next((path for path in own if path.is_file()), None):
            return found
        if not getattr(sys, "frozen", False):
            return Path(sys.executable)
        raise InputError(f"{folder.name} has no .venv. Name the project's Python with --python.")
    return named_python(folder, chosen)


class Interpreter:
    """Runs requests from several threads. `close` ends them all, and they raise `Cancelled`."""

    def __init__(
        self, folder: Path, python: Path, arguments: Sequence[str], sources: Sequence[str]
    ) -> None:
        self.folder, self.python = folder, python
        self._scratch = Path(tempfile.mkdtemp(prefix="qcrmut-"))
        self._setup = {
            "arguments": list(arguments),
            "sources": list(sources),
            "scratch": str(self._scratch),
            "cache": str(self._scratch / "cache"),
            "bytecode": str(self._scratch / "bytecode"),
            "fork": "never",
        }
        self._numbers, self._lock = itertools.count(), threading.Lock()
        self._idle: queue.SimpleQueue[_Agent] = queue.SimpleQueue()
        self._agents: set[_Agent] = set()
        self.closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def forks(self) -> bool:
        return self._setup["fork"] != "never"

    def fork(self, when: str, libraries: Sequence[str] = ()) -> None:
        """From now on, run each request so. The agent's `main.py` lists the choices."""
        while not self._idle.empty():
            self._end(self._idle.get())
        self._setup |= {"fork": when, "libraries": list(libraries)}

    def warm_up(self) -> None:
        """Have one more warm process, so that its start is not counted against a mutant."""
        if self.forks:
            self._idle.put(self._ready(self._start()))

    @property
    def idle(self) -> int:
        return self._idle.qsize()

    def run(self, request: Request) -> Run:
        events = self._scratch / f"events-{next(self._numbers)}"
        line = json.dumps(asdict(request) | {"events": str(events)})
        timed_out, log = (
            self._run_warm(line) if self.forks else self._run_fresh(line, request.limit)
        )
        self._raise_if_closed()
        with contextlib.suppress(FileNotFoundError):
            try:
                return Run(events.read_text(encoding="utf-8"), timed_out=timed_out, log=log)
            finally:
                events.unlink()
        return Run("", timed_out=timed_out, log=log)

    def close(self) -> None:
        with self._lock:
            self.closed, agents = True, list(self._agents)
        for agent in agents:
            agent.kill()
        for agent in agents:
            self._end(agent)
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _run_fresh(self, line: str, limit: float) -> tuple[bool, str]:
        agent = self._start()
        try:
            agent.send(line)
            return not agent.ends_within(limit + _START_SECONDS / 8), agent.log()
        finally:
            self._end(agent)

    def _run_warm(self, line: str) -> tuple[bool, str]:
        try:
            agent = self._idle.get_nowait()
        except queue.Empty:
            agent = self._ready(self._start())
        agent.send(line)
        reply, log = agent.reply(), agent.log()
        if reply:
            self._idle.put(agent)
        else:  # a test killed it
            self._end(agent)
        return reply == "timeout", log

    def _ready(self, agent: "_Agent") -> "_Agent":
        timer = threading.Timer(_START_SECONDS, agent.kill)
        timer.daemon = True
        timer.start()
        agent.reply()  # if it has died, its first request tells
        timer.cancel()
        return agent

    def _start(self) -> "_Agent":
        with self._lock:
            self._raise_if_closed()
            name = self._scratch / f"agent-{next(self._numbers)}"
            name.with_suffix(".json").write_text(json.dumps(self._setup), encoding="utf-8")
            agent = _Agent(self.python, self.folder, name)
            self._agents.add(agent)
            return agent

    def _end(self, agent: "_Agent") -> None:
        with self._lock:
            self._agents.discard(agent)
        agent.close()

    def _raise_if_closed(self) -> None:
        if self.closed:
            raise Cancelled("Cancelled.")


class _Agent:
    """Its setup is in `name`.json, and what it prints goes to `name`.log."""

    def __init__(self, python: Path, folder: Path, name: Path) -> None:
        self._log = name.with_suffix(".log")
        environment = (
            environment_for_another_python()
            | ONE_THREAD
            | {
                "MPLBACKEND": "Agg",
                "PYTEST_DEBUG_TEMPROOT": str(name.parent),
                "HYPOTHESIS_STORAGE_DIRECTORY": str(name.parent / "hypothesis"),
            }
        )
        try:
            with self._log.open("ab") as log:
                self._process = psutil.Popen(
                    [python, _AGENT, name.with_suffix(".json")],
                    cwd=folder,
                    env=environment,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    start_new_session=True,  # so that Ctrl-C is ours to handle
                )
        except OSError as error:
            raise InputError(
                f"Cannot run {python}: {error.strerror}. Name the project's Python with --python."
            ) from error

    def send(self, line: str) -> None:
        with contextlib.suppress(OSError, ValueError):  # it has ended, which its reply will tell
            self._process.stdin.write(f"{line}\n".encode())
            self._process.stdin.flush()

    def reply(self) -> str:
        with contextlib.suppress(OSError, ValueError):
            return str(self._process.stdout.readline().decode().strip())
        return ""

    def ends_within(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while self._process.poll() is None and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
        return self._process.poll() is not None

    def log(self) -> str:
        """What it printed since the last time."""
        with contextlib.suppress(OSError), self._log.open("rb+") as file:
            file.seek(max(self._log.stat().st_size - _LOG_BYTES, 0))
            text = file.read().decode(errors="replace")
            file.truncate(0)
            return text
        return ""

    def kill(self) -> None:
        with contextlib.suppress(psutil.Error):
            for member in [*self._process.children(recursive=True), self._process]:
                with contextlib.suppress(psutil.Error):
                    member.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                stream.close()
