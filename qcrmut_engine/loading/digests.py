"""Telling whether the files that a circuit was read from are still as they were."""

from __future__ import annotations

import contextlib
import hashlib
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path

from qcrmut_engine.circuits import limits

_LENGTH = 16
_noted: ContextVar[dict[str, str] | None] = ContextVar("files read", default=None)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:_LENGTH]


def digest_of(path: Path) -> str:
    """Empty for a file that cannot be read."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file() and path.stat().st_size <= limits.FILE_BYTES:
            return digest(path.read_bytes())
    return ""


def changed_files(digests: Mapping[str, str]) -> dict[str, str]:
    """Those that differ now, with their new digests."""
    now = {name: digest_of(Path(name)) for name in digests}
    return {name: now[name] for name in digests if now[name] != digests[name]}


@contextlib.contextmanager
def noting_files() -> Iterator[dict[str, str]]:
    """Gives the digests of the files that this thread's readers read meanwhile."""
    noted: dict[str, str] = {}
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)


def note_file(path: Path, data: bytes) -> None:
    if (noted := _noted.get()) is not None:
        noted[str(path)] = digest(data)
