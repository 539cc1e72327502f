"""A mutant's difference from the original, as text, with each block under its heading."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from qiskit.circuit import (
    CASE_DEFAULT,
    ClassicalRegister,
    Clbit,
    ForLoopOp,
    IfElseOp,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr

from qcrmut_engine.circuits.blocks import Block
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.mutation.mutation import Mutation

_MOST_VALUES = 4  # that a heading lists
_OPERATORS = {
    "BIT_NOT": "~",
    "LOGIC_NOT": "!",
    "NEGATE": "-",
    "BIT_AND": "&",
    "BIT_OR": "|",
    "BIT_XOR": "^",
    "LOGIC_AND": "&&",
    "LOGIC_OR": "||",
    "EQUAL": "=",
    "NOT_EQUAL": "≠",
    "LESS": "<",
    "LESS_EQUAL": "≤",
    "GREATER": ">",
    "GREATER_EQUAL": "≥",
    "SHIFT_LEFT": "<<",
    "SHIFT_RIGHT": ">>",
    "ADD": "+",
    "SUB": "-",
    "MUL": "*",
    "DIV": "/",
}


@dataclass(frozen=True)
class Heading:
    """Control flow in words: `if c = 1`, with "" and `else` as the `branches` of its two blocks."""

    title: str
    branches: tuple[str, ...]
    bits: frozenset[int]  # those that it reads

    @property
    def labels(self) -> tuple[str, ...]:
        """One for each block, the first with the title."""
        first, *rest = self.branches
        return (f"{self.title}: {first}" if first else self.title, *rest)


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
        qubits = ", ".join(circuit.qubit_labels[qubit] for qubit in row.item.qubits)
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


@lru_cache(maxsize=8)
def headings(circuit: Circuit) -> Mapping[Instruction, Heading]:
    """The heading of each if, switch and loop, at any depth and inside placeholders too."""
    found = {}

    def visit(items: Iterable[Instruction], bits: Mapping[Clbit, int]) -> None:
        for item in items:
            if item.contents:
                visit(item.contents, bits)
            if item.blocks:
                found[item] = _heading(item.operation, circuit, bits)
                # A block may have bits of its own, which stand for its instruction's.
                for inner, held in zip(item.operation.blocks, item.blocks, strict=True):
                    visit(held, {**bits, **dict(zip(inner.clbits, item.clbits, strict=True))})

    visit(circuit.body, {bit: at for at, bit in enumerate(circuit.registers.clbits)})
    return found


def _heading(operation: Any, circuit: Circuit, bits: Mapping[Clbit, int]) -> Heading:
    read: set[int] = set()

    def name(clbits: Iterable[Clbit]) -> str:
        indices = [bits[bit] for bit in clbits]
        read.update(indices)
        labels = [circuit.clbit_labels[at] for at in indices]
        return labels[0] if len(labels) == 1 else f"[{', '.join(labels)}]"

    def write(node: Any, nested: bool = False) -> str:
        match node:
            case Clbit():
                return name([node])
            case ClassicalRegister():
                listed, outer = name(node), [circuit.registers.clbits[bits[bit]] for bit in node]
                return next((r.name for r in circuit.registers.cregs if list(r) == outer), listed)
            case tuple((target, value)):
                return f"{write(target)} = {int(value)}"
            case expr.Var():
                return str(node.name or write(node.var))
            case expr.Value():
                return str(node.value)
            case expr.Cast():
                return write(node.operand, nested)
            case expr.Index():
                return f"{write(node.target, True)}[{write(node.index)}]"
            case expr.Unary():
                return _OPERATORS.get(node.op.name, "?") + write(node.operand, True)
            case expr.Binary():
                sign = _OPERATORS.get(node.op.name, "?")
                text = f"{write(node.left, True)} {sign} {write(node.right, True)}"
                return f"({text})" if nested else text
        return ""

    branches = ("", "else")[: len(operation.blocks)]
    if isinstance(operation, IfElseOp):
        title = f"if {write(operation.condition)}"
    elif isinstance(operation, WhileLoopOp):
        title = f"while {write(operation.condition)}"
    elif isinstance(operation, ForLoopOp):
        title = _loop_title(operation)
    elif isinstance(operation, SwitchCaseOp):
        title = f"switch {write(operation.target)}"
        branches = tuple(
            "default" if CASE_DEFAULT in values else f"case {_listed(values)}"
            for values, _ in operation.cases_specifier()
        )
    else:
        title = operation.name
    return Heading(title, branches, frozenset(read))


def _loop_title(loop: ForLoopOp) -> str:
    values, counter, _ = loop.params
    name = re.sub(r"_loop_i_\d+", "i", str(getattr(counter, "name", "_")))  # as in a gate's label
    if not isinstance(values, range | tuple):
        return f"for {name} in {values}"
    if isinstance(values, range) and values.step == 1 and len(values) > 2:
        return f"for {name} in {values[0]}…{values[-1]}"
    return f"for {name} in {_listed(values) or 'nothing'}"


def _listed(values: range | tuple[int, ...]) -> str:
    if len(values) > _MOST_VALUES:
        return f"{int(values[0])}, {int(values[1])}, …, {int(values[-1])}"
    return ", ".join(str(int(value)) for value in values)
