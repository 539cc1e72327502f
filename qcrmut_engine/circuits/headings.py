"""Control flow and its gates in words, the same wherever they are shown."""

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
from qcrmut_engine.circuits.notation import format_angle

_NOUNS = {IfElseOp: "if", SwitchCaseOp: "switch", ForLoopOp: "for loop", WhileLoopOp: "while loop"}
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


def count_gates(instructions: Iterable[Instruction]) -> int:
    """As they are drawn: an if, a switch or a loop is a frame, and counts as what it holds."""
    return sum(
        sum(map(count_gates, item.blocks)) if item.blocks else item.kind != "barrier"
        for item in instructions
    )


def angles_text(item: Instruction) -> str:
    """What is written under a gate's name: `π/2`, or `2*i` in a loop."""
    if item.symbolic:
        return item.label.removeprefix(f"{item.name}(").removesuffix(")")
    return ", ".join(map(format_angle, item.angles))


def block_name(circuit: Circuit, block: Block) -> str:
    """`the else at gate 3`, or `case 1, 2 of the switch at gate 3`."""
    assert block.owner is not None
    owner = circuit.body[block.owner]
    noun, branch = (
        _NOUNS.get(type(owner.operation), owner.name),
        headings(circuit)[owner].branches[block.number],
    )
    if noun == "switch":
        case = "the default" if branch == "default" else branch
        return f"{case} of the switch at gate {block.owner}"
    return f"the {branch or noun} at gate {block.owner}"
