"""Noticing what makes a test unsafe to trust: chance, and processes that no probe is in."""

from __future__ import annotations

import random
import sys
from typing import Any

SAMPLES, SPAWNS = "~samples", "~spawns"
"""Given with the sites that were reached, and shared out between tests as those are."""


class Watcher:
    def __init__(self) -> None:
        self._noticed: set[str] = set()
        self._streams, self._watching_aer = _random_streams(), False
        urandom = random._urandom  # type: ignore[attr-defined]

        def entropy(size: int) -> Any:  # which seeds a NumPy generator that is given no seed
            self._notice_sampling()
            return urandom(size)

        random._urandom = entropy  # type: ignore[attr-defined]
        sys.addaudithook(self._audit)

    def take(self) -> dict[str, dict[str, Any]]:
        streams = _random_streams()
        if any(streams[name] != before for name, before in self._streams.items()):
            self._noticed.add(SAMPLES)
        noticed, self._noticed, self._streams = self._noticed, set(), streams
        return {name: {} for name in noticed}

    def _notice_sampling(self) -> None:
        frame: Any = sys._getframe()
        while frame:  # NumPy seeds its global stream so, as it is imported
            if frame.f_code.co_name == "<module>" and frame.f_globals["__name__"] != "__main__":
                if "site-packages" in frame.f_code.co_filename:
                    return
                break
            frame = frame.f_back
        self._noticed.add(SAMPLES)

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "import":
            self.watch_aer()
            if arguments[0].startswith("multiprocessing.popen_"):
                self._noticed.add(SPAWNS)
        elif event == "os.fork" or (event == "subprocess.Popen" and _is_python(arguments[1])):
            self._noticed.add(SPAWNS)

    def watch_aer(self) -> None:
        """Aer draws its shots in C++, where Python sees no randomness."""
        backend: Any = getattr(
            sys.modules.get("qiskit_aer.backends.aerbackend"), "AerBackend", None
        )
        if backend is None or self._watching_aer:
            return
        run, self._watching_aer = backend.run, True

        def watched(simulator: Any, *arguments: Any, **options: Any) -> Any:
            own_seed = getattr(simulator.options, "seed_simulator", None)
            if options.get("seed_simulator", own_seed) is None:
                self._noticed.add(SAMPLES)
            return run(simulator, *arguments, **options)

        backend.run = watched


def _is_python(command: Any) -> bool:
    program = command[0] if isinstance(command, (list, tuple)) and command else command
    return "python" in str(program).lower()


def _random_streams() -> dict[str, object]:
    streams: dict[str, object] = {"python": random.getstate()}
    if hasattr(sys.modules.get("numpy.random"), "get_state"):
        _, keys, position, *_ = sys.modules["numpy.random"].get_state()
        streams["numpy"] = keys.tobytes(), position
    return streams
