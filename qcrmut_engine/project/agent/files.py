"""The files that tests write: noticing them, and taking away those that a run has made."""

from __future__ import annotations

import contextlib
import os
import sys
from pathlib import Path
from typing import Any

WRITES = "~writes"
"""Given with the sites that were reached, and shared out between tests as those are."""

_WRITING = os.O_WRONLY | os.O_RDWR
_DEVICES = ("/dev/", "/proc/", "\\\\.\\")


class FileWatcher:
    def __init__(self, scratch: str) -> None:
        self._folder = Path.cwd().resolve()
        self._private = {Path(scratch).resolve()}  # no other run can meet what is in these
        self._made: list[Path] = []
        self._wrote = self._changed_own = False
        sys.addaudithook(self._audit)

    def take(self) -> dict[str, dict[str, Any]]:
        wrote, self._wrote = self._wrote, False
        return {WRITES: {}} if wrote else {}

    def tidy(self) -> None:
        """Not where a file of the project's own was changed: a new one may be its only copy."""
        for path in [] if self._changed_own else self._made[::-1]:
            with contextlib.suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()

    def _audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "os.remove") and _is_asked_by_tempfile():
            return
        if event == "open":
            if arguments[2] & _WRITING:
                self._written(arguments[0])
        elif event == "os.mkdir":
            self._written(arguments[0])
        elif event in ("tempfile.mkstemp", "tempfile.mkdtemp"):
            self._private.add(Path(os.fsdecode(arguments[0])).resolve())
        elif event == "os.rename":
            self._removed(arguments[0])
            self._written(arguments[1])
        elif event == "shutil.rmtree" or (event == "os.remove" and arguments[1] in (-1, None)):
            self._removed(arguments[0])

    def _written(self, name: Any) -> None:
        path = self._shared(name)
        if path is None or path.is_dir():
            return
        self._wrote = True
        if self._folder in path.parents and path not in self._made:
            if path.exists():
                self._changed_own = True
            else:
                self._made.append(path)

    def _removed(self, name: Any) -> None:
        path = self._shared(name)
        if path is not None and path not in self._made and path.exists():
            self._wrote = self._changed_own = True

    def _shared(self, name: Any) -> Path | None:
        """The path, if a run beside this one or after it could be disturbed by it."""
        if not isinstance(name, (str, os.PathLike)) or str(name).startswith(_DEVICES):
            return None
        try:
            path = Path(name).resolve()
        except (OSError, RuntimeError, TypeError, ValueError):  # the call itself will refuse it
            return None
        if str(name) == os.devnull or not self._private.isdisjoint([path, *path.parents]):
            return None
        is_cache = any(part.startswith(".") or "cache" in part.lower() for part in path.parts)
        return None if is_cache and self._folder not in path.parents else path


def _is_asked_by_tempfile() -> bool:
    """It tries its folder with a file of a random name, and raises no event of its own for that."""
    return sys._getframe(2).f_globals.get("__name__") == "tempfile"
