"""Questions about statements that can be answered without running them."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from openqasm3 import ast

_LOOPS = (ast.ForInLoop, ast.WhileLoop)
_DECLARATIONS = (ast.ClassicalDeclaration, ast.ConstantDeclaration)
_LINEAR = {"+", "-", "*", "/"}


def children(node: Any) -> Iterator[Any]:
    """The nodes in a node or a list. A gate's name and a loop's counter are no values."""
    if isinstance(node, list | tuple):
        parts: Any = node
    else:
        skipped = {ast.QuantumGate: "name", ast.ForInLoop: "identifier"}.get(type(node))
        parts = [part for name, part in vars(node).items() if name != skipped]
    for part in parts:
        if isinstance(part, ast.QASMNode):
            yield part
        elif isinstance(part, list | tuple):
            yield from children(part)


def walk(node: Any) -> Iterator[Any]:
    waiting = list(children([node]))[::-1]
    while waiting:
        yield (each := waiting.pop())
        waiting += list(children(each))[::-1]


def holds(node: Any, *kinds: type) -> bool:
    return any(isinstance(each, kinds) for each in walk(node))


def names(node: Any) -> set[str]:
    return {each.name for each in walk(node) if isinstance(each, ast.Identifier)}


def called_gates(node: Any) -> list[str]:
    return [each.name.name for each in walk(node) if isinstance(each, ast.QuantumGate)]


def target_name(node: Any) -> str | None:
    """The variable that a statement assigns or measures into."""
    if isinstance(node, ast.ClassicalAssignment):
        target: Any = node.lvalue
    elif isinstance(node, ast.QuantumMeasurementStatement) and node.target:
        target = node.target
    else:
        return None
    return str(target.name if isinstance(target, ast.Identifier) else target.name.name)


def written_names(node: Any) -> set[str]:
    """What may be written. That is also what has an alias, as writes may go through that."""
    written = set()
    for each in walk(node):
        if name := target_name(each):
            written.add(name)
        elif isinstance(each, ast.AliasStatement):
            aliased: Any = each.value
            while isinstance(aliased, ast.IndexExpression):
                aliased = aliased.collection
            written |= names(aliased)
    return written


def only_in_angles(counter: str, node: Any) -> bool:
    """Whether a loop's counter appears only where a Qiskit parameter can stand for it."""

    def fits_an_angle(part: Any) -> bool:
        if isinstance(part, ast.BinaryExpression | ast.UnaryExpression) and part.op.name in _LINEAR:
            return all(map(fits_an_angle, children(part)))
        return isinstance(part, ast.Identifier) or counter not in names(part)

    if isinstance(node, ast.QuantumGate | ast.QuantumPhase):
        angles = node.arguments if isinstance(node, ast.QuantumGate) else [node.argument]
        elsewhere = names([node.qubits, node.modifiers])
        return counter not in elsewhere and all(map(fits_an_angle, angles))
    if isinstance(node, ast.Identifier):
        return node.name != counter
    return all(only_in_angles(counter, part) for part in children(node))


@dataclass
class Dependence:
    """What in a loop's body may depend on a measurement, in any turn."""

    is_measured: Callable[[str], bool]  # says so of a name from outside the loop
    variables: set[str] = field(default_factory=set)
    jumps: set[type] = field(default_factory=set)  # the loop's own `break` and `continue`

    def follow(self, body: Sequence[Any]) -> "Dependence":
        known = -1
        while known < len(self.variables):
            known = len(self.variables)
            self._follow(body, guarded=False, own=True)
        return self

    def reaches(self, node: Any) -> bool:
        return holds(node, ast.QuantumMeasurement) or any(
            name in self.variables or self.is_measured(name) for name in names(node)
        )

    def _follow(self, node: Any, *, guarded: bool, own: bool) -> None:
        if name := target_name(node):
            if guarded or self.reaches(node):
                self.variables.add(name)
        elif isinstance(node, _DECLARATIONS):
            if isinstance(node.type, ast.BitType) or self.reaches(node.init_expression):
                self.variables.add(node.identifier.name)
        elif isinstance(node, ast.AliasStatement):
            if self.reaches(node.value):
                self.variables.add(node.target.name)
        elif isinstance(node, ast.BreakStatement | ast.ContinueStatement):
            if guarded and own:
                self.jumps.add(type(node))
        else:
            tested = [part for part in children(node) if isinstance(part, ast.Expression)]
            guarded = guarded or self.reaches(tested)
            for part in children(node):
                if not isinstance(part, ast.Expression):
                    self._follow(part, guarded=guarded, own=own and not isinstance(node, _LOOPS))


def inline_switch_targets(statements: list[Any]) -> None:
    """Qiskit writes `int d; … d = c; switch (d)`. Make it `switch (c)`, which needs no variable."""
    nodes = list(walk(statements))
    if not any(type(node).__name__ == "SwitchStatement" for node in nodes):
        return
    uses = Counter(node.name for node in nodes if isinstance(node, ast.Identifier))
    integers = {
        node.identifier.name
        for node in statements
        if isinstance(node, ast.ClassicalDeclaration) and node.type == ast.IntType(None)
    }
    only_for_this = {name for name in integers if uses[name] == 3}
    lists = [part for node in nodes for part in vars(node).values() if isinstance(part, list)]
    for block in (statements, *lists):
        inlined = set()
        for first, second in pairwise(block):
            if (
                isinstance(first, ast.ClassicalAssignment)
                and type(second).__name__ == "SwitchStatement"
                and first.op.name == "="
                and first.lvalue == second.target
                and target_name(first) in only_for_this
            ):
                second.target = first.rvalue
                inlined.add(id(first))
        block[:] = [each for each in block if id(each) not in inlined]
