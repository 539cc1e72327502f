"""The classical memory of many branches at once: one integer each, and expressions on those."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from qiskit.circuit import ClassicalRegister, Clbit, IfElseOp, Store, SwitchCaseOp, WhileLoopOp
from qiskit.circuit.classical import expr, types

from qcrmut_engine.arrays import Indices
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction, laid_over
from qcrmut_engine.circuits.readout import readout

MOST_BITS = 60
BROKE, CONTINUED = 1 << MOST_BITS, 2 << MOST_BITS
"""Set in the memory of a branch that is on its way to the end of a loop, or of a turn."""

Scope = Mapping[Clbit, int]
"""The bits that an expression may name, with their numbers in the whole circuit."""
Formula = Callable[[Indices], Indices]

_BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "BIT_AND": operator.and_,
    "BIT_OR": operator.or_,
    "BIT_XOR": operator.xor,
    "LOGIC_AND": np.logical_and,
    "LOGIC_OR": np.logical_or,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": np.left_shift,
    "SHIFT_RIGHT": np.right_shift,
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "DIV": operator.floordiv,
}


class NotFollowed(Exception):
    """The memory is too large for an integer, or holds more than bits and whole numbers."""


class Memory:
    """Where each classical bit and variable lies in a branch's integer.

    A bit has a place only if it is written, and then read or part of the outcome. So branches that
    differ in the others can be merged.
    """

    def __init__(self, circuit: Circuit) -> None:
        self.scope: Scope = {bit: at for at, bit in enumerate(circuit.registers.clbits)}
        wanted = {number for kind, number in readout(circuit, None) if kind == "clbit"}
        written, variables = set[int](), dict[object, int]()
        for item, scope in _everything(circuit, self.scope):
            if not item.blocks:
                written.update(item.clbits)
            for node in _expressions(item):
                _check_types(node)
                for variable in expr.iter_vars(node):
                    if isinstance(variable.var, Clbit | ClassicalRegister):
                        bits = _clbits(variable.var, scope)
                        wanted.update(bits)
                        written.update(bits if isinstance(item.operation, Store) else ())
                    else:
                        variables[variable.var] = _width(variable.type)
        self.place_of = {clbit: place for place, clbit in enumerate(sorted(wanted & written))}
        self.bits = len(self.place_of)
        self._variables: dict[object, range] = {}
        for name, width in variables.items():
            self._variables[name] = range(self.bits, self.bits + width)
            self.bits += width
        if self.bits > MOST_BITS:
            raise NotFollowed

    def tested(self, item: Instruction, scope: Scope) -> Formula:
        """The condition of an `if` or a `while`, or the target of a `switch`."""
        (node,) = _expressions(item)
        return self._formula(node, scope)

    def stored(self, store: Store, scope: Scope) -> Formula:
        """The memory after the assignment."""
        target, value = store.lvalue, self._formula(store.rvalue, scope)
        index = self._formula(target.index, scope) if isinstance(target, expr.Index) else None
        places = self._places(target.target if index else target, scope)

        def assigned(memory: Indices) -> Indices:
            new, chosen = value(memory), index(memory) if index else None
            for at, place in enumerate(places):
                bit = (
                    new >> at & 1
                    if chosen is None
                    else np.where(chosen == at, new, memory >> place & 1)
                )
                memory = memory & ~(1 << place) | bit << place
            return memory

        return assigned

    def _places(self, variable: expr.Var, scope: Scope) -> Sequence[int]:
        """From its lowest bit on. A bit that is never written reads a place that stays 0."""
        if variable.var in self._variables:
            return self._variables[variable.var]
        always_zero = MOST_BITS + 2
        return [self.place_of.get(clbit, always_zero) for clbit in _clbits(variable.var, scope)]

    def _formula(self, node: expr.Expr, scope: Scope) -> Formula:
        if isinstance(node, expr.Value):
            return lambda memory: np.full_like(memory, int(node.value))
        if isinstance(node, expr.Var):
            places = np.array(self._places(node, scope), np.int64)
            powers = 1 << np.arange(len(places))
            return lambda memory: (memory[:, None] >> places & 1) @ powers
        operands = [self._formula(operand, scope) for operand in _operands(node)]
        combine, mask = _operation(node), (1 << _width(node.type)) - 1
        return lambda memory: combine(*(each(memory) for each in operands)).astype(np.int64) & mask


@lru_cache(maxsize=8)
def memory_of(circuit: Circuit) -> Memory | None:
    try:
        return Memory(circuit)
    except NotFollowed:
        return None


def inner_scope(item: Instruction, block: int, scope: Scope) -> Scope:
    own = item.operation.blocks[block].clbits
    return {**scope, **dict(zip(own, item.clbits, strict=False))}


def _everything(circuit: Circuit, scope: Scope) -> Iterator[tuple[Instruction, Scope]]:
    """Each instruction that is not a gate, under any filling, in blocks and in definitions."""

    def walk(items: Iterable[Instruction], scope: Scope) -> Iterator[tuple[Instruction, Scope]]:
        for item in items:
            if item.unitary:
                continue
            yield item, scope
            for number, block in enumerate(item.blocks):
                yield from walk(block, inner_scope(item, number, scope))
            if (definition := getattr(item.operation, "definition", None)) is not None:
                yield from walk(laid_over(definition, item, circuit.registers), scope)

    for filling in (None, *circuit.fillings):
        yield from walk(
            (part for item in circuit.body for part in circuit.filled(item, filling)), scope
        )


def _expressions(item: Instruction) -> list[expr.Expr]:
    operation = item.operation
    if isinstance(operation, Store):
        return [operation.lvalue, operation.rvalue]
    if isinstance(operation, SwitchCaseOp):
        return [expr.lift(operation.target)]
    if not isinstance(operation, IfElseOp | WhileLoopOp):
        return []
    if not isinstance(operation.condition, tuple):
        return [operation.condition]
    target, value = operation.condition
    if isinstance(target, Clbit):
        return [expr.equal(target, bool(value))]
    fits = not int(value) >> len(target)
    return [expr.equal(target, int(value)) if fits else expr.lift(False)]


def _operands(node: expr.Expr) -> list[expr.Expr]:
    if isinstance(node, expr.Binary):
        return [node.left, node.right]
    if isinstance(node, expr.Index):
        return [node.target, node.index]
    return [node.operand] if isinstance(node, expr.Unary | expr.Cast) else []


def _operation(node: expr.Expr) -> Callable[..., Any]:
    """Its result is then cut to the width of the node's type."""
    if isinstance(node, expr.Binary):
        return _BINARY[node.op.name]
    if isinstance(node, expr.Index):
        return np.right_shift
    if isinstance(node, expr.Unary):
        return {"BIT_NOT": np.invert, "LOGIC_NOT": np.logical_not}.get(node.op.name, np.negative)
    return (lambda value: value != 0) if node.type.kind is types.Bool else np.positive


def _check_types(node: expr.Expr) -> None:
    if _width(node.type) > MOST_BITS:
        raise NotFollowed
    for operand in _operands(node):
        _check_types(operand)


def _width(kind: types.Type) -> int:
    if kind.kind not in (types.Bool, types.Uint):
        raise NotFollowed
    return 1 if kind.kind is types.Bool else int(kind.width)


def _clbits(target: Clbit | ClassicalRegister, scope: Scope) -> list[int]:
    return [scope[bit] for bit in ([target] if isinstance(target, Clbit) else target)]
