"""Naming a file, and writing it so that a failure leaves the old one whole."""

import contextlib
import itertools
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
            try:
                scratch.replace(target)
            except PermissionError as error:
                beside = _unused_name(target)
                scratch.replace(beside)
                raise InputError(
                    f"{_held_open(path)} It is written as {beside.name} instead."
                ) from error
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
        if target.is_file():
            try:  # on Windows, only opening it shows that another program holds it
                target.open("rb+").close()
            except PermissionError as error:
                raise InputError(
                    f"{_held_open(path)} Close it there, or choose another name."
                ) from error


def _held_open(path: PathLike) -> str:
    return f"Cannot write {os.fspath(path)}: another program, such as Excel, may have it open."


def _unused_name(path: Path) -> Path:
    numbered = (path.with_stem(f"{path.stem} ({number})") for number in itertools.count(2))
    return next(name for name in numbered if not name.exists())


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
