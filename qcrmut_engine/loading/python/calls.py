"""The calls of a script's own functions, with the circuits that each gave or held."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from types import FrameType
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Instruction

from qcrmut_engine.loading.python.lineage import Lineage, flattened

_MOST_KEPT = 32  # of one function's calls
_MOST_ALIKE = 4  # of those, with the same arguments
_LONGEST_VALUE = 24
_MOST_MEMBERS = 1_000


@dataclass(frozen=True)
class Call:
    function: str
    label: str  # such as `ghz(3)`
    line: int  # of the call
    depth: int
    returned: QuantumCircuit | None
    returns_only_a_circuit: bool
    held: Mapping[str, QuantumCircuit]  # its own variables at the end, or what they hold
    variables: Mapping[str, Any]


class Calls:
    def __init__(self, lineage: Lineage) -> None:
        self.kept: dict[str, list[Call]] = {}
        """By function, the first few calls that had a circuit."""
        self.last: dict[str, Call] = {}
        """For every function that has run."""
        self._lineage = lineage
        self._open: dict[FrameType, tuple[dict[str, Any], int]] = {}

    def enter(self, frame: FrameType, line: int) -> None:
        values = inspect.getargvalues(frame)
        self._open[frame] = {name: values.locals.get(name) for name in values.args}, line

    def leave(self, frame: FrameType, result: Any) -> None:
        if frame not in self._open:
            return
        depth = list(self._open).index(frame)
        arguments, line = self._open.pop(frame)
        function, variables = frame.f_code.co_name, dict(frame.f_locals)
        given = [each for each in flattened(arguments.values()) if isinstance(each, QuantumCircuit)]
        held = {
            name: circuit
            for name, circuit in circuits_within(variables)
            if not any(circuit is each for each in given)
        }
        first = next(flattened([result]), None) if isinstance(result, tuple) else result
        is_own = isinstance(first, QuantumCircuit) and not any(first is each for each in given)
        returned = first if is_own else None
        for circuit in (*given, *held.values(), *([returned] if is_own else ())):
            self._lineage.of(circuit, line).makers.add(function)
        label = _label(function, arguments)
        call = self.last[function] = Call(
            function, label, line, depth, returned, is_own and first is result, held, variables
        )
        if is_own or held:
            self._keep(call)

    def _keep(self, call: Call) -> None:
        kept = self.kept.setdefault(call.function, [])
        if len(kept) < _MOST_KEPT and sum(each.label == call.label for each in kept) < _MOST_ALIKE:
            kept.append(call)


def circuits_within(variables: Mapping[str, Any]) -> Iterator[tuple[str, QuantumCircuit]]:
    """Those in the variables, and then in the lists, dictionaries and objects that these hold."""
    for name, value in variables.items():
        if isinstance(value, QuantumCircuit):
            yield name, value
    for name, value in variables.items():
        for place, member in _members(value):
            if isinstance(member, QuantumCircuit):
                yield f"{name}{place}", member


def _members(value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, (list, tuple, dict)):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        for _, (key, member) in zip(range(_MOST_MEMBERS), pairs):
            if isinstance(member, QuantumCircuit):
                yield f"[{key}]", member
    elif _is_plain_object(value):
        yield from ((f".{name}", member) for name, member in vars(value).items())


def _is_plain_object(value: Any) -> bool:
    kind = type(value)
    if isinstance(value, (QuantumCircuit, Instruction, type)) or not kind.__dictoffset__:
        return False
    return not str(kind.__module__).startswith(("qiskit", "builtins"))


def _label(function: str, arguments: Mapping[str, Any]) -> str:
    owner = arguments.get("self")
    values = ",".join(_written(each) for name, each in arguments.items() if name != "self")
    if owner is None:
        return f"{function}({values})"
    kind = type(owner).__name__
    return f"{kind}({values})" if function == "__init__" else f"{kind}.{function}({values})"


def _written(value: Any) -> str:
    if value is None or isinstance(value, (bool, str)):
        text = str(value)
    elif isinstance(value, Integral):
        text = str(int(value)) if int(value).bit_length() < 64 else ""
    elif isinstance(value, Real):
        text = f"{float(value):.4g}"
    elif isinstance(value, (list, tuple)) and len(value) <= _LONGEST_VALUE:
        flat = not any(isinstance(item, (list, tuple)) for item in value)
        text = f"[{','.join(map(_written, value))}]" if flat else ""
    else:
        text = ""
    return text if 0 < len(text) <= _LONGEST_VALUE and text.isprintable() else "..."
