"""Importing other text in place of a source file's, without reading or writing its bytecode."""

from __future__ import annotations

import io
import linecache
import os
from importlib.machinery import SourceFileLoader
from types import CodeType
from typing import Any


def real(path: Any) -> str:
    return os.path.normcase(os.path.realpath(path))


def replace_texts(texts: dict[str, str]) -> None:
    """`texts` is by path, relative to the working folder."""
    by_path = {real(path): text for path, text in texts.items()}
    get_code, open_code = SourceFileLoader.get_code, io.open_code

    def patched_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        text = by_path.get(real(loader.path))
        if text is None:
            return get_code(loader, name)
        linecache.cache[loader.path] = (len(text), None, text.splitlines(True), loader.path)
        return compile(text, loader.path, "exec", dont_inherit=True)

    def patched_file(path: str) -> Any:  # which is how `runpy` reads a script
        text = by_path.get(real(path))
        return open_code(path) if text is None else io.BytesIO(text.encode())

    SourceFileLoader.get_code = patched_code  # type: ignore[method-assign, assignment]
    io.open_code = patched_file
