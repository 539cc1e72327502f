"""The functions and classes of a script that give a circuit when they are called."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from qcrmut_engine.circuits import limits
from qcrmut_engine.loading.parameters import arguments_of, required_arguments
from qcrmut_engine.loading.python import syntax

FUNCTION, CLASS, ADDER, HOLDER, OTHER = "function", "class", "adder", "holder", "other"
"""It returns a circuit; is a class; adds to a given circuit; keeps the one it builds; none."""

_WIDTH = "num_qubits"
_READS_THE_WIDTH = {"num_qubits", "qubits", "qregs", "width", "measure_all"}


@dataclass(frozen=True)
class Builder:
    name: str
    kind: str
    function: Callable[..., Any]
    node: ast.FunctionDef | ast.ClassDef
    reaches: frozenset[str]
    """The script's other functions that it may call."""
    aliases: tuple[str, ...] = ()

    @property
    def needs(self) -> list[str]:
        return required_arguments(self.function)


def builders_of(tree: ast.Module, names: Mapping[str, Any]) -> list[Builder]:
    functions = syntax.functions(tree)
    found = [
        _function_builder(node, functions, tree, names)
        for name, node in functions.items()
        # A decorator such as `functools.cache` leaves an object that wraps the function.
        if callable(names.get(name)) and inspect.isfunction(inspect.unwrap(names[name]))
    ]
    for name, node in syntax.classes(tree).items():
        if _may_build(names.get(name)):
            found += _class_builders(node, tree, names)
    return found


def _function_builder(
    node: ast.FunctionDef,
    functions: Mapping[str, ast.FunctionDef],
    tree: ast.Module,
    names: Mapping[str, Any],
) -> Builder:
    function, reaches = names[node.name], _reached(node, functions)
    given = syntax.circuit_argument(node)
    if given and syntax.adds_to(node, given, functions):
        kind = ADDER
        reached = [node, *(functions[name] for name in reaches)]
        reads_width = any(syntax.words(each) & _READS_THE_WIDTH for each in reached)
        function = _on_a_new_circuit(function, given, needs_width=reads_width)
    elif syntax.may_return_circuit(node, tree, names):
        kind = FUNCTION
    else:
        holds = not given and syntax.mentions(node, "QuantumCircuit")
        kind = HOLDER if holds else OTHER
    return Builder(node.name, kind, function, node, reaches)


def _reached(node: ast.AST, functions: Mapping[str, ast.FunctionDef]) -> frozenset[str]:
    found: set[str] = set()
    pending = [node]
    while pending:
        new = (syntax.words(pending.pop()) & functions.keys()) - found
        found |= new
        pending += [functions[name] for name in new]
    return frozenset(found - {getattr(node, "name", "")})


def _on_a_new_circuit(
    function: Callable[..., Any], given: str, *, needs_width: bool
) -> Callable[..., Any]:
    """The function without its circuit, which is just wide enough, or as wide as asked."""
    arguments = {name: each for name, each in arguments_of(function).items() if name != given}
    default = inspect.Parameter.empty if needs_width else None
    width = inspect.Parameter(_WIDTH, inspect.Parameter.KEYWORD_ONLY, default=default)

    def add(values: Mapping[str, Any], qubits: int, clbits: int) -> QuantumCircuit:
        circuit = QuantumCircuit(qubits, clbits) if clbits else QuantumCircuit(qubits)
        result = _call(function, {**values, given: circuit})
        return result if isinstance(result, QuantumCircuit) else circuit

    def build(**values: Any) -> QuantumCircuit:
        asked = values[_WIDTH] if needs_width or _WIDTH not in arguments else None
        qubits, clbits = _bits_used(add(values, asked or limits.QUBITS, limits.QUBITS))
        return add(values, asked or qubits, clbits)

    return _taking(build, function.__name__, {_WIDTH: width, **arguments})


def _bits_used(circuit: QuantumCircuit) -> tuple[int, int]:
    items = [item for item in circuit.data if item.operation.name != "barrier"]
    qubits = [circuit.find_bit(bit).index for item in items for bit in item.qubits]
    clbits = [circuit.find_bit(bit).index for item in items for bit in item.clbits]
    # Bits past these were added by the function itself, and will be again.
    given = [index for index in clbits if index < limits.QUBITS]
    return max(qubits, default=0) + 1, max(given, default=-1) + 1


def _may_build(kind: Any) -> bool:
    if not inspect.isclass(kind) or inspect.isabstract(kind):
        return False
    is_a_test = any(base.__name__.startswith("Test") for base in kind.__mro__)
    return not is_a_test and not issubclass(kind, (Instruction, BaseException))


def _class_builders(
    node: ast.ClassDef, tree: ast.Module, names: Mapping[str, Any]
) -> Iterator[Builder]:
    kind, classes = names[node.name], syntax.classes(tree)
    bases = [classes[base.__name__] for base in kind.__mro__[::-1] if base.__name__ in classes]
    methods = {name: each for base in bases for name, each in syntax.functions(base).items()}
    own = {**syntax.functions(tree), **methods}
    scope = ast.Module(list(own.values()), [])

    def builds(method: ast.FunctionDef) -> bool:
        reached = (own[name] for name in _reached(method, own))
        return any(map(syntax.adds_gates, (method, *reached)))

    public = {
        name: method
        for name, method in methods.items()
        if name[0] != "_" and not syntax.circuit_argument(method)
    }
    returning = {name for name in public if syntax.may_return_circuit(public[name], scope, names)}
    constructor = methods.get("__init__") or methods.get("__post_init__")
    if issubclass(kind, QuantumCircuit) or (constructor and builds(constructor)):
        reaches = _reached(constructor or node, own)
        function = _method_of(kind, None)
        yield Builder(f"{node.name}()", CLASS, function, constructor or node, reaches, (node.name,))
    for name, method in public.items():
        reaches = _reached(method, own)
        if name in returning or (builds(method) and not reaches & returning):
            aliases = f"{node.name}.{name}", f"{node.name}().{name}", node.name
            title = f"{node.name}().{name}()"
            yield Builder(title, CLASS, _method_of(kind, name), method, reaches, aliases)


def _method_of(kind: type, name: str | None) -> Callable[..., Any]:
    """A function that makes an instance and calls this method, and takes the arguments of both."""
    method = inspect.getattr_static(kind, name) if name else None
    if name and isinstance(method, (staticmethod, classmethod)):
        return getattr(kind, name)
    takes = list(arguments_of(method).items())[1:] if inspect.isfunction(method) else []

    def build(**values: Any) -> Any:
        instance = _call(kind, values)
        member = getattr(instance, name) if name else instance
        result = _call(member, values) if inspect.ismethod(member) else member
        return instance if result is None else result

    return _taking(build, kind.__name__, {**arguments_of(kind), **dict(takes)})


def _taking(
    function: Callable[..., Any], name: str, arguments: Mapping[str, inspect.Parameter]
) -> Callable[..., Any]:
    by_name = [each.replace(kind=each.KEYWORD_ONLY) for each in arguments.values()]
    function.__name__ = name
    vars(function)["__signature__"] = inspect.Signature(by_name)
    return function


def _call(function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
    call = inspect.signature(function).bind_partial()
    call.arguments.update({name: values[name] for name in arguments_of(function)})
    return function(*call.args, **call.kwargs)
