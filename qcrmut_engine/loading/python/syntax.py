"""What a script's text says about its functions and variables, where running cannot tell."""

import ast
import builtins
import inspect
import sys
from collections.abc import Iterator, Mapping
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.gates import STANDARD_OPERATIONS

_ADDING = {
    *STANDARD_OPERATIONS,
    *("append", "compose", "measure_all", "measure_active", "initialize", "unitary", "if_test"),
    *("mcx", "mcp", "mct", "cnot", "toffoli", "fredkin"),
}
_COPYING = {
    *("assign_parameters", "bind_parameters", "compose", "copy", "decompose", "inverse", "power"),
    *("repeat", "reverse_bits", "reverse_ops", "tensor", "measure_all", "combine"),
    *("remove_final_measurements", "from_qasm_str", "from_qasm_file", "to_circuit"),
}
_READ_ONLY = {
    *("draw", "depth", "size", "width", "count_ops", "qasm", "num_nonlocal_gates", "find_bit"),
    *("to_gate", "to_instruction", "control", "get_instructions", "copy_empty_like"),
    *(_COPYING - {"measure_all", "remove_final_measurements"}),
}
_NO_CIRCUITS = {*sys.stdlib_module_names, "numpy", "scipy", "matplotlib", "pandas", "sympy"}


def functions(tree: ast.Module) -> dict[str, ast.FunctionDef]:
    return {node.name: node for node in _own_nodes(tree) if isinstance(node, ast.FunctionDef)}


def returns_something(function: ast.FunctionDef) -> bool:
    """Calling a `main` that does not would only set off its side effects."""
    return any(isinstance(node, ast.Return) and node.value for node in _own_nodes(function))


def main_guard(tree: ast.Module) -> ast.If | None:
    guards = (node for node in tree.body if isinstance(node, ast.If))
    return next((node for node in guards if "'__main__'" in ast.unparse(node.test)), None)


def mentions(node: ast.AST, name: str) -> bool:
    return any(
        name in (getattr(each, "id", None), getattr(each, "attr", None)) for each in ast.walk(node)
    )


def only_transpiled(tree: ast.AST, variable: str) -> bool:
    """Whether the variable is never anything but another circuit prepared for a backend."""
    values = list(_values(ast.walk(tree), variable))
    return bool(values) and all(map(_transpiles, values))


def may_return_circuit(
    function: ast.FunctionDef, tree: ast.Module, names: Mapping[str, Any]
) -> bool:
    """Whether it seems to make a circuit from values that a user can type."""
    if any(_is_circuit_argument(each, function) for each in function.args.args):
        return False
    return _Returns(functions(tree), names).of(function)


def unfinished(
    scope: ast.Module | ast.FunctionDef, line: int, variable: str, names: Mapping[str, Any]
) -> bool:
    """Whether code that failed at this line had yet to add something to the variable's circuit."""
    nodes = list(_own_nodes(scope))
    for node in nodes:  # in a loop, earlier lines were still to come as well
        if isinstance(node, ast.For | ast.While) and node.lineno <= line <= (node.end_lineno or 0):
            line = node.lineno
    later = [node for node in nodes if (getattr(node, "end_lineno", None) or 0) >= line]
    return any(_changes(node, variable, names) for node in later) or any(
        mentions(value, variable) and not _transpiles(value) for value in _values(later, variable)
    )


class _Returns:
    def __init__(self, own: Mapping[str, ast.FunctionDef], names: Mapping[str, Any]) -> None:
        self._own, self._names = own, names
        self._seen: set[ast.AST] = set()

    def of(self, function: ast.FunctionDef) -> bool:
        if function.returns and not mentions(function.returns, "Any"):
            return "Circuit" in ast.unparse(function.returns)
        returned = (node.value for node in _own_nodes(function) if isinstance(node, ast.Return))
        return any(self._may_be(value, function) for value in returned if value)

    def _may_be(self, value: ast.expr, scope: ast.FunctionDef) -> bool:
        if value in self._seen:
            return False
        self._seen.add(value)
        match value:
            case ast.Name(name):
                return any(self._may_be(each, scope) for each in _values(_own_nodes(scope), name))
            case ast.IfExp(_, left, right) | ast.BinOp(left, ast.Add() | ast.BitAnd(), right):
                return self._may_be(left, scope) or self._may_be(right, scope)
            case ast.Call(ast.Name(name)) if name in self._own:
                return self.of(self._own[name])
            case ast.Call(ast.Name(name)) if name not in self._names:  # imported in the function
                return not hasattr(builtins, name)
            case ast.Call(ast.Attribute(_, name)) if name in _COPYING:
                return True
            case ast.Call(callee):
                return _may_make_circuit(_resolved(callee, self._names))
        return False


def _may_make_circuit(callee: Any) -> bool:
    if inspect.isclass(callee):
        return issubclass(callee, QuantumCircuit)
    module = getattr(callee, "__module__", None) or "builtins"
    return (
        callable(callee)
        and module.partition(".")[0] not in _NO_CIRCUITS
        and not module.startswith("qiskit.visualization")
    )


def _resolved(node: ast.expr, names: Mapping[str, Any]) -> Any:
    if isinstance(node, ast.Attribute) and inspect.ismodule(owner := _resolved(node.value, names)):
        return vars(owner).get(node.attr)
    return names.get(node.id) if isinstance(node, ast.Name) else None


def _is_circuit_argument(argument: ast.arg, function: ast.FunctionDef) -> bool:
    positional = function.args.args
    if argument in positional[len(positional) - len(function.args.defaults) :]:
        return False
    if argument.annotation and "Circuit" in ast.unparse(argument.annotation):
        return True
    return argument.arg in ("qc", "circuit", "circ") or any(
        isinstance(node, ast.Attribute)
        and getattr(node.value, "id", None) == argument.arg
        and node.attr in (_ADDING | _COPYING) - {"append", "copy"}  # which lists have too
        for node in ast.walk(function)
    )


def _changes(node: ast.AST, variable: str, names: Mapping[str, Any]) -> bool:
    match node:
        case ast.AugAssign(ast.Name(name)):
            return name == variable
        case ast.Call(ast.Attribute(ast.Name(name), method), _, options) if name == variable:
            return method not in _READ_ONLY or any(option.arg == "inplace" for option in options)
        case ast.Expr(ast.Call(callee) as call):
            function = _resolved(callee, names)
            given = [*call.args, *(option.value for option in call.keywords)]
            passed = any(getattr(each, "id", None) == variable for each in given)
            if function is None:  # it was still to be defined or imported, and may do anything
                return passed and isinstance(callee, ast.Name) and not _shows(callee.id)
            used = _names_used(function, set())
            return (passed or variable in used) and bool(used & _ADDING)
    return False


def _shows(name: str) -> bool:
    return hasattr(builtins, name) or any(word in name for word in ("display", "plot", "draw"))


def _names_used(function: Any, seen: set[Any]) -> set[str]:
    """The names in a user's function, and in those of the user's that it calls."""
    if not inspect.isfunction(function) or function in seen:
        return set()
    seen.add(function)
    package = (function.__module__ or "").partition(".")[0]
    if package in _NO_CIRCUITS or package in ("qiskit", "qiskit_aer", "qcrmut_engine"):
        return set()
    names = set(function.__code__.co_names)
    return names.union(*(_names_used(function.__globals__.get(name), seen) for name in names))


def _transpiles(value: ast.expr) -> bool:
    callee = ast.unparse(value.func).rpartition(".")[2] if isinstance(value, ast.Call) else ""
    return callee in ("transpile", "assemble", "run")  # a pass manager's `run`


def _values(nodes: Any, variable: str) -> Iterator[ast.expr]:
    """What these nodes assign to the variable."""
    for node in nodes:
        if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            if any(getattr(target, "id", None) == variable for target in targets):
                yield node.value


def _own_nodes(scope: ast.AST) -> Iterator[ast.AST]:
    """The scope's nodes in order, without the insides of the functions and classes in it."""
    pending = list(ast.iter_child_nodes(scope))[::-1]
    while pending:
        node = pending.pop()
        yield node
        if not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda):
            pending += list(ast.iter_child_nodes(node))[::-1]
