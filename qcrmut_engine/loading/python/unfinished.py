"""What code that failed, or was left out, had still to do."""

from __future__ import annotations

import ast
import builtins
import inspect
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from qcrmut_engine.loading.python import syntax

_READ_ONLY = {
    *("draw", "depth", "size", "width", "count_ops", "qasm", "num_nonlocal_gates", "find_bit"),
    *("to_gate", "to_instruction", "control", "get_instructions", "copy_empty_like", "snapshot"),
    *(syntax.COPYING - {"measure_all", "remove_final_measurements"}),
}
_ONLY_LOOKS = re.compile(
    "display|plot|draw|show|print|visual|grade|check|verify|submit|dump|run|simulat|execute", re.I
)
_FILLING = {"append", "extend", "insert", "update", "add", "setdefault"}


class Changes:
    """`entered` names the functions that were running, whose own frames tell how far they got."""

    def __init__(
        self, tree: ast.Module, names: Mapping[str, Any], entered: Collection[str] = ()
    ) -> None:
        self._functions, self._names, self._entered = syntax.functions(tree), names, entered

    def are_to_come(self, scope: ast.AST, line: int, variable: str) -> bool:
        """Whether code that stopped at this line had yet to add to the variable's circuit."""
        nodes = list(syntax.own_nodes(scope))
        start = min([line, *(loop.lineno for loop in _loops(nodes, line, variable))])
        later = [node for node in nodes if (getattr(node, "end_lineno", None) or 0) >= start]
        for node in later:
            is_running = start == line and self._is_running(node, line)
            if not is_running and self._changes(node, variable, set()):
                return True
            values = list(syntax.assigned_values([node], variable))
            if any(not syntax.mentions(value, variable) for value in values):
                if node in getattr(scope, "body", ()) and getattr(node, "lineno", 0) >= line:
                    return False  # from here on it is another circuit
            elif not all(map(_transpiles, values)):
                return True
        return False

    def _is_running(self, node: ast.AST, line: int) -> bool:
        call = node.value if isinstance(node, ast.Expr) else None
        if not isinstance(call, ast.Call) or call.lineno > line:
            return False
        return syntax.dotted(call.func).rpartition(".")[2] in self._entered

    def _changes(self, node: ast.AST, variable: str, seen: set[str]) -> bool:
        if isinstance(node, ast.AugAssign):
            return syntax.dotted(node.target) == variable
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
            method = node.func.attr
            only_reads = method in _READ_ONLY or method.startswith("save_")
            in_place = any(option.arg == "inplace" for option in node.keywords)
            return syntax.dotted(node.func.value) == variable and (in_place or not only_reads)
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
            return self._call_changes(node.value, variable, seen)
        return False

    def _call_changes(self, call: ast.Call, variable: str, seen: set[str]) -> bool:
        callee = syntax.dotted(call.func)
        root, last = callee.partition(".")[0], callee.rpartition(".")[2]
        given = [*call.args, *(option.value for option in call.keywords)]
        passed = variable in map(syntax.dotted, given)
        if root == "self" and variable.startswith("self."):
            return callee.count(".") == 1 and not _ONLY_LOOKS.search(last)
        if root and root not in self._names and not hasattr(builtins, root):
            # It was still to be defined or imported, and may do anything.
            return passed and last not in _FILLING and not _ONLY_LOOKS.search(last)
        if callee in self._functions:
            return callee not in seen and self._function_changes(call, variable, seen | {callee})
        used = _names_used(syntax.resolved(call.func, self._names), set())
        return passed and bool(used & syntax.ADDING)

    def _function_changes(self, call: ast.Call, variable: str, seen: set[str]) -> bool:
        function = self._functions[syntax.dotted(call.func)]
        arguments = [argument.arg for argument in function.args.args]
        given = [*zip(arguments, call.args), *((each.arg, each.value) for each in call.keywords)]
        inside = {name for name, value in given if name and syntax.dotted(value) == variable}
        if variable not in (*arguments, *_stored(syntax.own_nodes(function))):
            inside.add(variable)
        nodes = syntax.own_nodes(function)
        return any(self._changes(node, name, seen) for node in nodes for name in inside)


def stale_names(scope: ast.Module, line: int, names: Mapping[str, Any]) -> set[str]:
    """The variables that code which stopped at this line had yet to set or fill."""
    nodes = list(syntax.own_nodes(scope))
    start = min([line, *(loop.lineno for loop in _loops(nodes, line, ""))])
    later = [node for node in nodes if (getattr(node, "end_lineno", None) or 0) >= start]
    # A value is worked out before it is assigned, so its target may be lines above the failure.
    targets = [each for node in later for each in getattr(node, "targets", ())]
    stale = set(_stored([*later, *(node for target in targets for node in ast.walk(target))]))
    for node in later:
        filled = _filled(node)
        if type(names.get(filled)).__name__ in ("list", "dict", "set", "ndarray", "defaultdict"):
            stale.add(filled)
    imported = {name for node in later for name in _imported(node) if name not in names}
    return imported | {name for name in stale if not _is_only_transpiled(later, name)}


def _filled(node: ast.AST) -> str:
    """The variable whose items this node changes, if any."""
    if isinstance(node, ast.Subscript):
        return syntax.dotted(node.value) if isinstance(node.ctx, ast.Store) else ""
    if isinstance(node, ast.Attribute) and node.attr in _FILLING:
        return syntax.dotted(node.value)
    return ""


def _loops(nodes: list[ast.AST], line: int, variable: str) -> Iterator[ast.For | ast.While]:
    """Those around the line whose next turn goes on with the same value of the variable."""
    for node in nodes:
        if isinstance(node, (ast.For, ast.While)) and node.lineno <= line <= (node.end_lineno or 0):
            values = syntax.assigned_values(syntax.own_nodes(node), variable)
            if all(syntax.mentions(value, variable) for value in values):
                yield node


def _stored(nodes: Any) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            yield node.name


def _imported(node: ast.AST) -> list[str]:
    aliases = node.names if isinstance(node, (ast.Import, ast.ImportFrom)) else []
    return [alias.asname or alias.name.partition(".")[0] for alias in aliases]


def _is_only_transpiled(nodes: list[ast.AST], variable: str) -> bool:
    values = list(syntax.assigned_values(nodes, variable))
    return bool(values) and all(_transpiles(v) and syntax.mentions(v, variable) for v in values)


def _transpiles(value: ast.expr) -> bool:
    callee = syntax.dotted(value.func).rpartition(".")[2] if isinstance(value, ast.Call) else ""
    return callee in ("transpile", "assemble", "run")  # a pass manager's `run`


def _names_used(function: Any, seen: set[Any]) -> set[str]:
    """The names in a function of a neighbouring module, and in those that it calls."""
    if not inspect.isfunction(function) or function in seen:
        return set()
    seen.add(function)
    package = (function.__module__ or "").partition(".")[0]
    if package in syntax.NO_CIRCUITS or package in ("qiskit", "qiskit_aer", "qcrmut_engine"):
        return set()
    names = set(function.__code__.co_names)
    return names.union(*(_names_used(function.__globals__.get(name), seen) for name in names))
