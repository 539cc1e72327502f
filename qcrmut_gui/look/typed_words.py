"""Lists of paths or arguments on one line, with quotes around those that have spaces."""

import os
import shlex
from collections.abc import Iterable

from qcrmut_engine import InputError


def split_words(text: str) -> tuple[str, ...]:
    reader = shlex.shlex(text, posix=True)
    reader.whitespace_split, reader.commenters = True, ""
    if os.name == "nt":
        reader.escape = ""  # a backslash is part of a path there
    try:
        return tuple(reader)
    except ValueError:
        raise InputError("A quote is not closed. Close it.") from None


def join_words(words: Iterable[str]) -> str:
    return shlex.join(words)
