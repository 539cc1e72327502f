"""What a script's text says about its functions and variables, where running cannot tell."""

from __future__ import annotations

import ast
import builtins
import copy
import inspect
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.gates import STANDARD_OPERATIONS

ADDING = {
    *STANDARD_OPERATIONS,
    *("append", "compose", "measure_all", "measure_active", "initialize", "unitary", "if_test"),
    *("mcx", "mcp", "mct", "cnot", "toffoli", "fredkin"),
}
COPYING = {
    *("assign_parameters", "bind_parameters", "compose", "copy", "decompose", "inverse", "power"),
    *("repeat", "reverse_bits", "reverse_ops", "tensor", "measure_all", "combine"),
    *("remove_final_measurements", "from_qasm_str", "from_qasm_file", "to_circuit"),
}
_OF_LISTS_TOO = {"append", "copy"}
_STANDARD_LIBRARY = getattr(sys, "stdlib_module_names", ("builtins", "math", "random", "json"))
NO_CIRCUITS = {*_STANDARD_LIBRARY, "numpy", "scipy", "matplotlib", "pandas", "sympy"}
_MAIN_TESTS = {
    ast.dump(ast.parse(text, mode="eval").body)
    for text in ("__name__ == '__main__'", "'__main__' == __name__")
}


def statements(module: ast.Module, *, as_main: bool) -> Iterator[ast.stmt]:
    """In the smallest parts that can run alone, so that one failed import takes no other along."""
    for number, statement in enumerate(module.body):
        if isinstance(statement, (ast.Import, ast.ImportFrom)):
            for alias in statement.names:
                alone = copy.copy(statement)
                alone.names = [alias]
                yield alone
        elif as_main and isinstance(statement, ast.If) and ast.dump(statement.test) in _MAIN_TESTS:
            yield from statements(ast.Module(statement.body, []), as_main=True)
        elif not (number and _is_constant(statement)):  # alone, it would become the docstring
            yield statement


def functions(scope: ast.AST) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in own_nodes(scope) if isinstance(node, ast.FunctionDef)}


def classes(tree: ast.Module) -> dict[str, ast.ClassDef]:
    return {node.name: node for node in own_nodes(tree) if isinstance(node, ast.ClassDef)}


def function_at(tree: ast.Module, name: str, line: int) -> ast.FunctionDef | None:
    for node in ast.walk(tree):
        is_named = isinstance(node, ast.FunctionDef) and node.name == name
        if is_named and node.lineno <= line <= node.end_lineno:  # type: ignore[attr-defined]
            return node  # type: ignore[return-value]
    return None


def returns_something(function: ast.AST) -> bool:
    """Calling a `main` that does not would only set off its side effects."""
    return any(isinstance(node, ast.Return) and node.value for node in own_nodes(function))


def main_guard(tree: ast.Module) -> ast.If | None:
    guards = (node for node in tree.body if isinstance(node, ast.If))
    return next((node for node in guards if "'__main__'" in ast.dump(node.test)), None)


def words(node: ast.AST) -> set[str]:
    """Its names, attributes and keywords."""
    fields = ("id", "attr", "arg")
    return {getattr(each, field, None) or "" for each in ast.walk(node) for field in fields}


def mentions(node: ast.AST, name: str) -> bool:
    return name.rpartition(".")[2] in words(node)


def passes_keyword(node: ast.AST, name: str) -> bool:
    """As an argument of a call, or as a key of the options for one."""
    return any(
        name == (each.arg if isinstance(each, ast.keyword) else getattr(each, "value", None))
        for each in ast.walk(node)
    )


def dotted(node: ast.AST) -> str:
    """`self.circuit`, or nothing for an expression that is more than names."""
    if isinstance(node, ast.Attribute):
        return f"{dotted(node.value)}.{node.attr}"
    return node.id if isinstance(node, ast.Name) else ""


def adds_gates(scope: ast.AST) -> bool:
    """Whether it calls a gate's method on anything."""
    return any(method not in _OF_LISTS_TOO for _, method in _adding_calls(scope))


def circuit_argument(function: ast.FunctionDef) -> str | None:
    """The argument that must be given a circuit."""
    required = function.args.args[: len(function.args.args) - len(function.args.defaults)]
    for argument in required:
        annotated = argument.annotation and "Circuit" in ast.dump(argument.annotation)
        used = {
            node.attr
            for node in ast.walk(function)
            if isinstance(node, ast.Attribute) and dotted(node.value) == argument.arg
        }
        called = {method for owner, method in _adding_calls(function) if owner == argument.arg}
        is_used_as_one = (called | (used & COPYING)) - _OF_LISTS_TOO
        is_named_as_one = argument.arg in ("qc", "circuit", "circ")
        if argument.arg != "self" and (annotated or is_named_as_one or is_used_as_one):
            return argument.arg
    return None


def adds_to(function: ast.FunctionDef, argument: str, own: Mapping[str, ast.FunctionDef]) -> bool:
    """Whether it puts gates on that circuit, itself or through another of these functions."""
    methods = {method for owner, method in _adding_calls(function) if owner == argument}
    if methods - {"measure", "measure_all", "measure_active"}:
        return True
    others = {name: node for name, node in own.items() if node is not function}
    return any(
        (inner := circuit_argument(others[name])) and adds_to(others[name], inner, others)
        for name in words(function) & others.keys()
    )


def may_return_circuit(function: ast.FunctionDef, tree: ast.AST, names: Mapping[str, Any]) -> bool:
    """Whether it seems to make a circuit from values that a user can type."""
    return not circuit_argument(function) and _Returns(functions(tree), names).of(function)


class _Returns:
    def __init__(self, own: Mapping[str, ast.FunctionDef], names: Mapping[str, Any]) -> None:
        self._own, self._names = own, names
        self._seen: set[ast.AST] = set()

    def of(self, function: ast.FunctionDef) -> bool:
        if function.returns and not mentions(function.returns, "Any"):
            return "Circuit" in ast.dump(function.returns)
        returned = (node.value for node in own_nodes(function) if isinstance(node, ast.Return))
        return any(self._may_be(value, function) for value in returned if value)

    def _may_be(self, value: ast.expr, scope: ast.FunctionDef) -> bool:
        if value in self._seen:
            return False
        self._seen.add(value)
        if isinstance(value, ast.Call):
            return self._may_make(value.func)
        parts: Iterable[ast.expr] = ()
        if isinstance(value, (ast.Name, ast.Attribute)):
            parts = assigned_values(own_nodes(scope), dotted(value))
        elif isinstance(value, ast.IfExp):
            parts = value.body, value.orelse
        elif isinstance(value, ast.BinOp) and isinstance(value.op, (ast.Add, ast.BitAnd)):
            parts = value.left, value.right
        return any(self._may_be(part, scope) for part in parts)

    def _may_make(self, callee: ast.expr) -> bool:
        name = dotted(callee)
        own = name.partition(".")[2] if name.startswith("self.") else name
        if own in self._own:
            return self.of(self._own[own])
        if isinstance(callee, ast.Name) and name not in self._names:  # imported in the function
            return not hasattr(builtins, name)
        if isinstance(callee, ast.Attribute) and callee.attr in COPYING:
            return True
        return _may_make_circuit(resolved(callee, self._names))


def _may_make_circuit(callee: Any) -> bool:
    if inspect.isclass(callee):
        return issubclass(callee, QuantumCircuit)
    module = getattr(callee, "__module__", None) or "builtins"
    return (
        callable(callee)
        and module.partition(".")[0] not in NO_CIRCUITS
        and not module.startswith("qiskit.visualization")
    )


def resolved(node: ast.expr, names: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Attribute) and inspect.ismodule(owner := resolved(node.value, names)):
        return vars(owner).get(node.attr)
    return names.get(node.id) if isinstance(node, ast.Name) else None


def assigned_values(nodes: Iterable[ast.AST], variable: str) -> Iterator[ast.expr]:
    for node in nodes:
        if isinstance(node, (ast.Assign, ast.AnnAssign)) and node.value:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            if variable in map(dotted, targets):
                yield node.value


def own_nodes(scope: ast.AST) -> Iterator[ast.AST]:
    """The scope's nodes in order, without the insides of the functions and classes in it."""
    pending = list(ast.iter_child_nodes(scope))[::-1]
    while pending:
        node = pending.pop()
        yield node
        if not isinstance(node, (ast.FunctionDef, ast.ClassDef, ast.Lambda)):
            pending += list(ast.iter_child_nodes(node))[::-1]


def _adding_calls(scope: ast.AST) -> Iterator[tuple[str, str]]:
    for node in ast.walk(scope):
        callee = node.func if isinstance(node, ast.Call) else None
        if isinstance(callee, ast.Attribute) and callee.attr in ADDING:
            yield dotted(callee.value), callee.attr


def _is_constant(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)
