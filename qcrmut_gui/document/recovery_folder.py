"""The folders that hold recovery files: one for each window, locked while that window lives."""

import contextlib
import json
import shutil
import uuid
from pathlib import Path

from PySide6.QtCore import QLockFile, QStandardPaths

from qcrmut_gui.document.campaign_file import SUFFIX


def default_root() -> Path:
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    return Path(data, "recovery")


class RecoveryFolder:
    """Its files are numbered, and the highest counts: one is whole before the last is removed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = QLockFile(f"{path}.lock")
        self._lock.setStaleLockTime(0)  # stale when its process is gone, and never by age

    @classmethod
    def new(cls, root: Path) -> "RecoveryFolder":
        return cls(root / uuid.uuid4().hex)

    def claim(self) -> bool:
        return self._lock.isLocked() or self._lock.tryLock(0)

    def release(self) -> None:
        self._lock.unlock()

    def discard(self) -> None:
        if self.claim():
            shutil.rmtree(self.path, ignore_errors=True)
            self.release()

    def files(self) -> list[Path]:
        """Oldest first."""
        return sorted(self.path.glob(f"{'[0-9]' * 8}{SUFFIX}"))

    def describe(self, title: str, saved_as: Path | None) -> None:
        """Make the folder if need be, and note what `about` tells."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        if not self.claim():
            raise OSError(0, "its folder cannot be locked")
        self.path.mkdir(mode=0o700, exist_ok=True)
        about = {"title": title, "saved_as": saved_as and str(saved_as)}
        (self.path / "about.json").write_text(json.dumps(about))

    def next_file(self) -> Path:
        number = max((int(file.stem) for file in self.files()), default=0) + 1
        return self.path / f"{number:08}{SUFFIX}"

    def prune(self) -> None:
        for file in self.files()[:-1]:
            with contextlib.suppress(OSError):
                file.unlink()

    def about(self) -> tuple[str, Path | None]:
        """The window's title, and the file that Save would have written."""
        try:
            about = json.loads((self.path / "about.json").read_text())
            return str(about["title"]), Path(about["saved_as"]) if about["saved_as"] else None
        except (OSError, ValueError, KeyError, TypeError):
            return "a circuit", None


def abandoned_folders(root: Path) -> list[tuple[float, RecoveryFolder]]:
    """What windows that are gone have left, with the time of its last change. Newest first."""
    found = []
    for folder in (RecoveryFolder(about.parent) for about in root.glob("*/about.json")):
        if folder.claim():
            with contextlib.suppress(OSError):
                if files := folder.files():
                    found.append((files[-1].stat().st_mtime, folder))
                else:
                    folder.discard()
            folder.release()
    return sorted(found, key=lambda pair: -pair[0])
