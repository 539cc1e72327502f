"""A project's mutation: a patch to one place in one source file."""

from dataclasses import dataclass
from functools import cached_property

Place = tuple[int, int]
"""A line from 1, and a column from 0 in characters."""

PROJECT_OPERATORS = {
    "delete": "Take out a gate, a measurement, or an append or compose.",
    "name": "Call another gate with the same qubits and angles.",
    "insert": "Put in a gate after a call, on its qubits.",
    "attribute": "Exchange control and target, take a neighbouring qubit, or change an angle.",
    "order": "Reverse a list or loop of qubits, or exchange two neighbouring calls.",
    "bounds": "Leave out the first or last turn of a loop that adds gates.",
    "inverse": "Drop or add an inverse.",
    "measurement": "Measure qubits into other bits.",
}


@dataclass(frozen=True)
class SourceFile:
    """`path` is relative to the project's folder, with `/`. Lines in `text` end in `\\n`."""

    path: str
    text: str

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    def offset(self, place: Place) -> int:
        line, column = place
        return sum(len(earlier) + 1 for earlier in self.lines[: line - 1]) + column


@dataclass(frozen=True)
class Patch:
    """`replacement` takes the place of `original`, the text of `file` from `start` up to `end`.

    `id` stays the same while the rest of the file is edited. `gate` names the call that is put in
    or changed. The tests that reach any of `sites` reach the patch. `function` is the name of the
    innermost function around it, or `<module>`, and `function_line` the line of its `def`.
    """

    id: str
    operator: str
    file: str
    start: Place
    end: Place
    original: str
    replacement: str
    gate: str
    description: str
    sites: tuple[str, ...]
    function: str
    function_line: int

    @property
    def line(self) -> int:
        return self.start[0]

    def apply(self, source: SourceFile) -> str:
        """The text of the file with the patch."""
        start, end = source.offset(self.start), source.offset(self.end)
        return source.text[:start] + self.replacement + source.text[end:]
