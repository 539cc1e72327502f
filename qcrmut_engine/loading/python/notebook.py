"""Reading a Jupyter notebook as Python code, without IPython."""

from __future__ import annotations

import ast
import contextlib
import importlib.util
import json
import re
import sys
import textwrap
from pathlib import Path
from typing import Any

from qcrmut_engine.loading.python.drawing import Nothing
from qcrmut_engine.loading.python.script import Script, Step, parse
from qcrmut_engine.loading.reading import refusal

_RUNS_ITS_CELL = re.compile(r"%%(time|timeit|capture|prun)\b")
_TIMED = re.compile(r"(\s*(?:[\w, ]+=\s*)?)%time\s+(.*)")
_NOT_PYTHON = re.compile(
    r"(\s*)(?:(?:[\w, ]+=\s*)?[%!].*|\?.*|[\w.*]+\?\??\s*|(?:pip3?|conda|cd|ls)\s+[\w./~-].*)"
)


def read(path: Path, text: str) -> Script:
    """Lines are counted through the code cells, and cells from the top, text cells included."""
    steps: list[Step] = []
    first_line = 1
    for number, source in code_cells(path, text):
        lines = textwrap.dedent(source).split("\n")
        code = _parse_cell(path, lines, first_line)
        if isinstance(code, SyntaxError) and not code.lineno:  # so that the cell is still named
            code.filename, code.lineno = str(path), first_line
        words = frozenset(re.findall(r"\w+", source))
        steps.append(Step(code, first_line, number, words))
        first_line += len(lines)
    if not steps:
        raise refusal(path, "The notebook has no code. Choose one that builds a circuit.")
    return Script(path, tuple(steps))


def ipython_names() -> dict[str, Any]:
    """What a notebook's code takes for granted. There is nowhere to show anything."""
    nothing = Nothing("IPython")
    if "IPython" not in sys.modules and importlib.util.find_spec("IPython") is None:
        for name in ("", ".display", ".core", ".core.display"):
            sys.modules[f"IPython{name}"] = nothing
    return {"display": nothing, "get_ipython": nothing}


def code_cells(path: Path, text: str) -> list[tuple[int, str]]:
    try:
        record = json.loads(text)
        cells = record["cells"] if "cells" in record else record["worksheets"][0]["cells"]
        sources = [
            (number, "".join(cell["source"] if "source" in cell else cell["input"]))
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "code"
        ]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise refusal(
            path, "This is not a Jupyter notebook, or it is cut short. Save it again from Jupyter."
        ) from None
    return [(number, re.sub(r"\r\n?", "\n", source)) for number, source in sources]


def _parse_cell(path: Path, lines: list[str], first_line: int) -> ast.Module | SyntaxError:
    start = next((at for at, line in enumerate(lines) if line.strip()), 0)
    if lines[start].startswith("%%"):
        if not _RUNS_ITS_CELL.match(lines[start]):
            return ast.Module([], [])
        lines[start] = ""
    # Only a line that Python rejects is rewritten: in a string or a sum, % means something else.
    while isinstance(code := parse(path, "\n" * (first_line - 1) + "\n".join(lines)), SyntaxError):
        at = (code.lineno or 0) - first_line
        if not 0 <= at < len(lines):
            break
        if timed := _TIMED.fullmatch(lines[at]):
            lines[at] = timed[1] + timed[2]
        elif magic := _NOT_PYTHON.fullmatch(lines[at]):
            continued, lines[at] = lines[at], f"{magic[1]}pass"
            with contextlib.suppress(IndexError):
                while continued.endswith("\\"):
                    at += 1
                    continued, lines[at] = lines[at], ""
        else:
            break
    return code
