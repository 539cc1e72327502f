"""Running a user's Python module and finding its circuits and fillings.

This changes the working directory, the import path and Qiskit, so it belongs in a child process.
"""

import ast
import contextlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any, TypeGuard

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.instruction import is_placeholder
from qcrmut_engine.circuits.loading.python_lines import LineRecorder
from qcrmut_engine.circuits.loading.reading import Reading, Request, choose, refusal
from qcrmut_engine.circuits.loading.tracebacks import failure
from qcrmut_engine.circuits.plain import plain_circuit
from qcrmut_engine.errors import InputError

# Not the file's stem, which may be that of a library: `random.py`, `qiskit.py`.
_MODULE_NAME = "qcrmut_loaded_module"
_FILLINGS = "fillings"


def read(path: Path, text: str, request: Request) -> Reading:
    chosen = request.circuit
    module = _Module(path, text)
    fillings = module.fillings()
    # A chosen circuit is built alone: the module's other functions may be slow or broken.
    reading = module.circuit(chosen) if chosen is not None else None
    if reading is None:
        readings = module.circuits(excluding=list(_flattened(fillings).values()))
        reading = replace(readings[choose(path, list(readings), chosen)], name=path.stem)
    notices = module.notices
    if fillings and not any(is_placeholder(item.operation) for item in reading.circuit.data):
        notices.append("The module's fillings are not used, since this circuit has no placeholder.")
        fillings = {}
    return replace(reading, fillings=fillings, notices=tuple(notices))


def read_fillings(path: Path, text: str) -> dict[str, QuantumCircuit]:
    module = _Module(path, text)
    return _flattened(module.fillings()) or {
        name: reading.circuit for name, reading in module.circuits(excluding=[]).items()
    }


class _Module:
    """A module that has been run."""

    def __init__(self, path: Path, text: str) -> None:
        self.notices: list[str] = []
        self._path = path
        self._recorder = LineRecorder(path)
        module = sys.modules[_MODULE_NAME] = ModuleType(_MODULE_NAME)
        module.__file__ = str(path)
        sys.dont_write_bytecode = True
        sys.argv = [str(path)]
        sys.path.insert(0, str(path.parent))
        with self._users_code():
            os.chdir(path.parent)
            tree = ast.parse(text, str(path))
            exec(compile(tree, str(path), "exec", dont_inherit=True), vars(module))
        self._names = dict(vars(module))
        self._procedures = _procedures(tree)
        # Taken now, because a function that is called later may add to them.
        self._variables = {
            name: self._reading(name, value)
            for name, value in self._names.items()
            if isinstance(value, QuantumCircuit)
        }

    def circuit(self, name: str) -> Reading | None:
        """The circuit that this variable holds or this function returns."""
        if name in self._variables:
            return self._plain(self._variables[name])
        function = self._names.get(name)
        if name == _FILLINGS or not self._is_own_function(function):
            return None
        if needed := _required_arguments(function):
            raise refusal(
                self._path,
                f"{name} needs a value for {', '.join(needed)}. "
                "Give its arguments defaults, or assign its result to a variable.",
                inspect.unwrap(function).__code__.co_firstlineno,
            )
        with self._users_code():
            value = function()
        return (
            self._plain(self._reading(name, value)) if isinstance(value, QuantumCircuit) else None
        )

    def circuits(self, excluding: list[QuantumCircuit]) -> dict[str, Reading]:
        """The circuits to offer, of which there is at least one."""
        public = [name for name in self._names if not name.startswith("_")]
        variables: dict[str, Reading] = {}
        taken = {id(circuit) for circuit in excluding}
        for name in public:
            if name in self._variables and id(self._names[name]) not in taken:
                taken.add(id(self._names[name]))
                variables[name] = self._plain(self._variables[name])
        # A function that built a variable or a filling would only offer it a second time.
        with self._users_code():
            built = [*map(plain_circuit, excluding), *(r.circuit for r in variables.values())]
        found = dict(variables)
        failures: dict[str, InputError] = {}
        unfed: list[str] = []
        for name in public:
            function = self._names[name]
            if name in self._procedures or not self._is_own_function(function):
                continue
            if _required_arguments(function):
                unfed.append(name)
                continue
            try:
                if (reading := self.circuit(name)) and reading.circuit not in built:
                    found[name] = reading
            except InputError as error:
                failures[name] = error
        if not found:
            raise next(iter(failures.values()), None) or self._no_circuit(unfed)
        self.notices += [f"{name}() failed and was left out. {e}" for name, e in failures.items()]
        return {name: found[name] for name in public if name in found}

    def fillings(self) -> dict[str, Any]:
        value = self._names.get(_FILLINGS, {})
        with self._users_code():
            value = value() if callable(value) else value
            if isinstance(value, list | tuple | Iterator):
                value = {f"filling_{number}": item for number, item in enumerate(value, 1)}
        shape = "{name: circuit}, or {name: {placeholder name: circuit}}"
        if not isinstance(value, Mapping):
            raise refusal(self._path, f"`fillings` is a {type(value).__name__}. Make it {shape}.")
        fillings = {str(name): filling for name, filling in value.items()}
        for name, filling in _flattened(fillings).items():
            if not isinstance(filling, QuantumCircuit):
                raise refusal(
                    self._path,
                    f"Filling '{name}' is a {type(filling).__name__}. Make `fillings` {shape}.",
                )
        return fillings

    def _reading(self, name: str, circuit: QuantumCircuit) -> Reading:
        with self._users_code():
            return Reading(
                name, circuit.copy(), self._recorder.lines(circuit), format="python", entry=name
            )

    def _plain(self, reading: Reading) -> Reading:
        """A user's opaque class becomes a placeholder here, before fillings look for one."""
        with self._users_code():
            return replace(reading, circuit=plain_circuit(reading.circuit))

    def _is_own_function(self, value: Any) -> TypeGuard[Callable[..., Any]]:
        # A decorator such as `functools.cache` leaves an object that wraps the function.
        return (
            callable(value)
            and getattr(value, "__module__", None) == _MODULE_NAME
            and inspect.isfunction(inspect.unwrap(value))
        )

    def _no_circuit(self, unfed: list[str]) -> InputError:
        hint = f" These functions need arguments: {', '.join(unfed)}." if unfed else ""
        return refusal(
            self._path,
            f"The module has no circuit.{hint} Assign a QuantumCircuit to a variable outside "
            '`if __name__ == "__main__":`, or return one from a function that takes no arguments.',
        )

    @contextlib.contextmanager
    def _users_code(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            raise failure(self._path, error) from None


def _procedures(tree: ast.Module) -> set[str]:
    """The functions that return nothing. Calling a `main` would only set off its side effects."""
    return {
        function.name
        for function in tree.body
        if isinstance(function, ast.FunctionDef)
        and not any(isinstance(node, ast.Return) and node.value for node in ast.walk(function))
    }


def _required_arguments(function: Callable[..., Any]) -> list[str]:
    return [
        name
        for name, argument in inspect.signature(function).parameters.items()
        if argument.default is argument.empty and argument.kind is not argument.VAR_KEYWORD
    ]


def _flattened(fillings: Mapping[str, Any]) -> dict[str, QuantumCircuit]:
    """Every circuit of the fillings. One for several placeholders gives `name.placeholder`."""
    circuits = {}
    for name, filling in fillings.items():
        parts = filling if isinstance(filling, Mapping) else {name: filling}
        for target, circuit in parts.items():
            circuits[name if len(parts) == 1 else f"{name}.{target}"] = circuit
    return circuits
