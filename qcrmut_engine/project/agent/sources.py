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


class Importer:
    """`texts` is by real path. `loaded` has the real paths of the code that has been read."""

    def __init__(self) -> None:
        from _pytest.assertion.rewrite import AssertionRewritingHook

        self.texts: dict[str, str] = {}
        self.loaded: set[str] = set()
        get_code, open_code = SourceFileLoader.get_code, io.open_code
        find_spec = AssertionRewritingHook.find_spec

        def patched_code(loader: SourceFileLoader, name: str) -> CodeType | None:
            text = self._text_of(loader.path)
            if text is None:
                return get_code(loader, name)
            linecache.cache[loader.path] = (len(text), None, text.splitlines(True), loader.path)
            return compile(text, loader.path, "exec", dont_inherit=True)

        def patched_file(path: str) -> Any:  # which is how `runpy` reads a script
            text = self._text_of(path)
            return open_code(path) if text is None else io.BytesIO(text.encode())

        def unless_patched(*arguments: Any, **keywords: Any) -> Any:
            """pytest reads from disk the modules whose assertions it rewrites."""
            spec = find_spec(*arguments, **keywords)
            return spec if spec and self._text_of(spec.origin) is None else None

        SourceFileLoader.get_code = patched_code  # type: ignore[method-assign, assignment]
        AssertionRewritingHook.find_spec = unless_patched  # type: ignore[method-assign]
        io.open_code = patched_file

    def _text_of(self, path: Any) -> str | None:
        path = real(path)
        self.loaded.add(path)
        return self.texts.get(path)
