"""A mutant's difference from the original, as text, with each block under its heading."""

from dataclasses import dataclass
from functools import lru_cache

from qiskit.circuit import (
    SwitchCaseOp,
)

from qcrmut_engine.circuits.blocks import Block
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.headings import headings
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.mutation.mutation import Mutation

_MOST_QUBITS = 8  # that are named on an unchanged line


@dataclass(frozen=True)
class _Row:
    """An instruction, or with no `position` a branch. `under` are the rows of its headings."""

    item: Instruction
    position: int | None
    heading: str
    depth: int
    under: tuple[int, ...]


class _Outline:
    """A circuit's rows as it is written. `gaps` has the row that would be inserted at each."""

    def __init__(self, circuit: Circuit) -> None:
        self._numbering, self._headings = circuit.numbering, headings(circuit)
        self.rows: list[_Row] = []
        self.gaps: dict[int, tuple[int, int, tuple[int, ...]]] = {}  # index, depth, under
        self._add_block(circuit.numbering.blocks[0], 0, ())

    def _add_block(self, block: Block, depth: int, under: tuple[int, ...]) -> None:
        for position, item in enumerate(block.body, block.start):
            self.gaps[position] = len(self.rows), depth, under
            if item.blocks:
                self._add_control_flow(item, position, depth, under)
            else:
                self.rows.append(_Row(item, position, "", depth, under))
        self.gaps[block.end] = len(self.rows), depth, under

    def _add_control_flow(
        self, item: Instruction, position: int, depth: int, under: tuple[int, ...]
    ) -> None:
        heading, title_row = self._headings[item], len(self.rows)
        self.rows.append(_Row(item, position, heading.title, depth, under))
        branch_depth = depth + isinstance(item.operation, SwitchCaseOp)
        for block, branch in zip(
            self._numbering.blocks_of(position), heading.branches, strict=True
        ):
            above = (*under, title_row)
            if branch:
                self.rows.append(_Row(item, None, branch, branch_depth, above))
                above = (*above, len(self.rows) - 1)
            self._add_block(block, branch_depth + 1, above)


_outline_of = lru_cache(maxsize=4)(_Outline)  # a report shows many mutants of one circuit


def text_diff(circuit: Circuit, mutation: Mutation, context: int = 4) -> str:
    """The instructions around the change, and the headings of the blocks that they are in.

    Lines start with `-`, `+` or a space.
    """
    circuit = mutation.context(circuit)
    outline, added = _outline_of(circuit), mutation.added(circuit)
    rows, (at, depth, under) = outline.rows, outline.gaps[mutation.position]
    digits = len(str(max(len(circuit.body), *circuit.numbering.instructions, 0)))

    def line(sign: str, row: _Row) -> str:
        names = [circuit.qubit_labels[qubit] for qubit in row.item.qubits]
        if sign == " " and len(names) > _MOST_QUBITS:
            names[3:-2] = [f"… {len(names) - 5:,} more …"]
        qubits = ", ".join(names)
        words = f"{row.heading}:" if row.heading else f"{row.item.label} {qubits}"
        source = f"    # line {row.item.line}" if row.item.line and row.position is not None else ""
        number = "" if row.position is None else row.position
        text = f"{sign} {number:>{digits}}  {'  ' * row.depth}{words}{source}"
        return " ".join(text.splitlines())

    resume = at + mutation.removes
    first, last = max(at - context, 0), min(resume + context, len(rows))
    before = {*range(first, at), *under, *(rows[first].under if first < at else ())}
    lines, expected = [], 0
    for index in (*sorted(before), at):
        if index > expected:
            lines.append("  …")
        if index < at:
            lines.append(line(" ", rows[index]))
        expected = index + 1
    if mutation.removes:
        lines.append(line("-", rows[at]))
    if added:
        lines.append(line("+", _Row(added, None, "", depth, under)))
    lines += [line(" ", row) for row in rows[resume:last]]
    if last < len(rows):
        lines.append("  …")
    return "\n".join(lines)
