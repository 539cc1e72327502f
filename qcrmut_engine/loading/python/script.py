"""A user's Python code, from a module or a notebook, ready to run."""

import ast
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path


@dataclass(frozen=True)
class Step:
    """Statements that stop at their first error: a module, or part of a notebook's cell."""

    code: ast.Module | SyntaxError
    first_line: int = 1  # of the cell, counted through all the code
    cell: int | None = None
    words: frozenset[str] = frozenset()  # of a cell, for when it cannot be parsed


@dataclass(frozen=True)
class Script:
    path: Path
    steps: tuple[Step, ...]

    @classmethod
    def of_module(cls, path: Path, text: str) -> "Script":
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
        step = next(step for step in reversed(self.steps) if step.first_line <= line)
        cell = f"cell {step.cell}, " if self.notebook else ""
        return f"{cell}line {line - step.first_line + 1}"


def parse(path: Path, text: str) -> ast.Module | SyntaxError:
    try:
        # Not under the file's name: Python would look for the failing line in the file itself.
        return ast.parse(text)
    except SyntaxError as error:
        error.filename = str(path)
        return error
    except (RecursionError, MemoryError):
        return SyntaxError("the code is nested too deeply for Python")
