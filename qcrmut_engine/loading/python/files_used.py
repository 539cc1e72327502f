"""The user's other files that a script reads, and those that it must not write over."""

from __future__ import annotations

import builtins
import functools
import io
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qcrmut_engine.loading.digests import digest_of
from qcrmut_engine.loading.python.patience import LeftOut
from qcrmut_engine.loading.python.tracebacks import is_installed

_DESTROYING = ("os.remove", "os.rename", "os.truncate", "shutil.rmtree")
_MOST_FILES = 200


class FilesUsed:
    """This replaces `open` for good, so it belongs in a child process."""

    def __init__(self, is_users: Callable[[str], bool]) -> None:
        self._is_users = is_users
        self._started, self._imported_before = time.time(), set(sys.modules)
        self._read: dict[str, None] = {}
        self._written: set[str] = set()
        self._keeps_files = self._has_hook = False
        builtins.open = io.open = self._noting(io.open)

    def keep_files(self, keep: bool = True) -> None:
        """For once a line is left out: what follows would write over good results with bad ones."""
        self._keeps_files = keep
        if keep and not self._has_hook:  # no sooner, as it makes all of Python slower
            self._has_hook = True
            sys.addaudithook(self._on_audit)

    def digests(self) -> dict[str, str]:
        """Of the modules that it imported from outside libraries, and the data in its folder."""
        imported = (sys.modules[name] for name in set(sys.modules) - self._imported_before)
        files = (getattr(module, "__dict__", {}).get("__file__") for module in imported)
        modules = [str(file) for file in files if _is_own_module(file)]
        data = [file for file in self._read if self._is_users(file) and not _is_cached(Path(file))]
        used = [
            file for file in dict.fromkeys((*sorted(modules), *data)) if file not in self._written
        ]
        return {
            file: self._digest(Path(file)) for file in used[:_MOST_FILES] if Path(file).is_file()
        }

    def _digest(self, path: Path) -> str:
        """A module that was saved meanwhile may have been read before that, so it gets none."""
        is_new = path.suffix == ".py" and self._started < path.stat().st_mtime < time.time()
        return "" if is_new else digest_of(path)

    def _noting(self, real_open: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(real_open)
        def open_and_note(file: Any, mode: str = "r", *more: Any, **options: Any) -> Any:
            opened = real_open(file, mode, *more, **options)
            if name := _absolute(file):
                if set(mode) & set("wax+"):
                    self._written.add(name)
                else:
                    self._read[name] = None
            return opened

        return open_and_note

    def _on_audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        opens_to_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if self._keeps_files and (opens_to_write or event in _DESTROYING):
            name = _absolute(arguments[1 if event == "os.rename" else 0])
            if name and _is_worth_keeping(Path(name)):
                raise LeftOut(None)


def _absolute(file: object) -> str | None:
    """Links are not followed, so that it is the path that the user knows."""
    is_path = isinstance(file, (str, os.PathLike))
    return os.path.abspath(os.fsdecode(file)) if is_path else None  # type: ignore[arg-type]  # noqa: PTH100


def _is_own_module(file: object) -> bool:
    if not isinstance(file, str) or not file.endswith(".py"):
        return False
    return not is_installed(Path(file)) and not file.startswith(getattr(sys, "_MEIPASS", "\0"))


def _is_cached(path: Path) -> bool:
    return any(part in (".cache", ".matplotlib", "__pycache__") for part in path.parts)


def _is_worth_keeping(path: Path) -> bool:
    """Not a library's cache, nor a file that has just been made to be written."""
    return not _is_cached(path) and (path.is_dir() or (path.is_file() and path.stat().st_size > 0))
