"""The user's other files that a script reads, and those that it must not write over."""

from __future__ import annotations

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
    """An audit hook cannot be removed, so this belongs in a child process."""

    def __init__(self, is_users: Callable[[str], bool]) -> None:
        self.keeps_files = False
        """Set once a line is left out: what follows would write over good results with bad ones."""
        self._is_users = is_users
        self._started, self._imported_before = time.time(), set(sys.modules)
        self._read: dict[str, None] = {}
        self._written: set[str] = set()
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

    def _on_audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" and event not in _DESTROYING:
            return
        target = arguments[1 if event == "os.rename" else 0]
        if not isinstance(target, (str, os.PathLike)):
            return
        file = os.path.abspath(os.fsdecode(target))  # noqa: PTH100  # as the user named it
        if event == "open" and not arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self._read[file] = None
        elif self.keeps_files and _is_worth_keeping(Path(file)):
            raise LeftOut(None)
        else:
            self._written.add(file)


def _is_own_module(file: object) -> bool:
    if not isinstance(file, str) or not file.endswith(".py"):
        return False
    return not is_installed(Path(file)) and not file.startswith(getattr(sys, "_MEIPASS", "\0"))


def _is_cached(path: Path) -> bool:
    return any(part in (".cache", ".matplotlib", "__pycache__") for part in path.parts)


def _is_worth_keeping(path: Path) -> bool:
    """Not a library's cache, nor a file that has just been made to be written."""
    return not _is_cached(path) and (path.is_dir() or (path.is_file() and path.stat().st_size > 0))
