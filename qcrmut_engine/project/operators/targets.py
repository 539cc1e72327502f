"""The calls and loops that operators patch, with what is known about each."""

import ast
import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from qcrmut_engine.project.forms import Forms, bound_arguments, method_name, receiver_of
from qcrmut_engine.project.methods import GATES, OLD_NAMES, PARAMETERS
from qcrmut_engine.project.sites import Loop, Site, repeated_nodes, sites_of
from qcrmut_engine.project.syntax import Located, Syntax, on_one_line

_CONDITIONS = ("c_if",)
_QUBIT_PARAMETERS = ("qubit", "qubits", "qargs")


@dataclass(frozen=True)
class Change:
    """`replacement` for the text from the start of `node` to its end, or to that of `last`."""

    site: Site
    node: Located
    replacement: str
    gate: str
    description: str
    last: "Call | None" = None


@dataclass(frozen=True)
class Operand:
    """An argument, or an item of one that is written as a list. `seen` follows the samples."""

    node: ast.expr
    seen: list[dict]

    @property
    def kinds(self) -> set[str]:
        return {one["kind"] for one in self.seen}

    @property
    def is_single(self) -> bool:
        if self.seen:
            return self.kinds <= {"int", "bit"}
        return not is_written_as_list(self.node)

    @property
    def is_several(self) -> bool:
        """Whether it is a list, and at times of more than one."""
        if self.seen:
            listed = self.kinds <= {"list", "register"}
            return listed and any(len(one["at"]) > 1 for one in self.seen)
        if isinstance(self.node, ast.List | ast.Tuple):
            return len(self.node.elts) > 1
        return is_written_as_list(self.node)

    def items(self) -> "list[Operand]":
        if not isinstance(self.node, ast.List | ast.Tuple):
            return [self]
        written = self.node.elts
        unpacked = any(isinstance(item, ast.Starred) for item in written)
        if unpacked or any(len(one.get("items", ())) != len(written) for one in self.seen):
            return [self]
        return [
            Operand(item, [one["items"][place] for one in self.seen])
            for place, item in enumerate(written)
        ]


@dataclass(frozen=True)
class Call:
    site: Site
    node: ast.Call
    syntax: Syntax
    facts: dict

    @property
    def method(self) -> str:
        return method_name(self.node)

    @property
    def name(self) -> str:
        """The method's name in today's Qiskit."""
        return OLD_NAMES.get(self.method, self.method)

    @property
    def receiver(self) -> str:
        return self.syntax.atom(receiver_of(self.node))

    @property
    def quoted(self) -> str:
        return on_one_line(self.syntax.code(self.node))

    @property
    def samples(self) -> list[dict]:
        return self.facts.get("samples", [])

    @cached_property
    def whole(self) -> ast.expr:
        """The call with any `.c_if(...)` after it."""
        node, parents = self.node, self.syntax.parents
        while True:
            outer = parents.get(parents[node])
            if not isinstance(outer, ast.Call) or outer.func is not parents[node]:
                return node
            if method_name(outer) not in _CONDITIONS:
                return node
            node = outer

    @property
    def statement(self) -> ast.Expr | None:
        """The statement, if the call is all of it."""
        parent = self.syntax.parents[self.whole]
        return parent if isinstance(parent, ast.Expr) else None

    @cached_property
    def operands(self) -> dict[str, Operand]:
        operands = {}
        for name, node in bound_arguments(self.node).items():
            place = str(self.node.args.index(node)) if node in self.node.args else name
            seen = [sample["arguments"].get(place, {"kind": "other"}) for sample in self.samples]
            operands[name] = Operand(node, seen)
        return operands

    @property
    def angles(self) -> list[Operand]:
        return self._given(GATES[self.method].angles if self.method in GATES else ())

    @property
    def qubits(self) -> list[Operand]:
        return self._given(GATES[self.method].qubits if self.method in GATES else _QUBIT_PARAMETERS)

    @property
    def is_complete_gate(self) -> bool:
        return self.method in GATES and self.operands.keys() >= set(PARAMETERS[self.method])

    @property
    def returns_circuit(self) -> bool:
        """Whether it gives a new circuit and leaves the receiver as it was."""
        if inplace := self.operands.get("inplace"):
            return isinstance(inplace.node, ast.Constant) and not inplace.node.value
        unpacked = any(keyword.arg is None for keyword in self.node.keywords)
        return self.method in ("compose", "inverse") and not unpacked

    def changed(self, parts: dict[ast.expr, str]) -> Change:
        return self.replaced(self.syntax.rewritten(self.node, parts))

    def replaced(self, code: str, gate: str | None = None) -> Change:
        description = f"Change {self.quoted} to {on_one_line(code)}"
        return Change(self.site, self.node, code, gate or self.method, description)

    def _given(self, names: tuple[str, ...]) -> list[Operand]:
        given = [self.operands[name] for name in names if name in self.operands]
        return [one for one in given if self.syntax.code(one.node) != "None"]


@dataclass(frozen=True)
class GateLoop:
    """`turns` is the most that were seen, or None if it never ran."""

    site: Site
    node: Loop
    syntax: Syntax
    turns: int | None
    calls: list[Call]

    def over(self, code: str, action: str) -> Change:
        quoted = on_one_line(self.syntax.code(self.node.iter))
        gate = self.calls[0].method if self.calls else ""
        return Change(self.site, self.node.iter, code, gate, f"{action} the loop over {quoted}")


@dataclass
class Targets:
    """`joins` are the `+=` and `&=` of circuits."""

    syntax: Syntax
    calls: list[Call] = field(default_factory=list)
    joins: list[Site] = field(default_factory=list)
    loops: list[GateLoop] = field(default_factory=list)

    def neighbouring_calls(self) -> Iterator[tuple[Call, Call]]:
        calls: dict[ast.AST, Call] = {call.statement: call for call in self.calls if call.statement}
        for parent in dict.fromkeys(self.syntax.parents[statement] for statement in calls):
            for block in ("body", "orelse", "finalbody"):
                for first, second in itertools.pairwise(getattr(parent, block, ())):
                    if first in calls and second in calls:
                        yield calls[first], calls[second]


def targets_of(path: str, syntax: Syntax, facts: Mapping[str, dict]) -> Targets:
    """The sites that did add to a circuit, and those that never ran and look as if they would."""
    forms, targets, sites = Forms(syntax), Targets(syntax), sites_of(path, syntax)
    for site in sites:
        node, known = site.node, facts.get(site.key)
        if isinstance(node, Loop):
            continue
        if known is None:
            adds = forms.adds(node)
        else:
            adds = "circuit" in known or ("gate" in known and method_name(node) == "inverse")
        if adds and isinstance(node, ast.AugAssign):
            targets.joins.append(site)
        elif adds and isinstance(node, ast.Call):
            call = Call(site, node, syntax, known or {})
            if not (call.returns_circuit and call.statement):  # a discarded result adds nothing
                targets.calls.append(call)

    calls: dict[ast.AST, Call] = {call.node: call for call in targets.calls}
    for site in sites:
        if isinstance(site.node, Loop):
            inside = [calls[node] for node in repeated_nodes(site.node, syntax) if node in calls]
            known = facts.get(site.key)
            if known is None and inside:
                targets.loops.append(GateLoop(site, site.node, syntax, None, inside))
            elif known and known.get("adds") and known.get("finite"):
                targets.loops.append(GateLoop(site, site.node, syntax, known["turns"], inside))
    return targets


def function_name(node: ast.expr) -> str:
    """The plain function that `node` calls, or ""."""
    return node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""


def is_written_as_list(node: ast.expr) -> bool:
    if isinstance(node, ast.Subscript):
        return isinstance(node.slice, ast.Slice)
    if isinstance(node, ast.BinOp):
        return is_written_as_list(node.left) or is_written_as_list(node.right)
    if isinstance(node, ast.Attribute):
        return node.attr in ("qubits", "clbits")
    listing = function_name(node) in ("range", "list", "tuple", "reversed", "sorted")
    return listing or isinstance(node, ast.List | ast.Tuple | ast.ListComp)


def is_repeatable(node: ast.expr) -> bool:
    """Whether evaluating it a second time is sure to do no harm, unlike `free.pop()`."""
    harmless = ("range", "len", "list", "tuple", "int", "min", "max", "abs", "sorted", "super")
    for part in ast.walk(node):
        if isinstance(part, ast.NamedExpr | ast.Await | ast.Yield | ast.YieldFrom):
            return False
        is_harmless = method_name(part) == "index" or (
            isinstance(part, ast.Call) and function_name(part) in (*harmless, "reversed")
        )
        if isinstance(part, ast.Call) and not is_harmless:
            return False
    return True
