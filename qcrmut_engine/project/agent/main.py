"""Runs a project's tests on request: python main.py SETUP.json

A request is a line of JSON on standard input. What happens goes to the file that it names, and a
line on standard output says when it has ended. `fork` in the setup says how a request is run:

- `never`: in this process, which then exits.
- `before-pytest`: in a fork, once the libraries that the tests need are imported.
- `before-collection`: the same, and once pytest has started. No source may be imported by then.
"""

from __future__ import annotations

import contextlib
import gc
import importlib
import importlib.util
import json
import os
import random
import select
import signal
import sys
import threading
import time
import warnings
from pathlib import Path
from types import ModuleType
from typing import Any

_POLL_SECONDS = 0.002
_WATCHED_POLL_SECONDS = 0.2  # where the child's end wakes us, and only its limit is polled for


def beside(name: str) -> ModuleType:
    """By its path, since its folder on `sys.path` could hide a module of the project's."""
    spec = importlib.util.spec_from_file_location(
        f"_qcrmut_{name}", Path(__file__).with_name(f"{name}.py")
    )
    assert spec is not None and spec.loader is not None
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


class Server:
    def __init__(self, setup: dict[str, Any]) -> None:
        self._setup = setup
        self._unseeded = random.getstate()
        # The tests get neither stream: what they print goes to the log, with standard error.
        self._requests = os.fdopen(os.dup(0), "rb")
        self._replies = os.fdopen(os.dup(1), "wb", buffering=0)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)

    def only_request(self) -> dict[str, Any]:
        request: dict[str, Any] = json.loads(self._requests.readline())
        threading.Thread(target=self._exit_with_caller, daemon=True).start()
        return request

    def request_in_a_fork(self) -> dict[str, Any]:
        """Returns only in a child, once for each request."""
        stream = random.getstate()
        self._import_libraries()
        gc.freeze()  # or each fork's collector would write to these objects, and so copy them
        self._reply("ready")
        for line in self._requests:
            request: dict[str, Any] = json.loads(line)
            child = os.fork()
            if not child:
                os.setsid()
                self._replies.close()
                self._renew_streams(stream)
                return request
            self._reply(self._wait(child, request["limit"]))
        os._exit(0)

    def _renew_streams(self, stream: tuple[Any, ...]) -> None:
        """As in a new process: they differ from fork to fork, unless a conftest.py seeded them."""
        if stream != self._unseeded:
            random.setstate(stream)
        numpy = sys.modules.get("numpy.random")
        if numpy and numpy.mtrand._rand._bit_generator._seed_seq is not None:  # `seed` drops it
            numpy.seed()

    def _import_libraries(self) -> None:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for name in self._setup["libraries"]:
                with contextlib.suppress(Exception, SystemExit):
                    importlib.import_module(name)
        # From here on it is the project that is compiled, and its bytecode stays out of its folder.
        sys.pycache_prefix, sys.dont_write_bytecode = self._setup["bytecode"], False

    def _wait(self, child: int, limit: float) -> str:
        deadline, ending = time.monotonic() + limit, "ended"
        try:
            ends, pause = [os.pidfd_open(child)], _WATCHED_POLL_SECONDS
        except (AttributeError, OSError):  # before Python 3.9 or Linux 5.3
            ends, pause = [], _POLL_SECONDS
        while not os.waitpid(child, os.WNOHANG)[0]:
            ready = select.select([self._requests.fileno(), *ends], [], [], pause)[0]
            caller_left = self._requests.fileno() in ready
            if caller_left or time.monotonic() > deadline:
                os.kill(child, signal.SIGKILL)
                ending = "timeout"
        for end in ends:
            os.close(end)
        with contextlib.suppress(OSError):
            os.killpg(child, signal.SIGKILL)  # whatever its tests left running
        return ending

    def _reply(self, word: str) -> None:
        self._replies.write(f"{word}\n".encode())

    def _exit_with_caller(self) -> None:
        os.read(self._requests.fileno(), 1)
        os._exit(1)


def main() -> None:
    setup = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    if not getattr(sys.flags, "safe_path", False):
        sys.path[0] = str(Path.cwd())  # as under `python -m pytest`
    sys.argv = ["pytest", *setup["arguments"]]
    server = Server(setup)
    import pytest

    names = ("sources", "probes", "watching", "files", "capturing")
    plugin = beside("plugin").Plugin(setup, *map(beside, names))
    if setup["fork"] == "before-collection":
        plugin.next_request = server.request_in_a_fork
    else:
        plugin.start(
            server.only_request() if setup["fork"] == "never" else server.request_in_a_fork()
        )
    code = pytest.main(["-o", f"cache_dir={setup['cache']}", *setup["arguments"]], plugins=[plugin])
    plugin.leave(code)


if __name__ == "__main__":
    main()
