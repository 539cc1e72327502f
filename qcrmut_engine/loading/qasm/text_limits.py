"""The limits on an OpenQASM program, checked on its text before anything large is built."""

import re
from collections.abc import Iterable
from pathlib import Path

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.reading import naming

COMMENT = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_BRACKET = re.compile(r"[(){}]")


def check_text(path: Path, code: str) -> None:
    """`code` has no comments. Both parsers recurse into brackets."""
    with naming(path):
        # Declarations and the statements of unused gates add no instruction, hence the margin.
        limits.check_instructions(code.count(";") - limits.CLBITS)
        depth = 0
        for bracket in _BRACKET.findall(code):
            depth += 1 if bracket in "({" else -1
            limits.check_nesting(depth)


class GateSizes:
    """How many instructions each of a program's own gates stands for, and all its calls do."""

    def __init__(self) -> None:
        self._sizes: dict[str, int] = {}
        self._depths: dict[str, int] = {}
        self._total = 0

    def define(self, name: str, calls: Iterable[str]) -> None:
        for called in calls:
            self._sizes[name] = self._sizes.get(name, 0) + self._sizes.get(called, 1)
            self._depths[name] = max(self._depths.get(name, 0), self._depths.get(called, 0) + 1)
        try:
            limits.check_instructions(self._sizes.get(name, 0))
            limits.check_nesting(self._depths.get(name, 0))
        except InputError as error:
            raise InputError(f"In gate '{name}': {error}") from None

    def call(self, name: str, times: int = 1) -> None:
        self._total += self._sizes.get(name, 1) * times
        limits.check_instructions(self._total)
