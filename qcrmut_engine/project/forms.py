"""Telling from its form alone whether a call adds to a circuit."""

import ast
import re

from qcrmut_engine.project.methods import GATES, PARAMETERS
from qcrmut_engine.project.syntax import Syntax

_CIRCUIT_NAME = re.compile(
    r"(^|[._])(qc|qcirc|circ|circuit|ansatz)_?\d*$|^qc_(?!list)\w*[^s]$", re.I
)
_CIRCUIT_TYPE = re.compile(r"[\w.]*Circuit['\"]?")
_MAKES_GATE = re.compile(r"(Gate|Circuit|QFT|to_gate|to_instruction|control)$")
_CONTAINERS = ast.List | ast.ListComp | ast.Dict | ast.Set


def method_name(node: ast.AST) -> str:
    """The method that `node` calls, or "" if it is no method call."""
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
        return node.func.attr
    return ""


def receiver_of(call: ast.Call) -> ast.expr:
    assert isinstance(call.func, ast.Attribute)
    return call.func.value


def is_unpacked(call: ast.Call) -> bool:
    starred = any(isinstance(argument, ast.Starred) for argument in call.args)
    return starred or any(keyword.arg is None for keyword in call.keywords)


def bound_arguments(call: ast.Call) -> dict[str, ast.expr]:
    """The arguments by parameter, as far as the text shows them."""
    bound = {keyword.arg: keyword.value for keyword in call.keywords if keyword.arg}
    for name, argument in zip(PARAMETERS[method_name(call)], call.args, strict=False):
        if isinstance(argument, ast.Starred):
            break
        bound[name] = argument
    return bound


class Forms:
    """What one file's text says about which of its names are circuits."""

    def __init__(self, syntax: Syntax) -> None:
        self._syntax = syntax
        self._imported: set[str] = set()
        self._circuits: set[tuple[str, str]] = set()
        self._containers: set[tuple[str, str]] = set()
        for node in syntax.parents:
            if isinstance(node, ast.alias):
                self._imported.add((node.asname or node.name).partition(".")[0])
        for node in syntax.parents:
            self._learn(node)

    def adds(self, node: ast.Call | ast.AugAssign) -> bool:
        if isinstance(node, ast.AugAssign):
            return self._is_circuit(node.target)
        name, receiver = method_name(node), receiver_of(node)
        if self._is_circuit(receiver):
            return True
        if self._is_foreign(receiver):
            return False
        if name in GATES or name == "measure":
            return self._fits(node)
        if name == "inverse":
            return self._makes_gate(receiver) or self._is_added(node)
        if name in ("append", "compose"):
            on_qubits = len(node.args) == 2 and isinstance(node.args[1], ast.List)
            named = {keyword.arg for keyword in node.keywords} & {"qargs", "qubits", "inplace"}
            return (
                on_qubits or bool(named) or (len(node.args) > 1 and self._makes_gate(node.args[0]))
            )
        return name in ("measure_all", "measure_active")

    def _learn(self, node: ast.AST) -> None:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                if isinstance(node.value, ast.Call) and self._names_circuit(node.value.func):
                    self._circuits.add(self._name(target))
                elif isinstance(node.value, _CONTAINERS):
                    self._containers.add(self._name(target))
        elif isinstance(node, ast.arg) and node.annotation:
            if self._names_circuit(node.annotation):
                self._circuits.add((self._syntax.scope(node), node.arg))
        elif isinstance(node, ast.Call) and method_name(node) in GATES:
            receiver = receiver_of(node)
            if self._fits(node) and not self._is_foreign(receiver):
                self._circuits.add(self._name(receiver))

    def _name(self, node: ast.expr) -> tuple[str, str]:
        """A variable belongs to its scope, and an attribute to the whole file."""
        scope = self._syntax.scope(node) if isinstance(node, ast.Name) else ""
        return scope, self._syntax.code(node)

    def _names_circuit(self, node: ast.expr) -> bool:
        code = self._syntax.code(node).strip("'\"")
        return bool(_CIRCUIT_TYPE.fullmatch(code)) and not code.startswith("cirq.")

    def _is_circuit(self, node: ast.expr) -> bool:
        scope, code = self._name(node)
        if (scope, code) in self._containers or code in self._imported:
            return False
        if code in ("self", "super()"):
            classes = [at for at in self._syntax.ancestors(node) if isinstance(at, ast.ClassDef)]
            return bool(classes) and any(map(self._names_circuit, classes[0].bases))
        known = (scope, code) in self._circuits or ("", code) in self._circuits
        return known or (bool(_CIRCUIT_NAME.search(code)) and not self._is_foreign(node))

    def _is_foreign(self, node: ast.expr) -> bool:
        """A module such as `np.random`, or an object that plainly is no circuit."""
        if self._syntax.code(node) in ("self", "cls", "super()"):
            return True
        if self._name(node) in self._containers:
            return True
        while isinstance(node, ast.Attribute):
            node = node.value
        return isinstance(node, ast.Name) and node.id in self._imported

    def _fits(self, call: ast.Call) -> bool:
        parameters, bound = PARAMETERS[method_name(call)], bound_arguments(call)
        if is_unpacked(call):
            return len(method_name(call)) > 1
        may_take_more = method_name(call).startswith("mc")
        if len(call.args) > len(parameters) and not may_take_more:
            return False
        return all(name in bound and not _is_text(bound[name]) for name in parameters)

    def _makes_gate(self, node: ast.expr) -> bool:
        return isinstance(node, ast.Call) and bool(_MAKES_GATE.search(self._syntax.code(node.func)))

    def _is_added(self, node: ast.expr) -> bool:
        parent = self._syntax.parents[node]
        if isinstance(parent, ast.Call) and method_name(parent) in ("append", "compose"):
            return self.adds(parent)
        return False


def _is_text(node: ast.expr) -> bool:
    is_constant = isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    return is_constant or isinstance(node, ast.JoinedStr)
