"""A user's Python code, from a module or a notebook, ready to run."""

from __future__ import annotations

import ast
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path


@dataclass(frozen=True)
class Step:
    """A module, or one cell of a notebook."""

    code: ast.Module | SyntaxError
    first_line: int = 1  # of the cell, counted through all the code
    cell: int | None = None
    words: frozenset[str] = frozenset()  # of a cell, for when it cannot be parsed


@dataclass(frozen=True)
class Script:
    path: Path
    steps: tuple[Step, ...]

    @classmethod
    def of_module(cls, path: Path, text: str) -> Script:
        return cls(path, (Step(parse(path, text)),))

    @property
    def notebook(self) -> bool:
        return self.steps[0].cell is not None

    @cached_property
    def tree(self) -> ast.Module:
        parsed = (step.code for step in self.steps if isinstance(step.code, ast.Module))
        return ast.Module([statement for code in parsed for statement in code.body], [])

    def place(self, line: int) -> str:
        """`line 7`, or `cell 3, line 2`."""
        step = self._step_at(line)
        cell = f"cell {step.cell}, " if self.notebook else ""
        return f"{cell}line {line - step.first_line + 1}"

    def part(self, line: int) -> tuple[str, int]:
        """A module's line or a notebook's cell, as the word and its number."""
        cell = self._step_at(line).cell
        return ("line", line) if cell is None else ("cell", cell)

    def _step_at(self, line: int) -> Step:
        return next(step for step in reversed(self.steps) if step.first_line <= max(line, 1))


def parse(path: Path, text: str) -> ast.Module | SyntaxError:
    try:
        # Not under the file's name: Python would look for the failing line in the file itself.
        return ast.parse(text)
    except SyntaxError as error:
        error.filename = str(path)
        return error
    except (RecursionError, MemoryError):
        return SyntaxError("the code is nested too deeply for Python")
