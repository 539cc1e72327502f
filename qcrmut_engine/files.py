"""Naming a file, and writing it so that a failure leaves the old one whole."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from qcrmut_engine.errors import InputError

PathLike = str | os.PathLike[str]


@contextlib.contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A scratch path beside `path`, which takes its place if the block succeeds."""
    target = Path(path)
    with _explained(path):
        if target.exists() and not target.is_file() and not target.is_dir():
            yield target  # a pipe or a device is written to, never replaced
            return
        target = target.resolve()
        scratch = target.with_name(f".{secrets.token_hex(6)}{target.suffix}")
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, scratch)
            scratch.replace(target)
        finally:
            with contextlib.suppress(OSError):
                scratch.unlink()


def check_writable(path: PathLike) -> None:
    """Fail now, and not after a long run, if nothing can be written there."""
    target = Path(path)
    with _explained(path):
        if target.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if not target.resolve().parent.is_dir():
            raise FileNotFoundError(0, "its folder does not exist")
        if not os.access(target if target.exists() else target.resolve().parent, os.W_OK):
            raise PermissionError(0, "permission denied")


@contextlib.contextmanager
def _explained(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(
            f"Cannot write {os.fspath(path)}: {cause}. Choose another place."
        ) from error


def file_stem(name: str) -> str:
    """A user's name for something, as part of a file's name."""
    return "".join(letter if letter.isalnum() or letter in "-_ " else "_" for letter in name)
