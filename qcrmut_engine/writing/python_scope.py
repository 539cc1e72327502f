"""Conditions and loop counters as Python, in which NUL stands for the circuit's variable."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ClassicalRegister, Clbit, Parameter
from qiskit.circuit.classical import expr, types

_ARITHMETIC = re.compile(r"(?:\bi\d*\b|\d(?:e[-+]?\d)?|[-+*/(). ])+")
_DEEPEST = 18  # Python compiles no more than 20 `with` statements inside each other


class NotSpeltOut(Exception):
    """The circuit holds something that is not written as statements, such as a variable."""


@dataclass(frozen=True)
class Scope:
    """What a block can name. `clbits` gives their numbers in the whole `circuit`."""

    circuit: QuantumCircuit
    imports: set[str]
    clbits: Mapping[Clbit, int]
    counters: Mapping[Parameter, str] = field(default_factory=dict)
    depth: int = 0

    @staticmethod
    def of(circuit: QuantumCircuit, imports: set[str]) -> "Scope":
        return Scope(circuit, imports, {bit: at for at, bit in enumerate(circuit.clbits)})

    def inside(self, block: QuantumCircuit, clbits: Sequence[int]) -> "Scope":
        if 2 * self.depth >= _DEEPEST:  # a `switch` takes two
            raise NotSpeltOut
        own = dict(zip(block.clbits, clbits, strict=True))
        return replace(self, clbits={**self.clbits, **own}, depth=self.depth + 1)

    def variable(self, stem: str) -> str:
        """A name that no block around this one uses."""
        return f"{stem}{self.depth + 1}" if self.depth else stem

    def counting(self, counter: Any) -> tuple["Scope", str | None]:
        """With a loop's counter, and its name."""
        if counter is None:
            return self, None
        if not isinstance(counter, Parameter):
            raise NotSpeltOut
        name = self.variable("i")
        return replace(self, counters={**self.counters, counter: name}), name

    def formula(self, angle: Any) -> str | None:
        """An angle that depends on counters, or None for a number."""
        if not (used := getattr(angle, "parameters", None)):
            return None
        if not used <= self.counters.keys():
            raise NotSpeltOut
        # In two steps, as one counter may have the name that another is to get.
        spare = {counter: Parameter(f"spare_{counter.uuid.hex}") for counter in used}
        named = {spare[counter]: Parameter(self.counters[counter]) for counter in used}
        text = str(angle.subs(spare).subs(named))
        if not _ARITHMETIC.fullmatch(text):
            raise NotSpeltOut
        return text

    def classical(self, node: Any) -> str:
        """A condition, or what a `switch` looks at."""
        if isinstance(node, tuple):
            return f"({self._bits(node[0])}, {int(node[1])})"
        if not isinstance(node, expr.Expr):
            return self._bits(node)
        self.imports.add("from qiskit.circuit.classical import expr")
        text = self._expression(node)
        return text if text.startswith("expr.") else f"expr.lift({text})"

    def _expression(self, node: expr.Expr) -> str:
        if isinstance(node, expr.Var):
            return self._bits(node.var)
        if isinstance(node, expr.Value):
            return f"expr.lift({node.value!r}, {self._type(node.type)})"
        if isinstance(node, expr.Cast):
            return f"expr.cast({self._expression(node.operand)}, {self._type(node.type)})"
        if isinstance(node, expr.Unary):
            name, operands = _function_of(node.op), [node.operand]
        elif isinstance(node, expr.Binary):
            name, operands = _function_of(node.op), [node.left, node.right]
        elif isinstance(node, expr.Index):
            name, operands = "index", [node.target, node.index]
        else:
            raise NotSpeltOut
        first, *rest = operands
        # A number after another operand takes its type from that one.
        texts = [repr(n.value) if _is_whole_number(n) else self._expression(n) for n in rest]
        return f"expr.{name}({', '.join([self._expression(first), *texts])})"

    def _type(self, kind: types.Type) -> str:
        if not isinstance(kind, types.Bool | types.Uint):
            raise NotSpeltOut
        self.imports.add("from qiskit.circuit.classical import types")
        return f"types.Uint({kind.width})" if isinstance(kind, types.Uint) else "types.Bool()"

    def _bits(self, target: Any) -> str:
        if isinstance(target, Clbit) and target in self.clbits:
            return f"\0.clbits[{self.clbits[target]}]"
        if isinstance(target, ClassicalRegister):
            wanted = [self.clbits.get(bit) for bit in target]
            for number, register in enumerate(self.circuit.cregs):
                if [self.circuit.find_bit(bit).index for bit in register] == wanted:
                    return f"\0.cregs[{number}]"
        raise NotSpeltOut


def _is_whole_number(node: expr.Expr) -> bool:
    return isinstance(node, expr.Value) and isinstance(node.value, int)


def _function_of(operator: Any) -> str:
    """`logic_and`. Only older Qiskit gives an operator a `name`."""
    return str(operator).rpartition(".")[2].lower()
