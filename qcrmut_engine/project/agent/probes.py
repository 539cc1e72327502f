"""Records what happens at the sites of instrumented source.

This runs in the project's interpreter, which may be Python 3.8 with Qiskit 0.46, so it uses the
standard library alone and finds Qiskit only once the project has imported it.

A call's facts are `circuit` (its receiver was one at least once), `other` (it was something else),
`gate` (an inverse was taken of a gate), `calls`, and `samples`: the distinct shapes of its
arguments. A loop's are `turns` (the most), `adds` (gates were added meanwhile) and `finite`.
"""

from __future__ import annotations

import numbers
import sys
from collections.abc import Iterator
from typing import Any

# Describing a call costs about as much as making it, so a hot site is only sampled.
_CALLS_DESCRIBED = 64
_LONGEST_LIST = 256
_LONGEST_WRITTEN_LIST = 8
_IRREVERSIBLE = {
    "measure",
    "reset",
    "initialize",
    "if_else",
    "while_loop",
    "for_loop",
    "switch_case",
}


class Probes:
    """The `__qcrmut__` object. It hands on what it is given, so the project behaves as before."""

    def __init__(self) -> None:
        self._facts: dict[str, dict] = {}
        self._additions = 0

    def take(self) -> dict[str, dict]:
        """The facts of the sites reached since the last take."""
        facts, self._facts = self._facts, {}
        return facts

    def call(self, key: str, receiver: Any) -> Any:
        """Stands for the receiver of a method call."""
        facts = self._facts.get(key)
        if facts is None:
            facts = self._facts[key] = {}
        if _is(receiver, "QuantumCircuit"):
            facts["circuit"] = True
            return _Watched(self, facts, receiver)
        facts["gate" if _is(receiver, "Instruction") else "other"] = True
        return receiver

    def operand(self, key: str, value: Any) -> Any:
        """Stands for the right side of `+=` or `&=`."""
        facts = self._facts.setdefault(key, {})
        if _is(value, "QuantumCircuit"):
            facts["circuit"] = True
            self._additions += 1
        else:
            facts["other"] = True
        return value

    def loop(self, key: str, iterable: Any) -> Iterator[Any]:
        """Stands for what a loop runs over."""
        facts = self._facts.setdefault(key, {"turns": 0})
        if hasattr(type(iterable), "__len__"):
            facts["finite"] = True
        return self._turns(key, _Started(iter(iterable)))

    def _turns(self, key: str, items: _Started) -> Iterator[Any]:
        additions, turns, finished = self._additions, 0, False
        try:
            for item in items:
                turns += 1
                yield item
            finished = True
        finally:
            facts = self._facts.setdefault(key, {"turns": 0})
            facts["turns"] = max(facts["turns"], turns)
            if finished:
                facts["finite"] = True
            if self._additions > additions:
                facts["adds"] = True

    def record(self, facts: dict, circuit: Any, name: str, args: tuple, keywords: dict) -> None:
        if name != "inverse":
            self._additions += 1
        calls = facts["calls"] = facts.get("calls", 0) + 1
        if calls > _CALLS_DESCRIBED:
            facts["partial"] = True
            if calls & (calls - 1):  # not a power of two
                return
        try:
            sample = {
                "qubits": circuit.num_qubits,
                "bits": circuit.num_clbits,
                "arguments": {
                    str(place): _described(value, circuit)
                    for place, value in [*enumerate(args), *keywords.items()]
                },
            }
        except Exception:  # the call itself will say what is wrong with its arguments
            return
        samples = facts.setdefault("samples", [])
        if sample not in samples:
            samples.append(sample)


class _Started:
    """Lets a loop run over an iterator without asking it for `__iter__` again."""

    def __init__(self, iterator: Iterator[Any]) -> None:
        self._iterator = iterator

    def __iter__(self) -> Iterator[Any]:
        return self._iterator


class _Watched:
    """A circuit, for the one method call that follows."""

    __slots__ = ("parts",)

    def __init__(self, probes: Probes, facts: dict, circuit: Any) -> None:
        self.parts = probes, facts, circuit

    def __getattr__(self, name: str) -> Any:
        probes, facts, circuit = self.parts
        method = getattr(circuit, name)

        def watched(*args: Any, **keywords: Any) -> Any:
            __tracebackhide__ = True
            probes.record(facts, circuit, name, args, keywords)
            return method(*args, **keywords)

        return watched


def _is(value: Any, class_name: str) -> bool:
    """Goes by `type`, since `isinstance` would run a proxy's `__class__`."""
    wanted = getattr(sys.modules.get("qiskit.circuit"), class_name, None)
    if not isinstance(wanted, type):
        return False
    if type(value) is super:
        value = value.__self__  # type: ignore[attr-defined]
    return issubclass(type(value), wanted)


def _described(value: Any, circuit: Any) -> dict:
    """The `kind` of an argument and, for qubits and bits, the indices they are `at`."""
    if isinstance(value, numbers.Integral):
        return {"kind": "int", "at": [int(value)]}
    if isinstance(value, numbers.Real):
        return {"kind": "angle"}
    if _is_bit(value):
        index, registers = circuit.find_bit(value)
        register, position = registers[0] if registers else ((), 0)
        return {"kind": "bit", "at": [index], "position": position, "size": len(register)}
    if _is(value, "ParameterExpression"):
        return {"kind": "parameter"}
    if _is(value, "QuantumCircuit"):
        return {"kind": "circuit", "invertible": _invertible(value)}
    if _is(value, "Instruction"):
        return {"kind": "gate", "invertible": _invertible(value), "class": _class_name(value)}
    is_register = _is(value, "QuantumRegister") or _is(value, "ClassicalRegister")
    is_vector = type(value).__name__ == "ndarray" and value.ndim == 1
    if is_register or is_vector or isinstance(value, (list, tuple, range)):
        items = list(value[:_LONGEST_LIST])
        if all(isinstance(item, numbers.Integral) or _is_bit(item) for item in items):
            at = [circuit.find_bit(item).index if _is_bit(item) else int(item) for item in items]
            described: dict = {"kind": "register" if is_register else "list", "at": at}
            if isinstance(value, (list, tuple)) and len(items) <= _LONGEST_WRITTEN_LIST:
                described["items"] = [_described(item, circuit) for item in items]
            return described
    return {"kind": "none" if value is None else "other"}


def _is_bit(value: Any) -> bool:
    return _is(value, "Qubit") or _is(value, "Clbit")


def _class_name(instruction: Any) -> str:
    return getattr(instruction, "base_class", type(instruction)).__name__


def _invertible(value: Any) -> bool:
    # `definition` and a library circuit's `data` are built on demand, which is not ours to cause.
    if _is(value, "Instruction"):
        if value.name in _IRREVERSIBLE or value.num_clbits:
            return False
        value = getattr(value, "_definition", None)
    if value is None or not getattr(value, "_is_built", True):
        return True
    return _IRREVERSIBLE.isdisjoint(value.count_ops())
